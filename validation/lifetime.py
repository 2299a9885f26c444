"""Wide formations for a year, and their orbits against brahe and against `run`.

python validation/lifetime.py [holding] [deploying] [faults] [floats] [optimised] [brahe] [run]
"""

import subprocess
import sys
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import brahe
import numpy as np
import polars as pl
import pymsis
from harness import chosen, varied

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.lifetime import DAY_S, SPECK, by_brahe, in_32_bits, orbits

from ground.run_folder import STATE
from hil.board.runtime import MicroPythonRuntime
from sim.lifetime.flight import Lifetime
from sim.run import fly
from sim.scenario import load_scenario

SCRATCH = TemporaryDirectory()
FOLDER = Path(SCRATCH.name)
OFF = {"method": "none"}


def check(label, scenario, days, most_dv_m_s, deploy=False):
    summary = Lifetime(scenario, days, deploy=deploy, every_s=DAY_S).fly(FOLDER)
    dv_m_s = [one["dv_m_s"] for one in summary["satellites"][1:]]
    burns = max(one["burns"] for one in summary["satellites"])
    deployed = f", deployed on day {summary['deployed_day']:.1f}" if summary["deployed_day"] else ""
    print(
        f"{label}: {summary['max_view_error_deg'] or np.nan:.2f}°, "
        f"{summary['closest_approach']['distance_m'] / 1e3:.1f} km, {min(dv_m_s):.2f} to "
        f"{max(dv_m_s):.2f} m/s in at most {burns} burns{deployed}. {summary['failure'] or ''}",
        flush=True,
    )
    return summary["passed"] and max(dv_m_s) <= most_dv_m_s


def holding():
    yield check("pendulum-9, a year", varied("pendulum-9"), 365, 1)
    yield check("pearls, a year", varied("string-of-pearls"), 365, 1)
    yield check(
        "pearls by drag", varied("string-of-pearls", maintenance={"method": "drag"}), 365, 0
    )


def deploying():
    for seed in (1, 2, 3):
        yield check(
            f"pearls, seed {seed}", varied("string-of-pearls", seed=seed), 35, 1, deploy=True
        )
    yield check("pendulum-9", varied("pendulum-9"), 370, 60, deploy=True)


def faults():
    listed = [
        {"kind": "satellite-lost", "sat": 0, "at_s": 20.0 * DAY_S},
        {"kind": "reboot", "sat": 1, "at_s": 40.0 * DAY_S},
        {"kind": "link-outage", "sat": 4, "at_s": 50.0 * DAY_S, "duration_s": 10.0 * DAY_S},
        {"kind": "satellite-lost", "sat": 1, "at_s": 180.0 * DAY_S},
    ]
    yield check("pendulum-9, losing two leaders", varied("pendulum-9", fault=listed), 365, 1)


def floats():
    trio = {"kind": "pendulum", "delta_raan_deg": [9.2, -3], "along_track_km": [45, 1335]}
    for label, context in (("64", nullcontext), ("32", in_32_bits)):
        with context():
            yield check(
                f"three for 90 days, {label} bits", varied("pendulum-9", formation=trio), 90, 0.25
            )
    high = {"kind": "elements", "satellite": [{"altitude_km": 600.5, "true_anomaly_deg": 2.5}]}
    scenario = varied(
        "string-of-pearls", plant="perturbed", formation=high, maintenance={}, duration_s=9500.0
    )
    for label, runtime in (("CPython", []), ("MicroPython", [MicroPythonRuntime()])):
        summary = fly(scenario, attachments=runtime)
        dv_m_s = summary["maintenance"]["satellites"][1]["dv_m_s"]
        print(f"a follower 500 m too high, in `run` under {label}: {dv_m_s:.3f} m/s")
        yield summary["passed"] and dv_m_s > 0.2


def optimised():
    search = "design", "ellipse-9", "--optimise", "--max-dv-per-year", "1", "--no-report"
    command = [sys.executable, "-P", "-m", "ground.cli", *search, "--out", FOLDER / "best"]
    subprocess.run(command, check=True, capture_output=True)
    yield check("the optimiser's winner", load_scenario(FOLDER / "best/scenario.toml"), 365, 1)


def misses_m(ours, theirs):
    """The worst satellite's, and the worst follower's relative to the leader."""
    miss = ours[..., :3] - theirs[..., :3]
    relative = miss[..., 1:, :] - miss[..., :1, :]
    return np.linalg.norm(miss, axis=-1).max(), np.linalg.norm(relative, axis=-1).max(initial=0)


def against_brahe():
    """brahe has spheres and NRLMSISE-00. So ours are cubes at their own nadirs, in that air."""
    brahe.set_global_space_weather_provider(
        brahe.StaticSpaceWeatherProvider.from_values(3.0, 15.0, 150.0, 150.0, 100)
    )
    value = brahe.ParameterSource.value
    surfaces = {  # a cube's mean area, to air that turns with the Earth, and to the Sun
        "drag": brahe.DragConfiguration(
            brahe.AtmosphericModel.NRLMSISE00, value(0.0417), value(2.2)
        ),
        "srp": brahe.SolarRadiationPressureConfiguration(
            value(0.06), value(1.0), brahe.EclipseModel.CONICAL
        ),
        "mass": value(10.0),
    }
    cube = {"size_m": [0.2] * 3, "specular": 0.0, "diffuse": 0.0}
    calculate = pymsis.calculate
    older_air = mock.patch("pymsis.calculate", lambda *given, version: calculate(*given, version=0))
    cases = [
        ("gravity, Sun and Moon", "pendulum-9", SPECK, {}, 100),
        ("with drag and sunlight", "string-of-pearls", cube, surfaces, 30e3),
    ]
    for label, name, body, forces, limit_m in cases:
        scenario = varied(name, maintenance=OFF, spacecraft=body, target={"kind": "own-nadir"})
        with older_air:
            Lifetime(scenario, 30, every_s=30 * DAY_S).fly(FOLDER)
        (first, last), sats = orbits(FOLDER)[1], [0, 1, 7]
        flight = partial(by_brahe, scenario.epoch, t_s=30 * DAY_S, **forces)
        absolute, relative = misses_m(last[sats], np.array([flight(first[sat]) for sat in sats]))
        print(f"30 days from brahe, {label}: {absolute:.0f} m; from the leader, {relative:.0f} m")
        if forces:
            moved_m = misses_m(last[:1], flight(first[0], **dict.fromkeys(forces))[None])[0]
            print(f"  they move the leader by {moved_m:.0f} m")
        yield absolute < limit_m


def against_run():
    scenario = varied("pendulum-9", maintenance=OFF, duration_s=float(DAY_S))
    fly(scenario, FOLDER / "run")
    rows = pl.scan_csv(FOLDER / "run/truth.csv").filter(pl.col("t_s") % 600 == 0).select(STATE)
    flown = rows.collect().to_numpy().reshape(-1, scenario.satellite_count, 6)
    for label, has_lumps, limit_m in (
        ("--j2-only", False, 10),
        ("gravity to degree 4", True, 4000),
    ):
        Lifetime(scenario, 1, has_lumps=has_lumps).fly(FOLDER)
        absolute, relative = misses_m(orbits(FOLDER)[1], flown)
        print(f"a day from `run`, {label}: {absolute:.1f} m; from the leader, {relative:.1f} m")
        yield relative < limit_m


if __name__ == "__main__":
    own = holding, deploying, faults, floats, optimised
    parts = chosen(*own, brahe=against_brahe, run=against_run)
    results = [passed for part in parts for passed in part()]
    sys.exit(0 if all(results) else "a figure is out of bounds")
