"""One satellite: its body, devices and flight computer, joined by ports."""

from flight.comms.store import Medium
from flight.compat import Final, Message, Vec3
from flight.constants import CYCLE_S
from flight.drivers.mai400.framing import MAIN_SIZE
from flight.maths.vector import ZERO, add, add_scaled, cross, largest, scale
from flight.wire.port import Port, Ports
from sim.devices.computer import Computer, LocalComputer
from sim.devices.mai400 import SimulatedMai400
from sim.devices.noise import Noise
from sim.devices.parts.catalogue import fit_parts
from sim.devices.parts.model import PartModel
from sim.devices.parts.nsp import SimulatedNspWheels
from sim.devices.power import PowerSystem
from sim.devices.sensors.model import Scene
from sim.devices.sensors.suite import SensorSuite
from sim.devices.separate_wheels import SimulatedWheels
from sim.devices.simulated_unit import SimulatedUnit
from sim.devices.wheel_unit import WheelUnit
from sim.loop.faults import FaultSchedule
from sim.tables.fault import Fault
from sim.tables.power import Power
from sim.tables.vehicle import Vehicle

_RAD_PER_ARCMIN: Final = 2.908882086657216e-4


class Satellite:
    """`computer` and `wheel_unit` may be replaced before the first cycle, by real ones."""

    def __init__(
        self,
        vehicle: Vehicle,
        configuration: Message,
        scene: Scene,
        faults: list[Fault],
        noise: Noise,
        power: Power | None = None,
    ) -> None:
        self.sat: int = configuration["sat"]
        self.configuration = configuration
        self.craft = scene.craft
        self.body = scene.body
        self.payload: Vec3 = vehicle.spacecraft.payload
        self.wheel_names: list[str] = vehicle.wheels.names
        self.ports = Ports(configuration)
        self.sensors = SensorSuite(self.sat, vehicle, noise)
        self.wheel_unit: WheelUnit = _wheel_unit(vehicle, scene, noise)
        self.parts = fit_parts(vehicle, scene, self.sensors, self.wheel_unit, noise)
        self._wired_parts: list[tuple[Port, PartModel]] = [
            (self.ports.named(name), part) for name, part in self.parts.items()
        ]
        self.power: PowerSystem | None = None
        if power is not None:
            self.power = PowerSystem(power, vehicle.spacecraft.panel, noise)
            self.sensors.fit(self.power)
        self._faults_in_force: list[Fault] = []
        self.computer: Computer = LocalComputer(configuration, self.ports, Medium())
        self.faults = FaultSchedule(faults)
        self.thrust_torque = ZERO  # N·m, in body axes
        self._scene = scene
        self._noise = noise
        wheels = vehicle.wheels
        tilt: float = wheels.misalignment_arcmin * _RAD_PER_ARCMIN
        self._momenta_per_rpm = [
            scale(noise.tilted(axis, tilt), wheels.momentum_per_rpm) for axis in wheels.directions
        ]
        self._serial_noise = 0.0  # the share of frames spoilt
        self._wheel_line_is_cut = False
        self.is_running = True
        self.is_lost = False
        self.link_working = True
        self.radio_working = True
        self.is_in_contact = False  # transmitting, with a station in its beam
        self.stuck_axes: list[str] = []  # of the thrusters that are stuck open
        self._suffer(self.faults.in_force(0.0))

    def sense(self, t_s: float, time_ms: int, whole_second: bool) -> None:
        """Before a flight cycle: brings the devices' bytes to the ports."""
        if t_s >= self.faults.next_change_s:
            self._suffer(self.faults.in_force(t_s))
        ports, body, wheel_unit = self.ports, self.body, self.wheel_unit
        readings = b""
        scene = self._scene
        scene.dipole = wheel_unit.dipole
        power = self.power
        if whole_second and power is not None:
            was_out = power.is_out
            power.step(scene, wheel_unit.rpm, self.is_in_contact, self.is_lost)
            if power.is_out != was_out:
                self._suffer(self._faults_in_force)
        if whole_second:
            wheel_unit.sense(scene.field(), scene.sun())
            readings = self.sensors.each_second(time_ms, scene)
        frame = wheel_unit.transmit()
        for port, part in self._wired_parts:
            if part.is_powered:
                part.step(time_ms, whole_second)
                port.deliver(part.transmit())
        if self.is_running:
            ports.sensors.deliver(readings)
            ports.sensors.deliver(self.sensors.each_cycle(time_ms, body))
            ports.wheel.deliver(self._over_the_wheel_line(frame))

    def obey(self) -> None:
        """After it: passes the flight code's commands on to the devices."""
        if self.is_running:
            ports, power = self.ports, self.power
            self.wheel_unit.receive(self._over_the_wheel_line(ports.wheel.collect()))
            if power is not None and (switches := ports.sensors.collect()):
                power.receive(switches)
            for port, part in self._wired_parts:
                sent = port.collect()
                part.receive(sent if part.is_powered else b"")

    def is_observing(self) -> bool:
        return self.is_running and self.power is not None and self.power.is_payload_on()

    def shares_phases(self) -> bool:
        """Whether it can take part in a carrier-differential fix."""
        return self.link_working and self.sensors.gnss.working

    def outside_torque(self) -> Vec3:
        """Apart from the coils'."""
        return add(self.craft.torque_body, self.thrust_torque)

    def turn(self) -> None:
        """Moves the wheels and the body on by one cycle."""
        wheel_unit, body, craft = self.wheel_unit, self.body, self.craft
        for tracker in self.sensors.trackers:
            tracker.expose(body)
        wheel_unit.step()
        torque = self.outside_torque()
        if largest(wheel_unit.dipole):
            torque = add(torque, cross(wheel_unit.dipole, self._scene.field()))
        momentum = ZERO
        for index, per_rpm in enumerate(self._momenta_per_rpm):
            momentum = add_scaled(momentum, per_rpm, wheel_unit.rpm[index])
        body.step(CYCLE_S, momentum, torque)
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
        self._faults_in_force = faults
        kinds: set[str] = {fault.kind for fault in faults}
        if self.power is not None:
            lost = [fault.fraction for fault in faults if fault.kind == "array-loss"]
            self.power.array_share = 1.0 - max(lost, default=0.0)
            if self.power.is_out:
                kinds.add("reboot")
        was_running = self.is_running
        self.is_lost = "satellite-lost" in kinds
        self.is_running = not self.is_lost and "reboot" not in kinds
        self.link_working = self.is_running and "link-outage" not in kinds
        self.radio_working = self.is_running and "radio-outage" not in kinds
        self.sensors.gnss.working = "gnss-outage" not in kinds
        self.sensors.gyro.working = "gyro-outage" not in kinds
        self.sensors.coarse.magnetometer_working = "magnetometer-outage" not in kinds
        for name, part in self.parts.items():
            part.power(name == "gnss" or f"{name}-outage" not in kinds)  # a receiver loses the sky
        for tracker in self.sensors.trackers:
            tracker.working = "tracker-outage" not in kinds
        self.stuck_axes = [fault.axis for fault in faults if fault.kind == "thruster-stuck"]
        shares = [fault.fraction for fault in faults if fault.kind == "serial-noise"]
        self._serial_noise = max(shares, default=0.0)
        self._wheel_line_is_cut = "wheel-silent" in kinds
        if isinstance(self.wheel_unit, SimulatedUnit):
            failed: list[int] = [
                fault.wheel_index for fault in faults if fault.kind == "wheel-failed"
            ]
            self.wheel_unit.suffer(self._wheel_line_is_cut, self.is_lost, failed)
        if self.is_running and not was_running:
            for port in self.ports.all:
                port.read()  # nothing was listening
            self.computer.reboot()


def _wheel_unit(vehicle: Vehicle, scene: Scene, noise: Noise) -> SimulatedUnit:
    wheels, dipole_limit = vehicle.wheels, vehicle.spacecraft.dipole_limit_a_m2
    if vehicle.has_nsp_wheels:
        return SimulatedNspWheels(wheels, vehicle.nsp_addresses, dipole_limit, noise)
    if wheels.axes:
        return SimulatedWheels(wheels, dipole_limit, noise)
    mai400 = SimulatedMai400(wheels, dipole_limit, scene.body, noise)
    mai400.orbit.set(scene.craft.position, scene.craft.velocity)
    return mai400
