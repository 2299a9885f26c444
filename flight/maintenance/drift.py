"""One element that drifts: its error, its rate, and the steady push that changes that rate."""

import math

from flight.compat import Final, Message, vec
from flight.maintenance.path import Path
from flight.maths.kalman import Kalman
from flight.maths.vector import clamp

_ERROR: Final = 0
_RATE: Final = 1
_PUSH: Final = 2
_OF_ERROR: Final = vec[float]([1.0, 0.0, 0.0])
_OF_RATE: Final = vec[float]([0.0, 1.0, 0.0])

_PUSH_LASTS_S: Final = 8000000.0  # three months: the seasons change it
_GUST_LASTS_S: Final = 5000.0
# When the innovations lean one way for hours, something has happened that the model does not know.
_SURPRISE_SAMPLES: Final = 100.0
_MOST_SURPRISE: Final = 0.5
_WILD: Final = 6.0  # σ


class Drift:
    """`spec` holds the slot, the path to it, and the 1σ of each measurement and of the push."""

    def __init__(self, spec: Message) -> None:
        self.slot: float = spec["slot_m"]
        self.path = Path(spec["path"])
        self._error_noise: float = spec["noise_m"] ** 2
        self._rate_noise: float = spec["noise_m_s"] ** 2
        self._push_variance: float = spec["push_m_s2"] ** 2
        self._kalman = Kalman([self._error_noise, self._rate_noise, self._push_variance])
        self._surprise = 0.0
        self.samples = 0  # since it last began again
        self.planned = (0.0, 0.0, 0.0)  # the path's place, rate and acceleration
        self.error = 0.0  # from the path
        self.rate = 0.0  # from the origin
        self.push = 0.0
        self.is_exact = False  # as it is for the satellite whose estimate defines the origin

    def place(self) -> float:
        return self.slot + self.planned[0] + self.error

    def rate_sigma(self) -> float:
        return 0.0 if self.is_exact else math.sqrt(self._kalman.variance(_RATE))

    def push_sigma(self) -> float:
        return math.sqrt(self._kalman.variance(_PUSH))

    def start(self, t_s: float) -> None:
        """Until it is measured, take it to be on its path."""
        self.planned = self.path.at(t_s)
        self.rate = self.planned[1]

    def advance(self, t_s: float, step_s: float, steering: float) -> None:
        """To `t_s`, under an acceleration of our own making."""
        planned, push = self.path.at(t_s), self.push + steering
        self.error += (self.rate + 0.5 * push * step_s) * step_s - (planned[0] - self.planned[0])
        self.rate += push * step_s
        self.planned = planned
        if not self.is_exact:
            self._blur(abs(step_s))

    def _blur(self, step_s: float) -> None:
        kalman = self._kalman
        kalman.carry(_ERROR, _RATE, step_s)
        kalman.carry(_RATE, _PUSH, step_s)
        kalman.grow(_RATE, self._push_variance * _GUST_LASTS_S * step_s)
        kalman.grow(_PUSH, self._push_variance * step_s / _PUSH_LASTS_S)

    def kick(self, rate: float, ago_s: float, doubt: float) -> None:
        self.rate += rate
        self.error += rate * ago_s
        self._kalman.grow(_RATE, doubt * doubt)

    def measure(self, place: float, rate: float) -> bool:
        """False if the sample was wild."""
        if not self.samples or abs(self._surprise) > _MOST_SURPRISE:
            self._begin(place, rate)
        kalman = self._kalman
        kalman.weigh(_OF_ERROR, place - self.place(), self._error_noise)
        surprise = clamp(kalman.innovation / math.sqrt(kalman.innovation_variance), 20.0)
        self._surprise += (surprise - self._surprise) / _SURPRISE_SAMPLES
        if abs(surprise) > _WILD:
            return False
        self.samples += 1
        kalman.absorb()
        kalman.weigh(_OF_RATE, rate - self.rate, self._rate_noise)
        kalman.absorb()
        self.error += kalman.errors[_ERROR]
        self.rate += kalman.errors[_RATE]
        self.push += kalman.errors[_PUSH]
        kalman.settle()
        return True

    def _begin(self, place: float, rate: float) -> None:
        self.error, self.rate, self.push = place - self.slot - self.planned[0], rate, 0.0
        self._kalman = Kalman(
            [100.0 * self._error_noise, 100.0 * self._rate_noise, self._push_variance]
        )
        self._surprise, self.samples = 0.0, 0

    def saved(self) -> list[float]:
        variances = [self._kalman.variance(state) for state in range(3)]
        return [float(self.samples), self.planned[0], self.error, self.rate, self.push] + variances

    def restore(self, saved: list[float]) -> None:
        self.samples, self.planned = int(saved[0]), (saved[1], 0.0, 0.0)
        self.error, self.rate, self.push = saved[2], saved[3], saved[4]
        self._kalman = Kalman(saved[5:])
