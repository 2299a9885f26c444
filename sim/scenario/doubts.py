"""What to warn of in a scenario that can be flown."""

from collections.abc import Iterator

import numpy as np

from sim.astro.elements import mean_motion
from sim.formation.approach import closest_approaches
from sim.formation.states import figure_of
from sim.scenario.checks import LOW_PERIGEE_KM, perigees_of
from sim.tables.model import Scenario
from sim.tables.vehicle import Vehicle

CLOSE_M = 1000.0
CLOSE_WITH_KEEPING_M = 10.0
_DRIFT_WORTH_A_WARNING_M = 100.0  # of semi-major axis, which is 14 km a day in low orbit
_MOST_NAMED = 5
_WRONG_UNIT_TIMES = 100.0
_AT_THE_EARTH = 0.7  # the cosine of 45°


def scenario_warnings(scenario: Scenario) -> list[str]:
    """What a user should know before flying it, a sentence each."""
    checks = (
        _low_perigees, _close_approaches, _drifters, _rounded_leader, _late_faults,
        _needless_outages, _odd_vehicles, _stock_receivers,
    )  # fmt: skip
    return [*scenario._file_warnings, *(text for check in checks for text in check(scenario))]


def _low_perigees(scenario: Scenario) -> list[str]:
    perigees_km = perigees_of(scenario)
    low = [f"{k} ({km:.0f} km)" for k, km in enumerate(perigees_km) if km < LOW_PERIGEE_KM]
    if not low:
        return []
    return [
        f"low perigee: satellite {some(low)}; below {LOW_PERIGEE_KM:g} km a real one would soon "
        f"re-enter, but the {scenario.plant} plant has no drag"
    ]


def _close_approaches(scenario: Scenario) -> list[str]:
    limit_m = CLOSE_WITH_KEEPING_M if scenario.keeping.enabled else CLOSE_M
    pairs = [
        f"{near.first} and {near.second} ({near.distance_m:.0f} m at t = {near.t_s:.0f} s)"
        for near in closest_approaches(scenario, scenario.leader.period_s)
        if near.distance_m < limit_m
    ]
    return [f"close approach, under {limit_m:g} m: satellites {some(pairs)}"] if pairs else []


def _drifters(scenario: Scenario) -> list[str]:
    height_m = figure_of(scenario).height_m
    km_per_day = 1.5 * mean_motion(scenario.leader.a_m) * np.abs(height_m) * 86.4
    drifting = np.flatnonzero(np.abs(height_m) > _DRIFT_WORTH_A_WARNING_M)
    if scenario.plant == "perturbed" or not drifting.size:
        return []  # under J2 it is the mean axes that matter, not these osculating ones
    named = some([f"{k + 1} ({km_per_day[k]:.0f} km a day)" for k in drifting])
    return [f"drift: satellite {named}; its semi-major axis is not the leader's"]


def _rounded_leader(scenario: Scenario) -> list[str]:
    if scenario.plant != "hcw" or scenario.leader.e == 0:
        return []
    return [f"the hcw plant flies the leader on a circle, not at e = {scenario.leader.e:.2g}"]


def _late_faults(scenario: Scenario) -> list[str]:
    late = [
        f"{fault.kind} at {fault.at_s:g} s"
        for fault in scenario.fault
        if fault.at_s > scenario.duration_s
    ]
    return [f"the run ends before these faults: {some(late)}"] if late else []


def _needless_outages(scenario: Scenario) -> list[str]:
    outages = {fault.sat for fault in scenario.fault if fault.kind == "tracker-outage"}
    bare = [str(sat) for sat in sorted(outages) if not scenario.vehicles[sat].sensors.tracker_axes]
    return [f"a tracker-outage does nothing: satellite {some(bare)} has no tracker"] if bare else []


def _stock_receivers(scenario: Scenario) -> list[str]:
    receivers = sorted({one.parts.sensors.get("gnss", "") for one in scenario.vehicles} - {""})
    return [
        f'gnss = "{name}" is modelled without the export limit of 515 m/s and 18 km: a stock '
        "module gives no fix in orbit, so buy one that is sold without it"
        for name in receivers
    ]


def _odd_vehicles(scenario: Scenario) -> list[str]:
    sats: dict[str, list[str]] = {}
    for sat, vehicle in enumerate(scenario.vehicles):
        for oddity in _oddities(vehicle):
            sats.setdefault(oddity, []).append(str(sat))
    return [f"satellite {some(named)}: {oddity}" for oddity, named in sats.items()][:_MOST_NAMED]


def _oddities(vehicle: Vehicle) -> Iterator[str]:
    craft, sensors = vehicle.spacecraft, vehicle.sensors
    moments = float(np.trace(craft.inertia_matrix))
    ratio = moments / (craft.mass_kg * sum(side * side for side in craft.size_m) / 6)
    if not 1 / _WRONG_UNIT_TIMES < ratio < _WRONG_UNIT_TIMES:
        yield (
            f"inertia_kg_m2 is {ratio:.3g} times that of an even box of its mass_kg and size_m; "
            "check the units"
        )
    if (believed := vehicle.flight.inertia_matrix) is not None:
        ratio = float(np.trace(believed)) / moments
        if not 0.1 < ratio < 10:
            yield f"flight.inertia_kg_m2 is {ratio:.3g} times the spacecraft's; check the units"
    if sensors.tracker_blinding and sensors.trackers:
        alignment = min(np.dot(axis, craft.payload) for axis in sensors.trackers)
        if alignment > _AT_THE_EARTH:
            yield "tracker_axes all look along payload_axis, where the Earth blinds them"


def some(items: list[str]) -> str:
    more = len(items) - _MOST_NAMED
    return ", ".join(items[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
