"""Reads the sensor port, screens each reading, and hands it to whatever needs it."""

from flight.codec import Codec, Unpacker
from flight.compat import Callable, Final
from flight.link import packets
from flight.link.deframer import Deframer
from flight.link.dictionary import COARSE, GNSS, INERTIAL
from flight.link.port import Port
from flight.maths.vector import ZERO, dot, scale, sub
from flight.navigation.knowledge import Knowledge

_COARSE_LIFE_MS: Final = 2500
_INERTIAL: Final = Codec(INERTIAL.layout)
_GNSS: Final = Codec(GNSS.layout)
_COARSE: Final = Codec(COARSE.layout)


class Sensors:
    """Every range check is written so that NaN fails it."""

    def __init__(self, port: Port, knowledge: Knowledge) -> None:
        self._port = port
        self._clock = knowledge.clock
        self._attitude = knowledge.filter
        self._navigator = knowledge.gnss
        self._deframer = Deframer(packets.PACKETS)
        self._coarse = b""  # the newest packet, until `read_coarse`
        self._coarse_ms = 0
        self._field_ms = -_COARSE_LIFE_MS  # uptime of the last reading
        self._sun_ms = -_COARSE_LIFE_MS
        self.field = ZERO  # T, in body axes; see `has_field`
        self.field_rate = ZERO  # T/s
        self.sun = ZERO  # in body axes; see `has_sun`
        self.rejected = 0
        self.readers: dict[int, Callable[[bytes], None]] = {}  # for further sensors, by APID

    def has_field(self) -> bool:
        return self._clock.uptime_ms - self._field_ms < _COARSE_LIFE_MS

    def has_sun(self) -> bool:
        return self._clock.uptime_ms - self._sun_ms < _COARSE_LIFE_MS

    def read(self) -> None:
        self._navigator.age_ms += self._clock.step_ms
        inertial = b""
        for frame in self._deframer.feed(self._port.read()):
            apid = packets.apid_of(frame)
            size = len(frame) - packets.HEADER_SIZE - packets.CRC_SIZE
            if apid == INERTIAL.apid and size == _INERTIAL.size:
                inertial = frame  # after a stall, only the newest describes the present
            elif apid == GNSS.apid and size == _GNSS.size:
                self._read_gnss(frame)
            elif apid == COARSE.apid and size == _COARSE.size:
                self._coarse, self._coarse_ms = frame, self._clock.uptime_ms
            elif apid in self.readers:
                self.readers[apid](frame)
        if inertial:
            self._read_inertial(inertial)
        else:
            self._attitude.propagate(self._clock.step_ms)

    def _read_inertial(self, frame: bytes) -> None:
        fields = Unpacker(_INERTIAL, frame, packets.HEADER_SIZE)
        rate, attitude, has_fix = fields.vector(), fields.quaternion(), fields.integer()
        if not self._attitude.take_gyro(rate):
            self.rejected += 1
        if not (has_fix and self._attitude.take_fix(self._clock.step_ms, attitude)):
            self._attitude.propagate(self._clock.step_ms)
            self.rejected += 1 if has_fix else 0

    def _read_gnss(self, frame: bytes) -> None:
        fields = Unpacker(_GNSS, frame, packets.HEADER_SIZE)
        time_ms, age_ms = packets.time_of(frame), fields.integer()
        if self._navigator.take_fix(time_ms, fields.vector(), fields.vector()):
            self._clock.set(time_ms + age_ms)
        else:
            self.rejected += 1

    def read_coarse(self) -> None:
        """Once a second, just before the coils need it."""
        frame, read_ms = self._coarse, self._coarse_ms
        if not frame:
            return
        self._coarse = b""
        fields = Unpacker(_COARSE, frame, packets.HEADER_SIZE)
        field, sun, lit = fields.vector(), fields.vector(), fields.integer()
        gap_ms = read_ms - self._field_ms
        if 1e-16 < dot(field, field) < 1e-8 and gap_ms > 0:
            is_recent = gap_ms < _COARSE_LIFE_MS
            self.field_rate = scale(sub(field, self.field), 1000 / gap_ms) if is_recent else ZERO
            self.field = field
            self._field_ms = read_ms
        else:
            self.rejected += 1
        if lit and 0.5 < dot(sun, sun) < 2.0:
            self.sun = sun
            self._sun_ms = read_ms
        elif lit:
            self.rejected += 1
