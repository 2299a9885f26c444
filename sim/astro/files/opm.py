"""Reads a CCSDS Orbit Parameter Message: its state vector, and any manoeuvres.

The Keplerian elements, the spacecraft's data and the covariance are passed over.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np

from flight.constants import MU
from sim.astro.elements import propagate
from sim.astro.files.ageing import REENTRY_RADIUS_M
from sim.astro.files.conventions import (
    STATE_UNITS,
    check_metadata,
    checked_states,
    read_time,
    seconds_since,
    to_gcrf,
)
from sim.astro.files.fields import Block, Field, as_block
from sim.astro.files.state_vector import Impulse, StateVector
from sim.errors import InputError

MAX_MANOEUVRES = 1000

_LOCAL_FRAMES = {"RTN": "RTN", "RSW": "RTN", "QSW": "RTN", "RIC": "RTN", "TNW": "TNW"}


def parse_opm(fields: Iterable[Field]) -> StateVector:
    groups: list[list[Field]] = [[]]  # the state and its metadata, then each manoeuvre
    for field in fields:
        if field.key == "MAN_EPOCH_IGNITION":
            if len(groups) > MAX_MANOEUVRES:
                raise InputError(f"{field.place}: over the limit of {MAX_MANOEUVRES:,} manoeuvres")
            groups.append([])
        elif field.key.startswith("MAN_") and len(groups) == 1:
            raise InputError(f"{field.place}: a manoeuvre must start with MAN_EPOCH_IGNITION")
        groups[-1 if field.key.startswith("MAN_") else 0].append(field)
    block, *manoeuvres = map(as_block, groups)
    check_metadata(block)
    epoch, leap_s = read_time(block["EPOCH"], block)
    numbers = [block[key].number(unit) for key, unit in STATE_UNITS.items()]
    r, v = checked_states([numbers], [block["X"].place], "OPM")
    state = np.hstack(to_gcrf(block["REF_FRAME"], epoch, np.full(1, float(leap_s)), r, v))[0]
    radius_m = np.linalg.norm(state[:3])
    if radius_m <= REENTRY_RADIUS_M or state[3:] @ state[3:] >= 2 * MU / radius_m:
        problem = "below 60 km" if radius_m <= REENTRY_RADIUS_M else "fast enough to escape"
        raise InputError(f"{block['X'].place}: this state is {problem}, so it is no orbit")
    if leap_s:  # which a datetime cannot hold, so start a second later
        epoch, state = epoch + timedelta(seconds=1), propagate(state, 1.0)
    impulses = sorted((_impulse(one, block, epoch) for one in manoeuvres), key=lambda i: i.age_s)
    identifier = block.text("OBJECT_ID")
    name = block.text("OBJECT_NAME") or identifier or "unnamed"
    return StateVector(name, identifier, epoch, state, [i for i in impulses if i.age_s >= 0])


def _impulse(manoeuvre: Block, meta: Block, epoch: datetime) -> Impulse:
    """At the middle of the burn."""
    age_s = seconds_since(epoch, manoeuvre["MAN_EPOCH_IGNITION"], meta)
    age_s += manoeuvre["MAN_DURATION"].number("s") / 2
    dv_km_s = np.array([manoeuvre[f"MAN_DV_{k}"].number("km/s") for k in (1, 2, 3)])
    if abs(dv_km_s).max() > 10:
        raise InputError(f"{manoeuvre.place}: this manoeuvre is too great; an OPM is in km/s")
    frame, dv_m_s = manoeuvre["MAN_REF_FRAME"], 1e3 * dv_km_s
    if local := _LOCAL_FRAMES.get(frame.text.upper().partition("_")[0]):
        return Impulse(age_s, local, dv_m_s)
    turned = to_gcrf(frame, epoch, np.zeros(1), np.zeros((1, 3)), dv_m_s[None])[1]
    return Impulse(age_s, "GCRF", turned[0])
