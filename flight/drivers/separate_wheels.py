"""Three to six separate wheels, and three coils, behind one port that speaks our own packets."""

import struct

from flight.comms.downlink import Downlink
from flight.compat import Final
from flight.config import Config
from flight.drivers.wheel_unit import WheelUnit
from flight.maths.vector import as_vector
from flight.wire import packets
from flight.wire.codec import Codec, Packer, Unpacker
from flight.wire.definition import Packet, each
from flight.wire.deframer import Framing
from flight.wire.port import Port

MOST_WHEELS: Final = 6

_SPEEDS: Final = each("wheel_*_rpm", "h", "0 for a wheel that is not fitted", "123456")
_COILS: Final = each("coil_*", "b", "127 is the coil's limit")
REPORT: Final = Packet(
    53,
    "wheel_report",
    "From the wheels, every cycle",
    [("accepted", "H", "Commands obeyed"), ("refused", "H", "Invalid or damaged")]
    + _SPEEDS
    + _COILS,
)
SPEEDS: Final = Packet(65, "wheel_speeds", "To the wheels", _SPEEDS)
COILS: Final = Packet(66, "coils", "To the coils", _COILS)
RESET: Final = Packet(67, "wheel_reset", "Restarts the wheels' electronics", [])

_REPORT: Final = Codec(REPORT.layout)
_COMMAND: Final = Codec(SPEEDS.layout)


class _Reports(packets.PacketFraming):
    def size(self, data: bytes, start: int) -> int:
        size = packets.HEADER_SIZE + _REPORT.size + packets.CRC_SIZE
        return size if data[start + 1] == REPORT.apid and data[start + 5] + 7 == size else 0


class WheelsAndCoils(WheelUnit):
    """Numbered wheels on the configured axes, and coils that take our packet."""

    def __init__(
        self, port: Port, coils: Port, framing: Framing, downlink: Downlink, config: Config
    ) -> None:
        axes = [as_vector(axis) for axis in config.values["wheel_axes"]]
        super().__init__(port, framing, downlink, config, "123456"[: len(axes)], axes)
        self._coils = coils
        self._maker = packets.PacketMaker(config.sat)

    def _send_dipole(self, x: int, y: int, z: int) -> None:
        self._coils.write(self._maker.make(COILS, 0, struct.pack(COILS.layout, x, y, z)))


class SeparateWheels(WheelsAndCoils):
    def __init__(self, port: Port, downlink: Downlink, config: Config) -> None:
        framing = _Reports(packets.PACKETS.sync, packets.PACKETS.header_size)
        super().__init__(port, port, framing, downlink, config)

    def _take(self, frames: list[bytes]) -> int:
        fields, rpm = Unpacker(_REPORT, frames[-1], packets.HEADER_SIZE), self.speeds.rpm
        accepted = fields.integer()
        self.refused = fields.integer()
        self.takes_speeds = True
        for wheel in range(MOST_WHEELS):
            speed = fields.integer()
            if wheel < len(rpm):
                rpm[wheel] = speed
        self._dipole_counts = fields.integers()
        return accepted

    def set_speeds(self, rpm: list[int]) -> None:
        body = Packer(_COMMAND)
        for wheel in range(MOST_WHEELS):
            body.integer(rpm[wheel] if wheel < len(rpm) else 0)
        self._port.write(self._maker.make(SPEEDS, 0, body.finish()))

    def _send_reset(self) -> None:
        self._port.write(self._maker.make(RESET, 0, b""))
