"""What the wheels and coils do in each mode."""

from flight import modes
from flight.compat import Final, Vec3
from flight.config import Config
from flight.control.attitude import AttitudeController
from flight.control.magnetic import detumbling_dipole, unloading_dipole
from flight.devices.mai400.driver import Mai400
from flight.devices.sensors import Sensors
from flight.guidance.guide import Guide
from flight.maths.vector import ZERO, cross, dot, norm, sub
from flight.navigation.attitude import AttitudeFilter

# Shares of a wheel's momentum at full speed.
_START_UNLOADING: Final = 0.12
_STOP_UNLOADING: Final = 0.04
_DRIFT_RATE2: Final = 2.5e-5  # (rad/s)²: below 0.3°/s, wait for guidance without braking


class Pilot:
    def __init__(
        self, config: Config, estimate: AttitudeFilter, sensors: Sensors, guide: Guide, unit: Mai400
    ) -> None:
        self._estimate = estimate
        self._sensors = sensors
        self._guide = guide
        self._unit = unit
        self._coil_torque = ZERO
        self.momentum = ZERO  # of body and wheels together, in body axes
        self.unloading = False
        self.configure(config)

    def configure(self, config: Config) -> None:
        self._unit.configure(config)
        self._unit_closes_loop = config.unit_closes_loop
        self._least_inertia = min(config.inertia[0][0], config.inertia[1][1], config.inertia[2][2])
        self._controller = AttitudeController(
            config, self._unit.max_torque, self._unit.max_momentum
        )

    def steer(self, mode: int) -> None:
        """The wheels, every cycle."""
        unit, controller, estimate = self._unit, self._controller, self._estimate
        rate = estimate.rate
        self.momentum = controller.momentum(rate, unit.momentum())
        can_point = mode != modes.SAFE and estimate.known and self._guide.is_ready()
        if mode == modes.DETUMBLE:
            unit.drive(unit.stopping_torque())
        elif can_point and self._unit_closes_loop:
            unit.hold_attitude(self._guide.pointing.attitude)
        else:
            if can_point:
                acceleration = controller.track(
                    self._guide.pointing,
                    estimate.attitude,
                    rate,
                    unit.x.failed,
                    unit.saturation != 0,
                )
            else:
                acceleration = self._without_guidance(mode, rate)
            torque = controller.torque(acceleration, rate, self.momentum)
            unit.drive(sub(torque, self._coil_torque) if self.unloading else torque)

    def _without_guidance(self, mode: int, rate: Vec3) -> Vec3:
        controller = self._controller
        controller.reset()
        if mode == modes.SAFE and self._sensors.has_sun():
            return controller.face_sun(self._sensors.sun, rate)
        # Just after a reboot the satellite is probably still on target.
        return (
            controller.stop(rate) if mode == modes.SAFE or dot(rate, rate) > _DRIFT_RATE2 else ZERO
        )

    def manage_momentum(self, mode: int) -> None:
        """The coils, once a second."""
        sensors, unit = self._sensors, self._unit
        threshold = _STOP_UNLOADING if self.unloading else _START_UNLOADING
        self.unloading = (
            mode != modes.DETUMBLE
            and sensors.has_field()
            and norm(self.momentum) > threshold * unit.max_momentum
        )
        if self.unloading:
            unit.set_dipole(unloading_dipole(sensors.field, self.momentum))
            self._coil_torque = cross(unit.dipole, sensors.field)
        elif mode == modes.DETUMBLE and sensors.has_field():
            unit.set_dipole(
                detumbling_dipole(sensors.field, sensors.field_rate, self._least_inertia)
            )
        else:
            unit.set_dipole(ZERO)
