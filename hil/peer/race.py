"""Flies ellipse-9 in each program by turns, each time in a new process."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from flight.constants import CYCLE_S, EARTH_RADIUS, MU
from sim.build import is_compiled
from sim.errors import InputError, RunError
from sim.formation.states import initial_states
from sim.scenario import Scenario, load_scenario
from sim.tables.vehicle import Vehicle

SCENARIO = "ellipse-9"
ROUNDS = 5
_POINTS_WITHIN_ARCMIN = 10.0
_MEASURES = {
    "loop_us_per_sat_step": "loop, µs per satellite-step",
    "process_s": "whole process, s",
    "rms_arcmin": "pointing, arcmin RMS",
}

Result = dict[str, Any]


def compare(show_progress: Callable[[float], None] = lambda rounds: None) -> Result:
    """Medians for each side, and of the ratios within each round: Basilisk's over ours."""
    try:
        peer_version = version("bsk")
    except PackageNotFoundError:
        raise InputError("Basilisk is missing; in a clone, run: pip install '.[bsk]'") from None
    scenario = load_scenario(SCENARIO)
    ours, theirs = [], []
    for done in range(ROUNDS):
        ours.append(_fly_boresight())
        theirs.append(_fly_basilisk(scenario))
        show_progress(done + 1)
    for name, runs in (("Boresight", ours), ("Basilisk", theirs)):
        if not all(run["rms_arcmin"] < _POINTS_WITHIN_ARCMIN for run in runs):
            raise RunError(f"{name} did not hold the target, so its time means nothing")
    return {
        "scenario": SCENARIO,
        "rounds": ROUNDS,
        "boresight": {"compiled": is_compiled(), **_medians(ours)},
        "basilisk": {"version": peer_version, **_medians(theirs)},
        "ratio": {
            name: median(peer[key] / own[key] for own, peer in zip(ours, theirs, strict=True))
            for name, key in (("loop", "loop_us_per_sat_step"), ("process", "process_s"))
        },
    }


def rows(result: Result) -> list[list[str]]:
    """What, ours, Basilisk's, and the ratio."""
    ratios = [f"{result['ratio']['loop']:.2f}", f"{result['ratio']['process']:.2f}", ""]
    return [
        [label, f"{result['boresight'][key]:.2f}", f"{result['basilisk'][key]:.2f}", ratio]
        for (key, label), ratio in zip(_MEASURES.items(), ratios, strict=True)
    ]


def _medians(runs: list[Result]) -> Result:
    return {key: median(run[key] for run in runs) for key in _MEASURES}


def _fly_boresight() -> Result:
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "ground.cli", "run", SCENARIO, "--out", folder, "--no-report", "--json"]
        summary, seconds = _timed("Boresight", command)
    return {**summary["timing"], **summary["pointing"], "process_s": seconds}


def _fly_basilisk(scenario: Scenario) -> Result:
    job = {
        "states": np.reshape(initial_states(scenario), (-1, 2, 3)).tolist(),
        "duration_s": scenario.duration_s,
        "settle_s": scenario.settle_s,
        "cycle_s": CYCLE_S,
        "mu": MU,
        "earth_radius_m": EARTH_RADIUS,
        "vehicles": list(map(_data_sheet, scenario.vehicles)),
    }
    script = Path(__file__).with_name("basilisk_job.py")
    result, seconds = _timed("Basilisk", [str(script)], json.dumps(job))
    steps = scenario.satellite_count * scenario.duration_s / CYCLE_S
    return {
        "loop_us_per_sat_step": result["loop_s"] * 1e6 / steps,
        "process_s": seconds - result["scoring_s"],  # our check of it is not its cost
        "rms_arcmin": result["rms_arcmin"],
    }


def _data_sheet(vehicle: Vehicle) -> Result:
    spacecraft, wheels = vehicle.spacecraft, vehicle.wheels
    return {
        "payload_axis": spacecraft.payload,
        "mass_kg": spacecraft.mass_kg,
        "inertia_kg_m2": spacecraft.inertia_matrix.tolist(),
        "wheel_axes": wheels.directions,
        "rotor_inertia_kg_m2": wheels.rotor_inertia_kg_m2,
        "torque_limit_n_m": wheels.torque_limit_mnm / 1000,
        "bandwidth_rad_s": vehicle.flight.bandwidth_rad_s,
    }


def _timed(name: str, arguments: list[str], given: str = "") -> tuple[Result, float]:
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-P", *arguments], input=given, capture_output=True, text=True
    )
    seconds = time.perf_counter() - started
    if done.returncode:
        raise RunError(f"{name}'s run failed: {done.stderr.strip()[-300:]}")
    return json.loads(done.stdout[done.stdout.index("{") :]), seconds  # Basilisk may log first
