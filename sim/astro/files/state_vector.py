"""An orbit given as one state, flown under J2 and through its planned manoeuvres."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flight.constants import EARTH_RADIUS, J2, MU
from sim.arrays import Array
from sim.astro.files.ageing import REENTRY_RADIUS_M, age_warnings, checked_age, decayed
from sim.astro.frames import teme_to_gcrf
from sim.astro.relative import lvlh_axes
from sim.astro.timescales import DAY_S, elapsed_s


class Impulse(NamedTuple):
    age_s: float  # since the epoch
    frame: str  # GCRF, RTN or TNW
    dv_m_s: Array

    def applied(self, state: Array) -> Array:
        axes = np.eye(3) if self.frame == "GCRF" else lvlh_axes(state)
        if self.frame == "TNW":
            along = state[3:] / np.linalg.norm(state[3:])
            axes = np.array([along, np.cross(axes[2], along), axes[2]])
        return np.concatenate([state[:3], state[3:] + self.dv_m_s @ axes])


@dataclass(frozen=True, eq=False)
class StateVector:
    name: str
    identifier: str
    epoch: datetime
    state: Array  # GCRF
    impulses: Sequence[Impulse] = ()  # in order, none before the epoch
    end: None = None

    def states(self, start: datetime, t_s: ArrayLike) -> tuple[Array, Array]:
        age_s = elapsed_s(self.epoch, start) + np.atleast_1d(np.asarray(t_s, dtype=np.float64))
        checked_age(self, age_s)
        states, last_s = np.tile(self.state, (len(age_s), 1)), age_s.max(initial=0.0)
        self._coast(self.state, 0.0, age_s.min(initial=0.0), age_s, states)
        state, now_s = self.state, 0.0
        for impulse in self.impulses:
            if impulse.age_s < last_s:
                state = impulse.applied(self._coast(state, now_s, impulse.age_s, age_s, states))
                now_s = impulse.age_s
        self._coast(state, now_s, last_s, age_s, states)
        return states[:, :3], states[:, 3:]

    def warnings(self, start: datetime, duration_s: float = 0.0) -> list[str]:
        age_s = elapsed_s(self.epoch, start)
        if max(-age_s, age_s + duration_s) <= 2 * DAY_S:
            return []
        unmodelled = f"{self.name}: one state is flown for days with no drag, Sun or Moon"
        return age_warnings(self, start, duration_s) or [unmodelled]

    def _coast(self, state: Array, from_s: float, to_s: float, age_s: Array, out: Array) -> Array:
        """The state at `to_s`. Fills in the rows of `out` whose ages it passes."""
        if from_s == to_s:
            return state
        from scipy.integrate import solve_ivp

        passed = (age_s >= min(from_s, to_s)) & (age_s <= max(from_s, to_s))
        arc = solve_ivp(
            _motion,
            (from_s, to_s),
            state,
            "DOP853",
            dense_output=True,
            events=_Reentry(),
            args=(teme_to_gcrf(self.epoch, 0.0)[0, :, 2],),
            rtol=1e-11,
            atol=1e-6,
        )
        if arc.status:
            raise decayed(self, float(arc.t[-1]))
        if passed.any():
            out[passed] = arc.sol(age_s[passed]).T
        return np.asarray(arc.y[:, -1])


def _motion(_: float, state: Array, pole: Array) -> Array:
    r = state[:3]
    r2, z = float(r @ r), float(r @ pole)
    pull, bulge = -MU / r2**1.5, 1.5 * J2 * EARTH_RADIUS**2 / r2
    gravity = pull * (1 + bulge * (1 - 5 * z * z / r2)) * r + pull * 2 * bulge * z * pole
    return np.concatenate([state[3:], gravity])


class _Reentry:
    """An event, as SciPy takes one."""

    terminal = True

    def __call__(self, _: float, state: Array, *__: Any) -> float:
        return float(np.linalg.norm(state[:3])) - REENTRY_RADIUS_M
