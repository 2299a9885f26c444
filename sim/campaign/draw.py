"""A case is a plain scenario, drawn from the campaign's seed and the case's number alone."""

import math
import random
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from flight.maths.quaternion import rotate
from sim.arrays import Array
from sim.campaign.measures import dispersion_of
from sim.errors import InputError
from sim.scenario import Scenario, parse_scenario
from sim.tables.dispersion import Dispersion, RandomFault
from sim.tables.fault import Fault
from sim.tables.section import BadKey

Table = dict[str, Any]


def draw_case(scenario: Scenario, case: int) -> Scenario:
    def dice(topic: str) -> random.Random:
        # A stream for each topic, so that editing one leaves the others' draws alone. Python
        # promises that random() repeats in every version; numpy's generators do not.
        return random.Random(f"{scenario.seed} {case} {topic}")

    dispersion = dispersion_of(scenario)
    table = scenario.model_dump(exclude={"dispersion"})
    table["name"] = f"{scenario.name[:180]}-case-{case}"
    table["seed"] = int(dice("seed").random() * 2**31)
    for key, between in dispersion.uniform.items():
        _set(table, key, _uniform(dice(key), between))
    if dispersion.inertia_percent or dispersion.principal_axes_deg:
        _disperse_inertia(table, scenario, partial(dice, "inertia"))
    for index, fault in enumerate(dispersion.fault):
        if (fault_dice := dice(f"fault {index}")).random() < fault.chance:
            table["fault"].append(_fault(fault_dice, fault, scenario))
    if (tumble_dice := dice("tumble")).random() < dispersion.tumble_chance:
        rate_deg_s = _uniform(tumble_dice, dispersion.tumble_deg_s)
        table["initial"] = {"attitude": "random", "rate_deg_s": rate_deg_s}
    if table["initial"]["rate_deg_s"] > 0:
        _allow_for_detumbling(table, scenario)
    return parse_scenario(table)


def describe(case: Scenario, scenario: Scenario) -> dict[str, float | str]:
    """What was drawn for a case of that scenario."""
    dispersion, table = dispersion_of(scenario), case.model_dump()
    drawn: dict[str, float | str] = {"seed": case.seed}
    for dotted_key in dispersion.uniform:
        section, key = dotted_key.split(".")
        drawn[dotted_key] = table[section][key]
    if dispersion.inertia_percent or dispersion.principal_axes_deg:
        for axis, moment in zip("xyz", case.spacecraft.inertia_matrix.diagonal(), strict=True):
            drawn[f"inertia_{axis}{axis}_kg_m2"] = float(moment)
    drawn["tumble_deg_s"] = case.initial.rate_deg_s
    drawn["faults"] = "; ".join(map(_in_words, sorted(case.fault, key=lambda fault: fault.at_s)))
    return drawn


def _in_words(fault: Fault) -> str:
    axis = f" ({fault.part})" if fault.part else ""
    lasting = f" for {fault.duration_s:.0f} s" if fault.duration_s else ""
    return f"{fault.kind}{axis} on {fault.sat} at {fault.at_s:.0f} s{lasting}"


def check_dispersion(scenario: Scenario) -> None:
    """Refuses at once what would otherwise spoil case after case."""
    dispersion = dispersion_of(scenario)
    if scenario.settle_s >= scenario.duration_s:
        raise BadKey("settle_s", "leaves nothing to judge: it must be less than duration_s")
    for key, between in dispersion.uniform.items():
        for value in between:
            table = scenario.model_dump()
            _set(table, key, value)
            try:
                parse_scenario(table)
            except InputError as error:
                raise BadKey(("dispersion", "uniform", key), f"at {value:g}, {error}") from None
    for index, fault in enumerate(dispersion.fault):
        path = "dispersion", "fault", index
        if fault.sat is not None and fault.sat >= scenario.satellite_count:
            raise BadKey((*path, "sat"), f"there is no satellite {fault.sat}")
        if fault.at_s and fault.at_s[1] >= scenario.duration_s:
            raise BadKey((*path, "at_s"), f"must be before the end, at {scenario.duration_s:g} s")
        example = _fault(random.Random(0), fault, scenario)
        try:
            parse_scenario(scenario.model_dump() | {"fault": [example]})
        except InputError as error:
            raise BadKey((*path, "kind"), str(error).partition("kind: ")[2] or str(error)) from None


