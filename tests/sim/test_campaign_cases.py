import gc
import os
import signal
import tracemalloc
from typing import get_args

import numpy as np
import polars as pl
import pytest
from scipy import stats
from support.flights import EachCycle

from flight.autonomy.transitions import ORDERS
from sim.campaign import case as case_module
from sim.campaign.case import fly_case
from sim.campaign.cluster import run_if_same_code
from sim.campaign.draw import check_dispersion, draw_case
from sim.campaign.expectations import upsets
from sim.campaign.judge import Judge, Watch
from sim.campaign.local import map_locally
from sim.campaign.result import Result
from sim.campaign.summary import summarise
from sim.errors import InputError, RunError
from sim.loop.scoring import Score
from sim.run import fly
from sim.scenario import load_scenario, parse_scenario
from sim.tables.dispersion import Limits
from sim.tables.fault import FaultKind


def pair(**table):
    formation = {"boresight_deg": [20], "per_ring": 1}
    return parse_scenario({"duration_s": 2000, "settle_s": 20, "formation": formation} | table)


def fault(kind, sat, at_s, duration_s=None, **more):
    return {"kind": kind, "sat": sat, "at_s": at_s, "duration_s": duration_s, **more}


def watched(faults, errors, **table):
    """Satellite 1's measures, when its error is 0.5′ but for (from, until, arcmin) stretches."""
    watch, score = Watch(pair(fault=faults, **table), Limits(), 1), Score()
    score.mode = "track"
    for t_s in range(2000):
        score.error_arcmin = next((e for start, end, e in errors if start <= t_s < end), 0.5)
        watch.look(t_s, score, 100.0)
    return dict(sorted(watch.measures()))


@pytest.mark.parametrize(
    ("faults", "errors", "expected"),
    [
        ([], [(0, 20, 99), (20, 21, 2)], {"quiet_max": 2}),
        ([fault("gnss-outage", 1, 100, 300)], [(100, 430, 8)], {"outage_max": 8, "quiet_max": 0.5}),
        ([fault("gnss-outage", 1, 100, 300)], [(100, 431, 8)], {"quiet_max": 8}),
        ([fault("gnss-outage", 1, 100, 300)], [(99, 100, 8)], {"quiet_max": 8}),
        ([fault("link-outage", 0, 100, 300)], [(200, 300, 8)], {"outage_max": 8, "quiet_max": 0.5}),
        ([fault("tracker-outage", 0, 100, 120)], [(150, 160, 8)], {"quiet_max": 8}),
        ([fault("reboot", 0, 100)], [(100, 110, 20)], {"outage_max": 20}),
        ([fault("wheel-failed", 1, 100, axis="x")], [(900, 901, 20)], {"outage_max": 20}),
        ([fault("wheel-failed", 1, 100, axis="y")], [(100, 2000, 900)], {"quiet_max": 0.5}),
        (
            [fault("satellite-lost", 0, 100)],
            [(700, 701, 9), (701, 2000, 50)],
            {"holdover_max": 9, "quiet_max": 0.5},
        ),
    ],
)
def test_each_second_is_judged_by_the_limit_in_force(faults, errors, expected):
    measures = watched(faults, errors)
    assert {key: measures[f"{key}_arcmin"] for key in expected} == expected


@pytest.mark.parametrize(
    ("errors", "recovery_s", "quiet_arcmin"),
    [
        ([], 0, 0.5),
        ([(100, 200, 900)], 40, 0.5),
        ([(100, 200, 900), (300, 310, 4)], 150, 0.5),  # passing through the target is not enough
        ([(100, 1000, 4)], 840, 0.5),
        ([(100, 200, 900), (461, 462, 4)], 40, 4),
    ],
)
def test_recovery_is_timed_from_the_wheels_return(errors, recovery_s, quiet_arcmin):
    measures = watched([fault("wheel-silent", 1, 100, 60)], errors)
    assert (measures["recovery_s"], measures["quiet_max_arcmin"]) == (recovery_s, quiet_arcmin)


def test_recovery_waits_only_for_faults_that_prevent_it():
    def cleared_s(*others):
        return upsets(pair(fault=[fault("reboot", 1, 100), *others]), Limits(), 1)[0].cleared_s

    assert cleared_s() == 100
    assert cleared_s(fault("link-outage", 0, 50, 100), fault("gnss-outage", 1, 140, 60)) == 200
    assert cleared_s(fault("serial-noise", 1, 50, 600), fault("gnss-outage", 1, 140, 60)) == 100


