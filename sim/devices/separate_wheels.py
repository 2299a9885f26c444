"""Separate wheels and three coils, behind one port that speaks our own packets."""

from flight.compat import Final
from flight.constants import FULL_SPEED_RPM
from flight.drivers.separate_wheels import MOST_WHEELS, REPORT, RESET, SPEEDS
from flight.wire import packets
from flight.wire.codec import Codec, Packer, Unpacker
from flight.wire.deframer import Deframer
from sim.devices.noise import Noise
from sim.devices.simulated_unit import SimulatedUnit
from sim.tables.wheels import Wheels

_REPORT: Final = Codec(REPORT.layout)
_SPEEDS: Final = Codec(SPEEDS.layout)


class SimulatedWheels(SimulatedUnit):
    def __init__(self, spec: Wheels, dipole_limit: float, noise: Noise) -> None:
        super().__init__(spec, dipole_limit, noise)
        self._deframer = Deframer(packets.PACKETS)
        self._maker = packets.PacketMaker(0)

    def transmit(self) -> bytes:
        if not self._is_awake():
            return b""
        report = Packer(_REPORT).integer(self._accepted & 0xFFFF)
        report.integer((self._refused + self._deframer.damaged) & 0xFFFF)
        for index in range(MOST_WHEELS):
            report.integer(self._tachometer(self.rotors[index]) if index < len(self.rotors) else 0)
        x, y, z = self._dipole_counts
        report.integers(int(x), int(y), int(z))
        return self._maker.make(REPORT, 0, report.finish())

    def receive(self, data: bytes) -> None:
        if not self._is_awake():
            return
        for command in self._deframer.feed(data):
            if packets.apid_of(command) == RESET.apid:
                self._restart()
                return
            if self._obey(packets.apid_of(command), packets.body_of(command)):
                self._accepted += 1
            else:
                self._refused += 1

    def _obey(self, apid: int, body: bytes) -> bool:
        if apid == SPEEDS.apid and len(body) == 2 * MOST_WHEELS:
            fields = Unpacker(_SPEEDS, body, 0)
            if any(abs(fields.integer()) > FULL_SPEED_RPM for _ in range(MOST_WHEELS)):
                return False
            fields = Unpacker(_SPEEDS, body, 0)
            for rotor in self.rotors:
                rotor.next_setpoint = float(fields.integer())
            return True
        return self._obey_coils(apid, body)
