"""NSP wheels on one four-wire bus, and the driver of the coils beside them.

A wheel starts in its boot loader, where it coasts and refuses all but a ping and a start. It
replies a millisecond after a request has ended, and two replies that overlap spoil each other.
"""

import binascii
import math
import struct

from flight.compat import Final
from flight.constants import FULL_SPEED_RPM
from flight.wire import packets, slip
from flight.wire.deframer import Deframer
from sim.devices.noise import Noise
from sim.devices.parts.model import PartModel
from sim.devices.rotor import Rotor
from sim.devices.simulated_unit import SimulatedUnit
from sim.tables.wheels import Wheels

_TURNAROUND_BYTES: Final = 12
_LONGEST_REQUEST: Final = 600
_RAD_S_PER_RPM: Final = math.pi / 30
_VOLTS: Final = 28.0
_MIRROR: Final = bytes([int(f"{byte:08b}"[::-1], 2) for byte in range(256)])


def _crc(data: bytes) -> bytes:
    """CCITT's, in a mirror."""
    crc: int = binascii.crc_hqx(data.translate(_MIRROR), 0xFFFF)
    return crc.to_bytes(2, "big").translate(_MIRROR)


class SimulatedNspWheels(SimulatedUnit):
    def __init__(
        self, spec: Wheels, addresses: list[int], dipole_limit: float, noise: Noise
    ) -> None:
        super().__init__(spec, dipole_limit, noise)
        self._addresses = addresses
        self._momentum_per_rpm: float = spec.momentum_per_rpm
        self._coil_packets = Deframer(packets.PACKETS)
        self._restart()
        self._restart_cycles = 0

    def _restart(self) -> None:
        super()._restart()
        self._started: set[int] = set()
        self._unfinished = b""
        self._replies = b""
        self._busy_bytes = 0  # how much longer the last reply takes, in byte times
        for rotor in self.rotors:
            rotor.is_idle = True

    def transmit(self) -> bytes:
        data, self._replies, self._busy_bytes = self._replies, b"", 0
        return data if self._is_awake() else b""

    def receive(self, data: bytes) -> None:
        if not self._is_awake():
            return
        frames = (self._unfinished + data).split(slip.END)
        self._unfinished = frames.pop()[-_LONGEST_REQUEST:]
        for frame in frames:
            self._busy_bytes -= len(frame) + 1
            if frame and (reply := self._reply_to(slip.unescape(frame))):
                if self._busy_bytes > _TURNAROUND_BYTES:
                    self._replies, reply = self._replies[:-2], reply[2:]
                self._replies += reply
                self._busy_bytes = _TURNAROUND_BYTES + len(reply)

    def _reply_to(self, message: bytes) -> bytes:
        if len(message) < 5 or _crc(message[:-2]) != message[-2:]:
            return b""
        address, control, data = message[0], message[2], message[3:-2]
        if address not in self._addresses:
            return b""
        answer = self._obey(address, control & 0x1F, data)
        reply = bytes([message[1], address, control & 0x1F | (0x80 if answer is None else 0xA0)])
        reply += data if answer is None else answer
        return slip.wrap(reply + _crc(reply)) if control & 0x80 else b""

    def _obey(self, address: int, command: int, data: bytes) -> bytes | None:
        """The reply's data, or None to refuse."""
        rotor, is_started = self.rotors[self._addresses.index(address)], address in self._started
        if command == 0:
            return b"Emulated RW4-12 " + (b"application" if is_started else b"boot loader")
        if command == 1 and not data:
            self._started.discard(address)
            rotor.is_idle = True
            return data
        if command == 1 and data == (0x20050000).to_bytes(4, "little") and not is_started:
            self._started.add(address)
            return data
        if command == 7 and len(data) == 1 and is_started:
            return self._file(rotor, data[0])
        if command == 8 and len(data) == 6 and data[0] == 0 and is_started:
            return (
                data if self._set_mode(rotor, data[1], struct.unpack("<f", data[2:])[0]) else None
            )
        return None

    def _file(self, rotor: Rotor, index: int) -> bytes | None:
        per_rpm = {0x15: _RAD_S_PER_RPM, 0x16: self._momentum_per_rpm}
        if index in per_rpm:
            return struct.pack("<Bf", index, per_rpm[index] * self._measured_rpm(rotor))
        return struct.pack("<Bf", index, _VOLTS) if index == 3 else None

    def _set_mode(self, rotor: Rotor, mode: int, value: float) -> bool:
        """Idle, a speed or a momentum. Torque is not modelled."""
        per_rpm = {0: math.inf, 3: _RAD_S_PER_RPM, 0x11: self._momentum_per_rpm}
        if mode not in per_rpm or not abs(value / per_rpm[mode]) < FULL_SPEED_RPM + 1:
            return False
        rotor.next_setpoint = round(value / per_rpm[mode], 2)
        if rotor.is_idle:
            rotor.setpoint = rotor.rpm
        rotor.is_idle = mode == 0
        return True

    def drive_coils(self, data: bytes) -> None:
        for packet in self._coil_packets.feed(data if self._is_awake() else b""):
            self._obey_coils(packets.apid_of(packet), packets.body_of(packet))


class CoilDriver(PartModel):
    def __init__(self, unit: SimulatedNspWheels) -> None:
        super().__init__()
        self._unit = unit

    def receive(self, data: bytes) -> None:
        self._unit.drive_coils(data)
