"""Flies lifetimes, and judges their files with code of its own."""

import contextlib
from unittest import mock

import brahe
import numpy as np
import polars as pl

from ground.run_folder import STATE
from hil.float32.loader import load
from sim.astro import frames
from sim.lifetime import onboard
from sim.lifetime.flight import Lifetime
from sim.scenario import parse_scenario

DAY_S = 86400
PEARLS = {"kind": "string-of-pearls", "along_track_km": [-300, 300]}
SPECK = {"size_m": [1e-4] * 3, "centre_of_mass_m": [0, 0, 0]}  # no air or light can push it


def scenario_with(**tables):
    return parse_scenario({"plant": "perturbed", "formation": PEARLS} | tables)


def lifetime(folder, days, deploy=False, every_s=600, has_lumps=True, **tables):
    job = Lifetime(
        scenario_with(**tables), days, deploy=deploy, every_s=every_s, has_lumps=has_lumps
    )
    return job.fly(folder)


def orbits(folder):
    """Times, and (time, satellite, 6) states."""
    rows = pl.read_csv(folder / "orbits.csv")
    t_s = rows["t_s"].unique(maintain_order=True).to_numpy()
    return t_s, rows[STATE].to_numpy().reshape(len(t_s), -1, 6)


def ahead_km(states, sat, of=0):
    """Along the other's track."""
    heading = states[:, of, 3:] / np.linalg.norm(states[:, of, 3:], axis=-1, keepdims=True)
    return np.vecdot(states[:, sat, :3] - states[:, of, :3], heading) / 1e3


def nodes_deg(epoch, state):
    """Of (satellite, 6), from the first one's, about the true pole."""
    pole = frames.itrf_to_gcrf(epoch, 0)[0, :, 2]
    node = np.cross(pole, np.cross(state[:, :3], state[:, 3:]))
    return np.degrees(np.arctan2(np.cross(node[0], node) @ pole, node @ node[0]))


def by_brahe(epoch, start, t_s, impulses=(), **forces):
    """Under EGM2008 to degree and order 4, the Sun and the Moon. Impulses are (time, Δv)."""
    brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
    model = brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration(degree=4, order=4),
        third_body=[
            brahe.ThirdBodyConfiguration(body, brahe.EphemerisSource.LowPrecision)
            for body in (brahe.ThirdBody.SUN, brahe.ThirdBody.MOON)
        ],
        **forces,
    )
    date = epoch.year, epoch.month, epoch.day, epoch.hour, epoch.minute, float(epoch.second)
    first = brahe.Epoch.from_datetime(*date, 0.0, brahe.TimeSystem.UTC)
    settings = brahe.NumericalPropagationConfig.high_precision()
    state, now_s = np.array(start), 0.0
    for then_s, dv in [*impulses, (t_s, np.zeros(3))]:
        if then_s > now_s:
            flight = brahe.NumericalOrbitPropagator(first + now_s, state, settings, model, None)
            flight.propagate_to(first + float(then_s))
            state, now_s = np.array(flight.current_state()), float(then_s)
        state[3:] += dv
    return state


@contextlib.contextmanager
def in_32_bits():
    """Each satellite of a lifetime runs the flight code in a board's floats."""
    messages, narrow = load("flight.wire.msgpack"), load("flight.maintenance.routine")

    def make(spec, sat, gnss, leadership, attitude, may_thrust, port, earth, *others):
        own_earth = load("flight.navigation.earth").Earth(0.0, earth.j2)
        own_earth.pole = earth.pole
        spec = messages.unpack(messages.pack(spec))
        return narrow.make_maintainer(
            spec, sat, gnss, leadership, attitude, may_thrust, port, own_earth, *others
        )

    with mock.patch.object(onboard, "make_maintainer", make):
        yield