def test_a_satellite_is_given_time_to_obey():
    commands = [
        {"do": "mode", "mode": "safe", "sat": 1, "at_s": 100},
        {"do": "target", "kind": "own-nadir", "at_s": 200},
        {"do": "mode", "mode": "track", "sat": 1, "at_s": 300, "execute_at_s": 900},
    ]
    measures = watched([], [(100, 950, 5000)], command=commands)
    assert (measures["recovery_s"], measures["quiet_max_arcmin"]) == (50, 0.5)
    tumbling = draw_case(pair(command=commands, dispersion={"tumble_chance": 1}), 0)
    assert tumbling.command[2].execute_at_s - tumbling.settle_s == 880


def test_a_tumble_is_timed_in_orbits():
    measures = watched([], [(0, 1450, 5000)], initial={"rate_deg_s": 5})
    assert measures["detumble_orbits"] == pytest.approx(1450 / 5801.2, rel=1e-4)


def test_the_judge_agrees_with_the_runs_own_files(tmp_path):
    faults = [fault("tracker-outage", 1, 40, 20), fault("satellite-lost", 0, 120)]
    scenario = pair(duration_s=150, fault=faults)
    judge = Judge(scenario, Limits())
    fly(scenario, tmp_path, attachments=[judge])
    measures, truth = judge.measures(), pl.read_csv(tmp_path / "truth.csv")
    error = [truth.filter(sat=sat)["error_arcmin"].to_numpy() for sat in (0, 1)]
    quiet = [error[0][20:120], np.r_[error[1][20:40], error[1][90:120]]]
    assert measures["quiet_max_arcmin"] == max(map(max, quiet))
    assert measures["quiet_rms_arcmin"] == pytest.approx(max(np.mean(e**2) ** 0.5 for e in quiet))
    assert measures["outage_max_arcmin"] == error[1][40:90].max()
    assert measures["holdover_max_arcmin"] == error[1][120:].max()
    events = pl.read_ndjson(tmp_path / "events.jsonl", infer_schema_length=None)
    took_s = events.filter(event="leader", leader=1)["t_s"][0] - 120
    assert took_s <= measures["takeover_s"] <= took_s + 2


def test_draws_follow_the_dispersion():
    dispersion = {
        "inertia_percent": 10,
        "principal_axes_deg": 3,
        "tumble_chance": 0.25,
        "tumble_deg_s": [1, 5],
        "uniform": {"sensors": {"gyro_bias_deg_h": [10, 40]}},
        "fault": [{"kind": "serial-noise", "chance": 0.6, "at_s": [100, 200], "fraction": 0.3}],
    }
    scenario = pair(dispersion=dispersion)
    cases = [draw_case(scenario, case) for case in range(120)]
    assert cases[7] == draw_case(scenario, 7)
    assert len({case.seed for case in cases}) == 120
    biases = [case.sensors.gyro_bias_deg_h for case in cases]
    assert stats.kstest(biases, stats.uniform(10, 30).cdf).pvalue > 0.01

    moments, axes = np.linalg.eigh([case.spacecraft.inertia_matrix for case in cases])
    assert 0.09 < np.abs(moments[:, 0] / 0.08 - 1).max() <= 0.10001
    assert 2 < np.degrees(np.arccos(np.abs(axes[:, 0, 0]).min())) <= 3.001
    assert all(case.flight.inertia_kg_m2 == [0.08, 0.13, 0.15] for case in cases)

    tumbling = [case for case in cases if case.initial.rate_deg_s]
    faulty = [case for case in cases if case.fault]
    assert stats.binomtest(len(tumbling), 120, 0.25).pvalue > 0.01
    assert stats.binomtest(len(faulty), 120, 0.6).pvalue > 0.01
    assert {(case.settle_s, case.duration_s) for case in tumbling} == {(23205, 25185)}
    assert all(80 <= case.fault[0].at_s - case.settle_s <= 180 for case in faulty)
    assert {(case.fault[0].sat, case.fault[0].fraction) for case in faulty} == {(0, 0.3), (1, 0.3)}


