"""What the wheels and coils do in each mode."""

from flight import modes
from flight.compat import Final, Vec3
from flight.config import Config
from flight.control.attitude import AttitudeController
from flight.control.magnetic import detumbling_dipole, unloading_dipole
from flight.drivers.mai400.driver import Mai400
from flight.guidance.pointing import Pointing
from flight.maths.vector import ZERO, add, cross, dot, norm, sub, transform
from flight.navigation.navigator import Navigator

# Shares of a wheel's momentum at full speed.
_START_UNLOADING: Final = 0.12
_STOP_UNLOADING: Final = 0.04
_DRIFT_RATE2: Final = 2.5e-5  # (rad/s)²: below 0.3°/s, wait for guidance without braking


class Pilot:
    def __init__(self, config: Config, sensors: Navigator, wanted: Pointing, unit: Mai400) -> None:
        self._estimate = sensors.filter
        self._sensors = sensors
        self._wanted = wanted
        self._unit = unit
        self._momentum = ZERO  # of body and wheels together, in body axes
        self._feed_forward = ZERO  # the gyroscopic torque, less the coils'
        self.unloading = False
        self.configure(config)

    def configure(self, config: Config) -> None:
        self._unit.configure(config)
        self._unit_closes_loop = config.unit_closes_loop
        self._inertia = config.inertia
        self._least_inertia = min(config.inertia[0][0], config.inertia[1][1], config.inertia[2][2])
        self._controller = AttitudeController(
            config, self._unit.max_torque, self._unit.max_momentum
        )

    def steer(self, mode: int) -> None:
        """The wheels, every cycle."""
        unit, controller, estimate = self._unit, self._controller, self._estimate
        can_point = mode != modes.SAFE and estimate.known and self._wanted.is_ready()
        if self._unit_closes_loop:  # by grade-A commands alone
            if mode in (modes.DETUMBLE, modes.SAFE):
                unit.null_rates()
            elif can_point:
                unit.hold_attitude(self._wanted.attitude)
        elif mode == modes.DETUMBLE:
            unit.drive(unit.stopping_torque())
        elif not can_point:
            acceleration = self._without_guidance(mode, estimate.rate)
            unit.drive(controller.torque(acceleration, self._feed_forward))
        else:
            wanted, saturated = self._wanted, unit.saturation != 0
            acceleration = controller.track(
                wanted, estimate.attitude, estimate.rate, unit.x.failed, saturated
            )
            unit.drive(controller.torque(acceleration, self._feed_forward))

    def _without_guidance(self, mode: int, rate: Vec3) -> Vec3:
        controller = self._controller
        controller.reset()
        if mode == modes.SAFE and self._sensors.has_sun():
            unit = self._unit
            return controller.face_sun(self._sensors.sun, rate, unit.x.failed, unit.y.failed)
        # Just after a reboot the satellite is probably still on target.
        return (
            controller.stop(rate) if mode == modes.SAFE or dot(rate, rate) > _DRIFT_RATE2 else ZERO
        )

    def weigh_momentum(self) -> float:
        """Once a second, before `manage_momentum`: the size of the total momentum."""
        self._momentum = add(transform(self._inertia, self._estimate.rate), self._unit.momentum())
        return norm(self._momentum)

    def manage_momentum(self, mode: int) -> None:
        """The coils, and the slow torques that the wheels must cancel."""
        if self._unit_closes_loop:
            return
        sensors, unit = self._sensors, self._unit
        threshold = _STOP_UNLOADING if self.unloading else _START_UNLOADING
        if mode == modes.SAFE and (unit.x.failed or unit.y.failed):
            threshold = 0.0  # momentum about the dead axis turns the body
        self.unloading = (
            mode != modes.DETUMBLE
            and sensors.has_field()
            and norm(self._momentum) > threshold * unit.max_momentum
        )
        self._feed_forward = cross(self._estimate.rate, self._momentum)
        if self.unloading:
            unit.set_dipole(unloading_dipole(sensors.field, self._momentum))
            self._feed_forward = sub(self._feed_forward, cross(unit.dipole, sensors.field))
        elif mode == modes.DETUMBLE and sensors.has_field():
            unit.set_dipole(
                detumbling_dipole(sensors.field, sensors.field_rate, self._least_inertia)
            )
        else:
            unit.set_dipole(ZERO)
