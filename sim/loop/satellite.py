"""One satellite: its body, devices and flight computer, joined by ports."""

from flight.comms.store import Medium
from flight.compat import Final, Mat3, Message, Vec3
from flight.constants import CYCLE_S
from flight.drivers.mai400.driver import MOMENTUM_PER_RPM
from flight.drivers.mai400.framing import MAIN_SIZE
from flight.maths.quaternion import rotate_back
from flight.maths.vector import add, cross, largest, scale, transform, unit
from flight.wire.port import Ports
from sim.devices.computer import Computer, LocalComputer
from sim.devices.mai400 import SimulatedMai400
from sim.devices.noise import Noise
from sim.devices.sensors import SensorSuite, sun_in_body
from sim.devices.wheel_unit import WheelUnit
from sim.loop.faults import FaultSchedule
from sim.plants.body import RigidBody
from sim.plants.plant import Craft, Sky
from sim.tables.fault import Fault
from sim.tables.model import Scenario

_RAD_PER_ARCMIN: Final = 2.908882086657216e-4


class Satellite:
    """`computer` and `wheel_unit` may be replaced before the first cycle, by real ones."""

    def __init__(
        self,
        scenario: Scenario,
        configuration: Message,
        craft: Craft,
        body: RigidBody,
        noise: Noise,
    ) -> None:
        self.sat: int = configuration["sat"]
        self.configuration = configuration
        self.craft = craft
        self.body = body
        self.ports = Ports()
        self.sensors = SensorSuite(self.sat, scenario.sensors, noise)
        self.wheel_unit: WheelUnit = SimulatedMai400(scenario.wheels, body)
        self.computer: Computer = LocalComputer(configuration, self.ports, Medium())
        self._noise = noise
        self._wheel_axes = _wheel_axes(noise, scenario.wheels.misalignment_arcmin * _RAD_PER_ARCMIN)
        self._faults = FaultSchedule([fault for fault in scenario.fault if fault.sat == self.sat])
        self._serial_noise = 0.0  # the share of frames spoilt
        self._wheel_line_is_cut = False
        self.is_running = True
        self.is_lost = False
        self.link_working = True

    def fly(self, t_s: float, time_ms: int, tick_ms: int, whole_second: bool, sky: Sky) -> None:
        """Feeds the flight code its readings, runs one cycle, and passes on its wheel commands."""
        if t_s >= self._faults.next_change_s:
            self._suffer(self._faults.in_force(t_s))
        ports, body, wheel_unit = self.ports, self.body, self.wheel_unit
        readings = b""
        if whole_second:
            field = rotate_back(body.attitude, self.craft.field)
            wheel_unit.sense(field, sun_in_body(body, self.craft, sky))
            readings = self.sensors.each_second(time_ms, body, self.craft, sky)
        frame = wheel_unit.transmit()
        if self.is_running:
            ports.sensors.deliver(readings + self.sensors.each_cycle(time_ms, body))
            ports.wheel.deliver(self._over_the_wheel_line(frame))
            self.computer.cycle(tick_ms)
            wheel_unit.receive(self._over_the_wheel_line(ports.wheel.collect()))

    def shares_phases(self) -> bool:
        """Whether it can take part in a carrier-differential fix."""
        return self.link_working and self.sensors.gnss_working

    def turn(self) -> None:
        """Moves the wheels and the body on by one cycle."""
        wheel_unit, body, craft = self.wheel_unit, self.body, self.craft
        wheel_unit.step()
        torque = craft.torque_body
        if largest(wheel_unit.dipole):
            torque = add(torque, cross(wheel_unit.dipole, rotate_back(body.attitude, craft.field)))
        body.step(CYCLE_S, transform(self._wheel_axes, wheel_unit.rpm), torque)
        craft.attitude = body.attitude

    def _over_the_wheel_line(self, data: bytes) -> bytes:
        if self._wheel_line_is_cut:
            return b""
        if not (self._serial_noise and data and self._noise.uniform() < self._serial_noise):
            return data
        spoilt = bytearray(data)
        bit = int(self._noise.uniform() * 8 * min(len(data), MAIN_SIZE))
        spoilt[bit // 8] ^= 1 << bit % 8
        return bytes(spoilt)

    def _suffer(self, faults: list[Fault]) -> None:
        kinds = {fault.kind for fault in faults}
        was_running = self.is_running
        self.is_lost = "satellite-lost" in kinds
        self.is_running = not self.is_lost and "reboot" not in kinds
        self.link_working = self.is_running and "link-outage" not in kinds
        self.sensors.gnss_working = "gnss-outage" not in kinds
        self.sensors.tracker.working = "tracker-outage" not in kinds
        shares = [fault.fraction for fault in faults if fault.kind == "serial-noise"]
        self._serial_noise = max(shares, default=0.0)
        self._wheel_line_is_cut = "wheel-silent" in kinds
        if isinstance(self.wheel_unit, SimulatedMai400):
            failed: list[str] = [fault.axis for fault in faults if fault.kind == "wheel-failed"]
            self.wheel_unit.suffer(self._wheel_line_is_cut, self.is_lost, failed)
        if self.is_running and not was_running:
            for port in self.ports.all:
                port.read()  # nothing was listening
            self.computer.reboot()


def _wheel_axes(noise: Noise, misalignment: float) -> Mat3:
    """From rpm to momentum in body axes, with each wheel tilted by that angle a random way."""
    x = _tilted((1.0, 0.0, 0.0), noise, misalignment)
    y = _tilted((0.0, 1.0, 0.0), noise, misalignment)
    z = _tilted((0.0, 0.0, 1.0), noise, misalignment)
    return ((x[0], y[0], z[0]), (x[1], y[1], z[1]), (x[2], y[2], z[2]))


def _tilted(axis: Vec3, noise: Noise, angle: float) -> Vec3:
    sideways = unit(cross(axis, noise.direction()))
    return scale(unit(add(axis, scale(sideways, angle))), MOMENTUM_PER_RPM)
