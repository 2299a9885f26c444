"""One orbit as we know it: the last fix, carried forward under gravity with J2."""

import math

from flight.clock import LATEST_MS
from flight.compat import Final, Vec3
from flight.constants import EARTH_RADIUS, MU
from flight.maths.vector import ZERO, add_scaled, dot, scale
from flight.navigation.earth import Earth

_STEP_MS: Final = 1000
_LONGEST_GAP_MS: Final = 60000  # beyond this the clock has jumped, and catching up is unbounded
_J2_FACTOR: Final = 1.5 * EARTH_RADIUS * EARTH_RADIUS

# A fix that disagrees with the prediction by more than this is wild. The gates open with the time
# since the last fix, and the fifth wild fix in a row proves the prediction wrong instead.
_POSITION_GATE_M: Final = 500.0
_VELOCITY_GATE_M_S: Final = 2.0
_GATE_DOUBLING_MS: Final = 20000
_WILD_FIXES_TO_RESTART: Final = 5


def gravity(position: Vec3, earth: Earth) -> Vec3:
    radius2 = dot(position, position)
    pull = -MU / (radius2 * math.sqrt(radius2))
    if not earth.j2:
        return scale(position, pull)
    bulge = pull * earth.j2 * _J2_FACTOR / radius2
    height = dot(position, earth.pole)
    radial = pull + bulge * (1.0 - 5.0 * height * height / radius2)
    return add_scaled(scale(position, radial), earth.pole, 2.0 * bulge * height)


def is_plausible(position: Vec3, velocity: Vec3) -> bool:
    """Between the ground and well beyond GEO, at an orbital speed. NaN is not."""
    return 3.9e13 < dot(position, position) < 1e16 and 1e5 < dot(velocity, velocity) < 1.5e8


class Orbit:
    """A state in GCRF at `time_ms`. It means nothing unless `known`."""

    def __init__(self, earth: Earth) -> None:
        self._earth = earth
        self.known = False
        self.time_ms = 0
        self.position = ZERO
        self.velocity = ZERO
        self.acceleration = ZERO

    def set(self, time_ms: int, position: Vec3, velocity: Vec3) -> None:
        self.known = True
        self.time_ms = time_ms
        self.position = position
        self.velocity = velocity
        self.acceleration = gravity(position, self._earth)

    def copy(self, other: "Orbit") -> None:
        self.known = other.known
        self.time_ms = other.time_ms
        self.position = other.position
        self.velocity = other.velocity
        self.acceleration = other.acceleration

    def advance_to(self, time_ms: int) -> None:
        """Velocity Verlet, forwards or back: a metre in ten minutes, one gravity call a step."""
        if abs(time_ms - self.time_ms) > _LONGEST_GAP_MS:
            self.known = False
        while self.known and self.time_ms != time_ms:
            step_ms = max(-_STEP_MS, min(_STEP_MS, time_ms - self.time_ms))
            half = step_ms / 2000
            midway = add_scaled(self.velocity, self.acceleration, half)
            self.position = add_scaled(self.position, midway, 2.0 * half)
            self.acceleration = gravity(self.position, self._earth)
            self.velocity = add_scaled(midway, self.acceleration, half)
            self.time_ms += step_ms


class GnssNavigator:
    """Keeps the satellite's own orbit. Fixes are good to 0.06′ of pointing, so none is smoothed."""

    def __init__(self, earth: Earth, position_noise_m: float, velocity_noise_m_s: float) -> None:
        self._earth = earth
        self._position_gate = _POSITION_GATE_M + 10.0 * position_noise_m
        self._velocity_gate = _VELOCITY_GATE_M_S + 10.0 * velocity_noise_m_s
        self._wild_fixes = 0
        self.orbit = Orbit(earth)
        self.age_ms = 0  # since the last good fix, or since boot

    def take_fix(self, time_ms: int, r_itrf: Vec3, v_itrf: Vec3) -> bool:
        """False if the fix was rejected."""
        position, velocity = self._earth.to_gcrf(time_ms, r_itrf, v_itrf)
        if time_ms > LATEST_MS or not is_plausible(position, velocity):
            return False
        if self.orbit.known and not self._agrees(time_ms, position, velocity):
            self._wild_fixes += 1
            if self._wild_fixes < _WILD_FIXES_TO_RESTART:
                return False
        self.orbit.set(time_ms, position, velocity)
        self._wild_fixes = 0
        self.age_ms = 0
        return True

    def _agrees(self, time_ms: int, position: Vec3, velocity: Vec3) -> bool:
        orbit = self.orbit
        seconds = (time_ms - orbit.time_ms) / 1000
        opening = 1 + self.age_ms // _GATE_DOUBLING_MS
        reach, slip = self._position_gate * opening, self._velocity_gate * opening
        return _is_near(position, orbit.position, orbit.velocity, seconds, reach) and _is_near(
            velocity, orbit.velocity, orbit.acceleration, seconds, slip
        )


def _is_near(measured: Vec3, known: Vec3, change: Vec3, seconds: float, gate: float) -> bool:
    """Whether each component is within the gate of its prediction."""
    return (
        abs(known[0] + change[0] * seconds - measured[0]) < gate
        and abs(known[1] + change[1] * seconds - measured[1]) < gate
        and abs(known[2] + change[2] * seconds - measured[2]) < gate
    )
