"""Linear motion about the leader, found by differencing whole Keplerian orbits.

The flight code has a closed form for the same motion. The two share nothing, so the scores and the
plans made here also check that one.

A slot is a follower's `Figure` as five numbers: radial (real, imaginary), along, cross (real,
imaginary). Times are seconds since the epoch, and states are in LVLH.
"""

import numpy as np
from numpy.typing import ArrayLike

from flight.constants import MU
from sim.arrays import Array
from sim.astro.elements import Elements, mean_motion, propagate, to_state, true_to_mean
from sim.astro.figure import make_figure, orbit_states
from sim.astro.mean import j2_rates, mean_semi_major_axis
from sim.astro.relative import from_lvlh, to_lvlh
from sim.formation.states import figure_of
from sim.tables.formation import Slots
from sim.tables.model import Scenario

CIRCULAR_BELOW = 0.005

_SHRINK = 0.01  # a figure is flown at this scale, where it is linear
_NUDGES = np.array([10.0] * 3 + [0.01] * 3)


def slots_of(scenario: Scenario) -> Array:
    """(followers, 5), rounded as a plan carries them. Any drift is left out."""
    radial, along, cross, _ = figure_of(scenario, curved=scenario.plant != "hcw")
    slots = np.stack([radial.real, radial.imag, along, cross.real, cross.imag], axis=-1)
    return slots.astype(np.float32).astype(float)


def formation_of(slots: Array) -> Slots:
    """The table that gives those slots, to a millimetre."""
    radial, cross = slots[:, 0] + 1j * slots[:, 1], slots[:, 3] + 1j * slots[:, 4]
    return Slots(
        along_m=(slots[:, 2].round(3) + 0.0).tolist(),
        radial_m=np.abs(radial).round(3).tolist(),
        radial_phase_deg=np.angle(radial, deg=True).round(5).tolist(),
        cross_m=np.abs(cross).round(3).tolist(),
        cross_phase_deg=np.angle(cross, deg=True).round(5).tolist(),
    )


class LinearMotion:
    def __init__(self, scenario: Scenario) -> None:
        leader = scenario.leader
        is_circular = leader.e < CIRCULAR_BELOW or scenario.plant == "hcw"
        self.e = 0.0 if is_circular else leader.e
        anomaly = 0.0 if is_circular else leader.elements.true_anomaly_rad
        self.mean_anomaly = float(true_to_mean(anomaly, self.e))
        self.n = float(mean_motion(leader.a_m))
        if scenario.plant == "perturbed" and not is_circular:
            self.n = _perigee_to_perigee(leader.elements)
        self.period_s = 2 * np.pi / self.n
        self._leader = to_state(Elements(np.cbrt(MU / self.n**2), self.e, 0.0, 0.0, 0.0, anomaly))

    def slot_states(self, slots: Array, t_s: ArrayLike) -> Array:
        """(times, slots, 6)"""
        small = _SHRINK * np.vstack([slots, -slots])
        figure = make_figure(
            small[:, 0] + 1j * small[:, 1], small[:, 2], small[:, 3] + 1j * small[:, 4]
        )
        orbits = orbit_states(figure, self._leader)
        return _differenced(self._leader, orbits, np.mod(t_s, self.period_s)) / _SHRINK

    def radii_m(self, t_s: Array) -> Array:
        """The leader's distance from Earth's centre."""
        return np.asarray(np.linalg.norm(propagate(self._leader, t_s)[..., :3], axis=-1))

    def transitions(self, start_s: float, t_s: ArrayLike) -> Array:
        """(times, 6, 6): from a state at the start to the state at each time."""
        leader = propagate(self._leader, start_s)
        orbits = from_lvlh(leader, np.vstack([np.diag(_NUDGES), -np.diag(_NUDGES)]))
        return np.asarray(_differenced(leader, orbits, np.asarray(t_s) - start_s).mT / _NUDGES)

    def burn_effects(self, start_s: float, step_s: float, steps: int) -> Array:
        """(steps, 6, 3): the change at the start that equals a unit Δv spread over each step."""
        nodes = (np.polynomial.legendre.leggauss(2)[0] + 1) / 2
        times = start_s + step_s * (np.arange(steps)[:, None] + nodes).ravel()
        back = np.linalg.inv(self.transitions(start_s, times))[..., 3:]
        return np.asarray(back.reshape(steps, 2, 6, 3).mean(axis=1))


def _differenced(leader: Array, orbits: Array, t_s: ArrayLike) -> Array:
    """Half the difference between the orbits' first half and their mirror images in the second."""
    relative = to_lvlh(propagate(leader, t_s)[..., None, :], propagate(orbits, t_s))
    ahead, behind = np.split(relative, 2, axis=-2)
    return np.asarray((ahead - behind) / 2)


def _perigee_to_perigee(leader: Elements) -> float:
    """The rate of the mean anomaly under J2. Any other would slip out of step with the leader."""
    a_m = mean_semi_major_axis(to_state(leader), (0.0, 0.0, 1.0))
    _, perigee, latitude = j2_rates(a_m, leader.e, leader.inclination_rad)
    return float(latitude - perigee)
