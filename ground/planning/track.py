"""Paths in Earth-fixed axes, sampled once and then cheap to ask at any time."""

from collections.abc import Callable

from scipy.interpolate import CubicSpline

from ground.planning.windows import Span
from sim.orbit.files import Orbit
from sim.orbit.frames import Array, itrf_to_gcrf, rotate_back, sun_position

Track = Callable[[Array], Array]  # seconds into the span -> (n, 3) ITRF positions

STEP_S = 60.0  # the spline is then good to about a metre in low orbit


class Sky:
    """Earth's orientation over a span, which every satellite's track shares."""

    def __init__(self, span: Span, ut1_minus_utc_s: float = 0.0) -> None:
        self.span = span
        self.grid_s = span.grid(STEP_S)
        self._to_gcrf = itrf_to_gcrf(span.start, self.grid_s, ut1_minus_utc_s)

    def track(self, orbit: Orbit) -> Track:
        return self._fit(orbit.states(self.span.start, self.grid_s)[0])

    def sun(self) -> Track:
        return self._fit(sun_position(self.span.start, self.grid_s))

    def _fit(self, r_gcrf: Array) -> Track:
        spline: Track = CubicSpline(self.grid_s, rotate_back(self._to_gcrf, r_gcrf))
        return spline
