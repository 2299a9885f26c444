"""What either attitude filter offers, and what both are told of the gyro."""

import math

from flight.compat import TYPE_CHECKING, Final, Iterator, Quat, Vec3
from flight.config import Config
from flight.constants import ARCSEC
from flight.navigation.estimate import Estimate

if TYPE_CHECKING:
    from flight.navigation.sightings import Sighting

_NAN: Final = float("nan")
NOT_ESTIMATED: Final[Vec3] = (_NAN, _NAN, _NAN)


class GyroErrors:
    """As variances. Floors keep a filter alive when it is told that the gyro is perfect."""

    def __init__(self, config: Config) -> None:
        number = config.number
        self.walk: float = (max(number("gyro_walk_deg_sqrt_h"), 0.01) * 60.0 * ARCSEC) ** 2  # a s
        self.drift: float = (max(number("gyro_drift_deg_h_sqrt_h"), 0.1) / 60.0 * ARCSEC) ** 2
        self.bias: float = (max(number("gyro_bias_deg_h"), 1.0) * ARCSEC) ** 2 / 3.0  # a bound
        self.scale: float = number("gyro_scale_error") ** 2
        self.skew: float = math.radians(number("gyro_misalignment_deg")) ** 2


class AttitudeFilter:
    """Keeps `estimate`. Vectors are in body axes."""

    def __init__(self, config: Config) -> None:
        self.estimate = Estimate()
        self.gyro = GyroErrors(config)
        self.takes_sightings = False

    def step(self, step_ms: int, uptime_ms: int) -> None:
        """Every cycle: takes the new readings, and brings the estimate to the present."""
        raise NotImplementedError

    def predict(self) -> None:
        """Once a second: the first half of the work that need not be done in every cycle."""

    def refine(self) -> None:
        """The second half, just before a `step`."""

    def start_from(self, attitude: Quat, variance: float) -> None:
        raise NotImplementedError

    def sigma(self) -> Vec3:
        """Of the attitude, in rad."""
        raise NotImplementedError

    def correct(self, sightings: "list[Sighting]") -> Iterator[None]:
        """A job, for a filter that `takes_sightings`."""
        yield

    def expect(self, torque: Vec3) -> None:
        """The torque that the wheels must give to keep the rate as it is."""

    def outside_torque(self) -> Vec3:
        return NOT_ESTIMATED

    def gyro_scale(self) -> Vec3:
        return NOT_ESTIMATED

    def field_bias(self) -> Vec3:
        return NOT_ESTIMATED
