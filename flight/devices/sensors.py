"""Reads the sensor port, screens each reading, and hands it to whatever needs it."""

import struct

from flight.compat import Callable, Final, Vec3
from flight.link import packets
from flight.link.deframer import Deframer
from flight.link.dictionary import COARSE, GNSS, INERTIAL, Packet
from flight.link.port import Port
from flight.maths.vector import ZERO, dot
from flight.navigation.knowledge import Knowledge

_FASTEST_RATE2: Final = 4.0  # (rad/s)²
_COARSE_LIFE_MS: Final = 2500


def _size(packet: Packet) -> int:
    return packets.HEADER_SIZE + struct.calcsize(packet.layout) + packets.CRC_SIZE


_INERTIAL_SIZE: Final = _size(INERTIAL)
_GNSS_SIZE: Final = _size(GNSS)
_COARSE_SIZE: Final = _size(COARSE)


class Sensors:
    """Every range check is written so that NaN fails it."""

    def __init__(self, port: Port, knowledge: Knowledge) -> None:
        self._port = port
        self._clock = knowledge.clock
        self._attitude = knowledge.filter
        self._navigator = knowledge.gnss
        self._deframer = Deframer(packets.PACKETS)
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
            if apid == INERTIAL.apid and len(frame) == _INERTIAL_SIZE:
                inertial = frame  # after a stall, only the newest describes the present
            elif apid == GNSS.apid and len(frame) == _GNSS_SIZE:
                self._read_gnss(frame)
            elif apid == COARSE.apid and len(frame) == _COARSE_SIZE:
                self._read_coarse(frame)
            elif apid in self.readers:
                self.readers[apid](frame)
        if inertial:
            self._read_inertial(inertial)
        else:
            self._attitude.propagate(self._clock.step_ms)

    def _read_inertial(self, frame: bytes) -> None:
        values = struct.unpack_from(INERTIAL.layout, frame, packets.HEADER_SIZE)
        rate: Vec3 = (values[0], values[1], values[2])
        if dot(rate, rate) < _FASTEST_RATE2:
            self._attitude.take_gyro(rate)
        else:
            self.rejected += 1
        self._attitude.propagate(self._clock.step_ms)
        if values[7]:
            x: float = values[3]
            y: float = values[4]
            z: float = values[5]
            w: float = values[6]
            is_unit = 0.999 < x * x + y * y + z * z + w * w < 1.001
            if not (is_unit and self._attitude.take_fix((x, y, z, w))):
                self.rejected += 1

    def _read_gnss(self, frame: bytes) -> None:
        age_ms, x, y, z, vx, vy, vz = struct.unpack_from(GNSS.layout, frame, packets.HEADER_SIZE)
        time_ms = packets.time_of(frame)
        if self._navigator.take_fix(time_ms, (x, y, z), (vx, vy, vz)):
            self._clock.set(time_ms + age_ms)
        else:
            self.rejected += 1

    def _read_coarse(self, frame: bytes) -> None:
        x, y, z, sx, sy, sz, lit = struct.unpack_from(COARSE.layout, frame, packets.HEADER_SIZE)
        now_ms = self._clock.uptime_ms
        field: Vec3 = (x, y, z)
        sun: Vec3 = (sx, sy, sz)
        if 1e-16 < dot(field, field) < 1e-8 and now_ms > self._field_ms:
            per_second = 1000 / (now_ms - self._field_ms) if self.has_field() else 0.0
            last = self.field
            self.field_rate = (
                (field[0] - last[0]) * per_second,
                (field[1] - last[1]) * per_second,
                (field[2] - last[2]) * per_second,
            )
            self.field = field
            self._field_ms = now_ms
        else:
            self.rejected += 1
        if lit and 0.5 < dot(sun, sun) < 2.0:
            self.sun = sun
            self._sun_ms = now_ms
        elif lit:
            self.rejected += 1