def test_a_further_dispersion_leaves_the_other_draws_alone():
    one = {"link.loss": [0, 0.5]}
    two = {"wheels.lag_s": [0.1, 0.3], **one}
    first, second = (draw_case(pair(dispersion={"uniform": u}), 3) for u in (one, two))
    assert (first.link, first.seed) == (second.link, second.seed)


@pytest.mark.parametrize("name", ["monte-carlo", "realistic-6u"])
def test_a_bundled_campaign_can_be_drawn(name):
    scenario = load_scenario(name)
    check_dispersion(scenario)
    assert draw_case(scenario, 0).dispersion is None


def test_realistic_6u_draws_every_kind_of_fault_that_it_can_have():
    scenario = load_scenario("realistic-6u")
    absent = set(get_args(FaultKind)) - {one.kind for one in scenario.dispersion.fault}
    assert absent == {"radio-outage", "array-loss", "thruster-stuck"}
    for kind in absent:
        with pytest.raises(InputError, match=r"dispersion.fault\[0\].kind: .*(needs|only with)"):
            check_dispersion(load_scenario("realistic-6u", dispersion={"fault": [{"kind": kind}]}))


def order(mode, at_s):
    return {"do": "mode", "mode": mode, "sat": 1, "at_s": at_s}


@pytest.mark.parametrize(
    ("table", "needless_s"),
    [
        ({}, 1600),
        ({"fault": [fault("wheel-silent", 1, 390, 110)]}, 1169),
        ({"fault": [fault("wheel-silent", 0, 390)]}, 1600),
        ({"fault": [fault("wheel-failed", 1, 390, axis="y")]}, 0),
        ({"fault": [fault("wheel-failed", 1, 390, axis="x")]}, 1600),  # it can aim without
        ({"fault": [fault("tracker-outage", 1, 90)]}, 1490),  # it must coast first
        ({"fault": [fault("tracker-outage", 1, 390, 610), fault("reboot", 1, 400)]}, 699),
        ({"fault": [fault("gnss-outage", 1, 403, 597), fault("reboot", 1, 400)]}, 699),
        ({"fault": [fault("gnss-outage", 1, 0, 1000)]}, 699),
        ({"fault": [fault("link-outage", 1, 390), fault("reboot", 1, 400)]}, 1269),
        ({"command": [order("safe", 400), order("nadir", 1000)]}, 669),
        ({"command": [order("nadir", 400)]}, 1600),
    ],
)
def test_safe_mode_needs_a_cause(table, needless_s):
    watch, score = Watch(pair(**table), Limits(), 1), Score()
    for t_s in range(2000):
        score.mode = "safe" if t_s >= 400 else "track"
        watch.look(t_s, score, 100.0)
    assert dict(watch.measures())["needless_safe_s"] == needless_s


def tampered(monkeypatch, act):
    """A case in which something is done to satellite 1 at 40 s, unknown to the judge."""

    def at_40_s(cluster):
        if cluster.t_s == 40:
            act(cluster.satellites[1])

    def fly_tampered(scenario, attachments, law):
        return fly(scenario, attachments=[*attachments, EachCycle(at_40_s)], law=law)

    monkeypatch.setattr(case_module, "fly", fly_tampered)
    return fly_case(pair(duration_s=70, dispersion={"limits": {"recovery_s": 5}}), 0)


def test_a_satellite_left_in_safe_mode_fails_the_whole_campaign(monkeypatch, tmp_path):
    def latch(satellite):
        satellite.computer.executive.topology.supervisor.order = ORDERS["safe"]

    result = tampered(monkeypatch, latch)
    assert "needless_safe_s" in result.missed and 28 <= result.measures["needless_safe_s"] <= 30
    others = [Result(case, "passed") for case in range(1, 500)]
    assert not summarise(pair(), [result, *others], 500, tmp_path)["passed"]


def test_a_contained_exception_is_a_miss(monkeypatch):
    def add_a_bug(satellite):
        satellite.computer.executive.schedule[0].append(("bug", lambda: 1 / 0))

    result = tampered(monkeypatch, add_a_bug)
    assert "exceptions" in result.missed and "bug: ZeroDivisionError" in result.error


def test_a_flight_that_diverges_is_a_crash(monkeypatch):
    result = tampered(monkeypatch, lambda one: setattr(one.body, "rate", (9.0, 0.0, 0.0)))
    assert result.status == "crashed" and "diverged" in result.error


