"""Wheel sizing for spacecraft other than the default one."""

import numpy as np
import polars as pl
import pytest
from scipy.spatial.transform import Rotation

from ground.design.candidates import Space
from ground.design.optimise import sun_synchronous
from ground.design.settings import Limits, Settings
from ground.design.study import study
from ground.design.summary import summarise
from ground.design.tables import tables
from ground.design.track import Track
from ground.design.wheels import wheel_loads
from sim.orbit.truth import propagate_cluster
from sim.run import fly
from sim.scenario import load_scenario, parse_scenario

BRIEF = Settings(days=0.1)
SKEWED = [[1, 0, 0.5], [0.2, 1, 0], [0, -0.6, 1]]
PYRAMID = [[1, 0, 1], [0, 1, 1], [-1, 0, 1], [0, -1, 1]]
INERTIA = [[0.3, 0.02, 0], [0.02, 0.4, -0.03], [0, -0.03, 0.2]]


def overhead(**tables):
    """Three satellites, in the fast part of a pass."""
    table = load_scenario("ground-pass").model_dump()
    table["leader"]["true_anomaly_deg"] += 32
    table |= {"duration_s": 160, "formation": {"boresight_deg": [20], "per_ring": 2}}
    return parse_scenario(table | tables)


def loads(scenario):
    t_s = np.arange(0.0, scenario.duration_s + 1)
    return wheel_loads(Track(scenario, t_s, propagate_cluster(scenario, t_s)))[0]


def test_the_figures_are_those_of_a_flight(tmp_path):
    quiet = {"tracker_cross_arcsec": 1, "tracker_roll_arcsec": 1, "gyro_walk_deg_sqrt_h": 0.01}
    scenario = overhead(
        plant="kepler",
        sensors=quiet | {"gnss_position_m": 0, "gnss_velocity_m_s": 0},
        spacecraft={"payload_axis": [1, 2, -2]},
        satellite=[
            {"sat": 1, "wheels": {"axes": SKEWED, "momentum_mnms": 20}},
            {
                "sat": 2,
                "spacecraft": {"payload_axis": [0, 0, 1], "inertia_kg_m2": INERTIA},
                "wheels": {"axes": PYRAMID, "momentum_mnms": 30, "torque_limit_mnm": 2},
            },
        ],
    )
    fly(scenario, tmp_path)
    truth, designed = pl.read_csv(tmp_path / "truth.csv"), loads(scenario)
    for sat, vehicle in enumerate(scenario.vehicles):
        rows, wheels = truth.filter(sat=sat), vehicle.wheels
        rpm = rows.select(f"wheel_{name}_rpm" for name in wheels.names).to_numpy()
        axes = np.array(wheels.directions)
        held = 1e3 * wheels.momentum_per_rpm * rpm @ axes  # four wheels' idling cancels here
        # A run starts with its wheels at rest, so it carries the momentum of its first rate.
        attitude = Rotation.from_quat(rows["q_x", "q_y", "q_z", "q_w"].to_numpy())
        first = 1e3 * vehicle.spacecraft.inertia_matrix @ rows.select("^w_.*$").row(0)
        parts = (held - attitude.inv().apply(attitude[0].apply(first))) @ np.linalg.pinv(axes)
        momentum = abs(parts).max(axis=1)[20:]
        assert designed.momentum_mnms[20:, sat] == pytest.approx(momentum, rel=0.01)
        torque = abs(parts[10:] - parts[:-10]).max(axis=1)[15:] / 10
        assert designed.torque_mnm[20:-5, sat].max() == pytest.approx(torque.max(), rel=0.05)


def test_a_satellite_that_rolls_is_sized_for_its_worst_roll():
    def peaks(roll, blinding, tracker=(0, 0, 1)):
        turn = Rotation.from_rotvec([roll, 0, 0]).as_matrix()
        scenario = overhead(
            duration_s=8,
            spacecraft={"inertia_kg_m2": (turn @ INERTIA @ turn.T).tolist()},
            wheels={"axes": (PYRAMID @ turn.T).tolist()},
            sensors={"tracker_blinding": blinding, "tracker_axes": [list(tracker)]},
        )
        return np.array(loads(scenario))[:, 4]

    steady = np.array([peaks(roll, False) for roll in np.radians(range(0, 360, 10))])
    assert peaks(0, True) == pytest.approx(steady.max(axis=0), rel=0.005)
    assert (steady.max(axis=0) > 1.1 * steady.min(axis=0)).all()
    assert peaks(0, True, (-1, 0, 0)) == pytest.approx(steady[0])  # no roll moves this tracker


def test_each_satellite_is_held_to_its_own_wheels():
    small = {"sat": 2, "wheels": {"momentum_mnms": 2}, "flight": {"max_wheel_rpm": 5000}}
    summary = summarise(study(overhead(satellite=[small]), BRIEF))
    satellites = summary["satellites"]
    assert [one["momentum_limit_mnms"] for one in satellites] == pytest.approx([11.8, 11.8, 1])
    assert [one["momentum_margin"] > 0 for one in satellites] == [True, True, False]
    (needed,) = (one for one in summary["requirements"] if one["name"] == "wheel momentum")
    assert (needed["value"], needed["met"]) == (satellites[2]["momentum_mnms"], False)
    assert "on sat 0–1; 1 mN·m·s and 0.625 mN·m on sat 2" in tables(summary)["wheels"].notes[0]


def test_the_optimiser_s_orbits_must_suit_the_weakest_follower():
    def shares(*satellite):
        scenario = sun_synchronous(parse_scenario({"satellite": list(satellite)}), 10.5)
        space = Space(scenario, "general", Limits())
        track = space.track(np.array([[0, 0, 3e5, 0, 0], [5e4, 0, 0, 4e5, 0]]))
        return 1 - space.margins(track)["--max-wheel-share"].min(axis=0)

    weak = {"sat": 7, "wheels": {"momentum_mnms": 5.9}}
    assert shares(weak) == pytest.approx(shares() * [1, 2, 2])