def _set(table: Table, dotted_key: str, value: float) -> None:
    section, key = dotted_key.split(".")
    table[section][key] = value
    if dotted_key == "leader.altitude_km":
        table[section].pop("a_km", None)


def _uniform(dice: random.Random, between: list[float]) -> float:
    """Rounded to six digits, so that the case's file is easy to read."""
    low, high = between
    return min(max(float(f"{low + (high - low) * dice.random():.6g}"), low), high)


def _disperse_inertia(table: Table, scenario: Scenario, dice: Callable[[], random.Random]) -> None:
    """The flight code keeps the nominal. A satellite with an inertia of its own errs alike."""
    owners = [(table, scenario.spacecraft, scenario.flight)]
    for own in table["satellite"]:
        if "inertia_kg_m2" in own.get("spacecraft", {}):
            vehicle = scenario.vehicle(own["sat"])
            owners.append((own, vehicle.spacecraft, vehicle.flight))
    for own, spacecraft, flight in owners:
        believed = flight.inertia_kg_m2 or spacecraft.inertia_kg_m2
        own.setdefault("flight", {})["inertia_kg_m2"] = believed
        true = _inertia(dice(), spacecraft.inertia_matrix, dispersion_of(scenario))
        own["spacecraft"]["inertia_kg_m2"] = true


def _inertia(dice: random.Random, nominal: Array, dispersion: Dispersion) -> list[list[float]]:
    share = dispersion.inertia_percent / 100
    moments, axes = np.linalg.eigh(nominal)
    moments *= [_uniform(dice, [1 - share, 1 + share]) for _ in range(3)]
    moments = np.minimum(moments, 0.9999 * (moments.sum() - moments))  # as in any rigid body

    half_turn = math.radians(dispersion.principal_axes_deg) * dice.random() / 2
    z, longitude = 2 * dice.random() - 1, math.tau * dice.random()
    across, s = math.sqrt(1 - z * z), math.sin(half_turn)
    x, y = across * math.cos(longitude), across * math.sin(longitude)
    turn = (s * x, s * y, s * z, math.cos(half_turn))
    turned = np.array([rotate(turn, tuple(axis)) for axis in axes.T.tolist()])
    inertia = turned.T * moments @ turned
    digits = 7 - math.floor(math.log10(moments.max()))
    return np.round((inertia + inertia.T) / 2, digits).tolist()  # type: ignore[no-any-return]


def _fault(dice: random.Random, fault: RandomFault, scenario: Scenario) -> Table:
    any_sat = int(dice.random() * scenario.satellite_count)
    drawn: Table = {"kind": fault.kind, "sat": any_sat if fault.sat is None else fault.sat}
    drawn["at_s"] = _uniform(dice, fault.at_s or [scenario.settle_s, scenario.duration_s])
    if fault.duration_s:
        drawn["duration_s"] = _uniform(dice, fault.duration_s)
    if fault.kind == "serial-noise":
        drawn["fraction"] = _uniform(dice, fault.fraction)
    if fault.kind == "wheel-failed":
        wheels = scenario.vehicle(drawn["sat"]).wheels
        index = int(dice.random() * len(wheels.names))
        drawn |= {"wheel": index + 1} if wheels.axes else {"axis": wheels.names[index]}
    if fault.kind == "thruster-stuck":
        drawn["axis"] = "xyz"[int(dice.random() * 3)]
    return drawn


def _allow_for_detumbling(table: Table, scenario: Scenario) -> None:
    """Scoring starts when detumbling must be over, and the rest of the timeline moves with it."""
    orbits = dispersion_of(scenario).limits.detumble_orbits
    allowed_s = math.ceil(orbits * parse_scenario(table).leader.period_s)
    delay_s = max(allowed_s - scenario.settle_s, 0.0)
    table["settle_s"] += delay_s
    table["duration_s"] += delay_s
    if scenario.keeping.enabled:
        table["keeping"]["settle_s"] += delay_s
    for event in table["fault"] + table["command"]:
        for key in event.keys() & {"at_s", "execute_at_s"}:
            event[key] = round(event[key] + delay_s, 6)
