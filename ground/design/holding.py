"""Whether a formation can be held, and a quick price of holding any orbit, for the search."""

import numpy as np

from ground.wording import amount
from sim.arrays import Array
from sim.astro.elements import Elements, to_state, true_to_mean
from sim.formation.pendulum import copies, lead_at_node, true_pole
from sim.formation.upkeep import Upkeep, turning_costs, upkeep_of
from sim.scenario import Scenario
from sim.tables.maintenance import Maintenance
from sim.tables.spacecraft import Spacecraft

ROOM_KM = 15.0  # beyond the keep-out distance, in which maintenance may let two wander

_GRID = 19
_BURN_FACTOR = 2**0.5  # about what thrusters along the body's axes spend on 1 m/s


def dearest(upkeep: list[Upkeep]) -> Upkeep:
    return max(upkeep, key=lambda one: one.dv_per_year_m_s)


def why_not_held(scenario: Scenario, upkeep: list[Upkeep], closest_m: float) -> str | None:
    table, worst = scenario.maintenance or Maintenance(), dearest(upkeep)
    if worst.dv_per_year_m_s > table.fuel_m_s:
        return (
            f"satellite {worst.sat} needs {amount(worst.dv_per_year_m_s)} m/s a year, against "
            f"{table.fuel_m_s:g} m/s of fuel: {worst.cause}"
        )
    if (error_deg := max(one.leader_error_deg for one in upkeep)) > table.tolerance_deg:
        return (
            f"as the leader's own orbit sinks and its perigee turns, views change by "
            f"{error_deg:.1f}° in a year, against a tolerance of {table.tolerance_deg:g}°"
        )
    if closest_m < 1e3 * (table.keep_out_km + ROOM_KM / 3):
        return (
            f"two satellites pass {closest_m / 1e3:.1f} km apart, which leaves maintenance no room "
            f"outside the keep-out distance of {table.keep_out_km:g} km"
        )
    return None


def turning_prices(leader: Elements, followers: Elements) -> Array:
    """Δv a year against J2, for elements about the true pole."""
    vectors = [one.e * np.exp(1j * np.asarray(one.argp_rad)) for one in (leader, followers)]
    costs = turning_costs(
        leader.a_m, (vectors[0], leader.inclination_rad), (vectors[1], followers.inclination_rad)
    )
    return np.asarray(_BURN_FACTOR * sum(costs))


class Prices:
    """The estimate is too slow for thousands of orbits, so it is made on a grid of pendulums."""

    def __init__(
        self, scenario: Scenario, followers: list[Spacecraft], node_rad: float, along_m: float
    ) -> None:
        from scipy.interpolate import RegularGridInterpolator

        self._reach = np.array([node_rad, along_m])
        shares = np.linspace(-1, 1, _GRID)
        grid = self._reach * np.stack(np.meshgrid(shares, shares, indexing="ij"), -1).reshape(-1, 2)
        leader = to_state(scenario.leader.elements)
        states = np.vstack(
            [leader, copies(leader, true_pole(scenario), grid[:, 0], grid[:, 1], under_j2=True)]
        )
        first = scenario.vehicle(0).spacecraft
        each = (upkeep_of(scenario, states, [first] + [craft] * len(grid)) for craft in followers)
        costs = np.max([[one.dv_per_year_m_s for one in found] for found in each], axis=0)
        self._table = RegularGridInterpolator((shares, shares), costs.reshape(_GRID, _GRID))

    def of(self, leader: Elements, followers: Elements) -> Array:
        """Δv a year, for elements about the true pole."""
        node = _wrapped(followers.raan_rad - leader.raan_rad)
        lead = _mean_latitude(followers) - _mean_latitude(leader)
        along_m = leader.a_m * _wrapped(lead - lead_at_node(leader.inclination_rad, node))
        shares = np.clip(np.column_stack([node, along_m]) / self._reach, -1, 1)
        return np.asarray(self._table(shares) + turning_prices(leader, followers))


def _mean_latitude(orbit: Elements) -> Array:
    return orbit.argp_rad + true_to_mean(orbit.true_anomaly_rad, orbit.e)


def _wrapped(angle: Array | float) -> Array:
    return np.asarray(np.angle(np.exp(1j * angle)))