@pytest.mark.parametrize(
    ("dispersion", "message"),
    [
        ({"uniform": {"link.los": [0, 1]}}, "link.loss"),
        ({"uniform": {"link.loss": [0, 2]}}, r"uniform.link.loss: at 2"),
        ({"uniform": {"link.loss": [1, 0]}}, r"\[lowest, highest\]"),
        ({"fault": [{"kind": "reboot", "sat": 2}]}, "no satellite 2"),
        ({"fault": [{"kind": "reboot", "at_s": [0, 2000]}]}, "before the end"),
        ({"fault": [{"kind": "reboot", "fraction": 0.5}]}, "means nothing"),
    ],
)
def test_a_bad_dispersion_is_refused_before_flying(dispersion, message):
    with pytest.raises(InputError, match=message):
        check_dispersion(pair(dispersion=dispersion))


def test_a_bug_in_the_simulator_is_recorded_as_a_crash(monkeypatch):
    monkeypatch.setattr(case_module, "fly", lambda *_, **__: 1 / 0)
    result = fly_case(pair(), 4)
    assert (result.status, result.error) == ("crashed", "ZeroDivisionError: division by zero")


def test_a_case_that_tests_nothing_does_not_pass():
    out_of_sight = pair(duration_s=25, target={"kind": "ground", "lat_deg": -89.0, "lon_deg": 0.0})
    assert fly_case(out_of_sight, 0).status == "missed"


@pytest.mark.parametrize(
    ("change", "missed"),
    [
        ({}, set()),
        ({"sensors": {"differential_m": 0.5}}, {"keeping_max_cm", "keeping_dv_mm_s"}),
        ({"formation": {"radius_m": [5], "per_ring": 1}}, {"keep_out_breach_m"}),
    ],
)
def test_formation_keeping_is_judged(change, missed):
    close = {"formation": {"radius_m": [100], "per_ring": 1}, "keeping": {"enabled": True}}
    assert set(fly_case(pair(**close | change), 0).missed) == missed


def test_a_worker_with_other_code_refuses():
    with pytest.raises(RunError, match="differs"):
        run_if_same_code("0" * 16, str, 0)


class DiesWhenUnpickled:
    def __reduce__(self):
        return signal.raise_signal, (signal.SIGKILL,)


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_case_that_kills_its_process_is_given_up():
    assert dict(map_locally(DiesWhenUnpickled(), [0, 1], workers=2)) == {0: None, 1: None}


def test_a_workers_memory_is_flat_across_cases():
    varied = {"inertia_percent": 5}
    scenario = pair(duration_s=40, settle_s=20, plant="perturbed", dispersion=varied)

    def held_after(cases):
        for case in cases:
            assert fly_case(scenario, case).status == "passed"
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    held_after([0])
    tracemalloc.start()
    try:
        before, after = held_after([1, 2]), held_after(range(3, 11))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    print(f"{(after - before) / 8:.0f} bytes kept for each case, of a peak of {peak}")
    assert (after - before) / 8 < 5000 < peak / 50


@pytest.mark.parametrize(
    ("missed", "crashed", "passed"), [(0, 0, True), (2, 0, True), (3, 0, False), (0, 1, False)]
)
def test_the_verdict_needs_99_percent_and_no_crash(tmp_path, missed, crashed, passed):
    statuses = ["passed"] * (200 - missed - crashed) + ["missed"] * missed + ["crashed"] * crashed
    summary = summarise(pair(), [Result(*each) for each in enumerate(statuses)], 200, tmp_path)
    assert summary["passed"] is passed
    exact = stats.binomtest(statuses.count("passed"), 200, alternative="greater").proportion_ci()
    assert summary["pass_share_at_least"] == pytest.approx(exact.low)


def test_a_record_within_its_limit_is_not_told_as_a_miss(tmp_path):
    scenario = pair(dispersion={"limits": {"rms_arcmin": 1, "wheel_rpm": 5000}})
    measures = {"quiet_rms_arcmin": 2.0, "quiet_wheel_rpm": 1359.0}
    result = Result(0, "missed", missed=["quiet_rms_arcmin"], measures=measures)
    (worst,) = summarise(scenario, [result], 1, tmp_path)["worst_cases"]
    assert worst["why"] == (
        "RMS error in quiet tracking: 2 arcmin (limit 1). Within the limit, but the worst of any "
        "case: Fastest wheel in quiet tracking: 1359 rpm (limit 5000)"
    )
