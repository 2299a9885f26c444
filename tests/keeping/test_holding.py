"""Holding a formation, closed loop. validation/keeping.py flies the same for ten orbits."""

import json
import struct

import numpy as np
import polars as pl
import pytest
from support.board import needs_micropython
from support.flights import fault
from support.keeping import CIRCLE, flown, kept, pearls

from flight.wire.dictionary import BASELINE, FIRING
from flight.wire.packets import PacketMaker
from hil.bench.figures import figures
from hil.bench.recording import record
from hil.bench.runtimes import on_micropython
from sim.astro.relative import to_lvlh
from sim.devices.noise import Noise
from sim.devices.thrusters import SimulatedThrusters
from sim.errors import InputError
from sim.run.attachment import Attachment
from sim.scenario import load_scenario

PAIR = CIRCLE | {"per_ring": 1}


def test_the_bundled_aperture_holds_its_circle_on_little_fuel(tmp_path):
    run = flown(load_scenario("aperture-4", duration_s=3000), tmp_path)
    assert run.summary["passed"]
    assert run.summary["pointing"]["max_arcmin"] < 10
    assert all(0 < one["dv_per_orbit_m_s"] < 0.015 for one in run.keeping["satellites"][1:])
    assert run.keeping["closest_approach"]["distance_m"] == pytest.approx(100, abs=0.05)

    # The same score, from truth.csv and the textbook figure alone.
    truth = pl.read_csv(tmp_path / "truth.csv").select("^[rv]_[xyz]_m.*$").to_numpy()
    states = truth.reshape(-1, 4, 6)[1200:]
    theta = 1.08307779e-3 * np.arange(1200, 3001)[:, None] + np.radians([0, 120, 240])
    figure = np.stack([50 * np.cos(theta), -100 * np.sin(theta), 100 * np.cos(theta)], axis=-1)
    errors = np.linalg.norm(to_lvlh(states[:, :1], states[:, 1:])[..., :3] - figure, axis=-1)
    assert errors.max() < 0.05
    assert run.keeping["max_m"] == pytest.approx(errors.max(), abs=1e-4)
    assert run.column("error_m", 2)[1200:] == pytest.approx(errors[:, 1], abs=1e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {"leader": {"altitude_km": 250}},
        {"leader": {"altitude_km": 1000, "inclination_deg": 45}},
        {"leader": {"e": 0.03, "true_anomaly_deg": 50}},
        {"plant": "hcw", "epoch": "2027-03-20T12:00:00.4Z"},
        {"formation": CIRCLE, "keeping": {"follows": [0, 1, 2]}, "link": {"loss": 0.2}},
    ],
    ids=["250 km", "1000 km", "eccentric", "hcw", "lossy chain"],
)
def test_every_link_stays_within_5_cm(keys, tmp_path):
    keys = {"formation": PAIR, "plant": "perturbed", "duration_s": 1200} | keys
    run = flown(kept(**keys), tmp_path)
    assert run.table.filter(pl.col("t_s") >= 700)["error_m"].max() < 0.05
    assert run.keeping["satellites"][-1]["dv_m_s"] > 0


def test_a_miss_fails_the_run_and_says_so(boresight, tmp_path):
    (tmp_path / "dry.toml").write_text(
        'duration_s = 500\nplant = "perturbed"\nformation = { radius_m = 400, per_ring = 1 }\n'
        "keeping = { enabled = true, settle_s = 100, fuel_m_s = 0 }"
    )
    assert (
        "5 cm on each link: NOT met" in boresight("run", "dry.toml", "--no-report", status=1).stdout
    )
    keeping = json.loads((tmp_path / "runs/dry/summary.json").read_text())["keeping"]
    assert keeping["max_m"] > 0.05
    assert keeping["satellites"][1]["dv_m_s"] == 0


@pytest.mark.parametrize(
    ("kind", "sat"), [("gnss-outage", 1), ("gnss-outage", 0), ("link-outage", 1), ("reboot", 0)]
)
def test_thrust_stops_while_navigation_is_stale(kind, sat, tmp_path):
    outage = fault(kind, sat, 100, duration_s=200)
    # So wide a ring needs an impulse in every period.
    ring = PAIR | {"radius_m": [2000]}
    run = flown(kept(ring, duration_s=400, fault=[outage]), tmp_path)
    spent = run.column("dv_m_s", 1)
    assert 0 < spent[106] == spent[300] < spent[400]
    assert [event["state"] for event in run.heard("keeping")] == ["holding", "blind", "holding"]


def test_an_orphan_takes_the_next_living_satellite_up_its_chain(tmp_path):
    faults = [fault("satellite-lost", 2, 300), fault("satellite-lost", 1, 500, duration_s=200)]
    keeping = {"follows": [0, 1, 2], "settle_s": 250}
    run = flown(kept(CIRCLE, keeping, duration_s=900, plant="perturbed", fault=faults), tmp_path)
    assert [(one["sat"], one["follows"]) for one in run.heard("follows")] == [
        (3, 1),
        (3, 0),
        (3, 1),
    ]
    assert list(run.column("follows", 3)[[200, 400, 600, 800]]) == [2, 1, 0, 1]
    assert run.heard("keeping")[-1]["state"] == "holding"
    assert run.column("error_m", 3)[250:].max() < 0.05


def test_safe_mode_stops_thrust(tmp_path):
    order = {"do": "mode", "mode": "safe", "sat": 1, "at_s": 100}
    run = flown(kept(PAIR | {"radius_m": [2000]}, duration_s=200, command=[order]), tmp_path)
    assert 0 < run.column("dv_m_s", 1)[103] == run.column("dv_m_s", 1)[200]


class WildFixes(Attachment):
    """Follows the true fix with a false one, as a slipped carrier cycle or a fault might."""

    def before_cycle(self, cluster):
        if cluster.cycle % 80 == 0 and cluster.cycle:
            value = [30.0, float("nan"), float("inf")][cluster.cycle % 3]
            body = struct.pack(BASELINE.layout, 0, value, value, value)
            packet = PacketMaker(1).make(BASELINE, cluster.time_ms, body)
            cluster.satellites[1].ports.sensors.deliver(packet)


def test_wild_fixes_are_ignored(tmp_path):
    run = flown(kept(pearls(100), duration_s=400), tmp_path, WildFixes())
    assert run.column("error_m", 1).max() < 0.05
    assert [event["state"] for event in run.heard("keeping")] == ["holding"]


@needs_micropython
def test_a_follower_allocates_little_and_leaks_nothing():
    samples = on_micropython(record(kept(PAIR | {"radius_m": [2000]}, duration_s=300), 1))
    assert figures(samples)["worst_bytes"] < 32_000
    free = samples["free_bytes"]
    # Two periods of control, seven apart. Names that come to share a float move it by a block or
    # two; a block lost in each period would be seven.
    assert max(free[-120:]) >= max(free[240:360]) - 2 * 32


def test_the_thrusters_have_a_least_impulse_an_error_and_a_tank():
    thrusters = SimulatedThrusters(1e-3, 20_000, 0.02, 0.5, Noise(np.random.default_rng(1)))

    def fire(on_us):
        packet = PacketMaker(1).make(FIRING, 0, struct.pack(FIRING.layout, on_us, 0, 0))
        return thrusters.fire(packet, (0.0, 0.0, 0.5**0.5, 0.5**0.5))[1]  # body x along y

    assert fire(19_999) == 0
    assert fire(5_000_000) == fire(1_000_000) == pytest.approx(1e-3, rel=0.1)  # one burn
    pulses = np.array([fire(sign * 20_000) * sign for sign in [-1, 1] * 1000])
    assert pulses.mean() == pytest.approx(2e-5, rel=0.002)
    assert pulses.std() == pytest.approx(0.02 * 2e-5, rel=0.1)
    assert [fire(1_000_000) for _ in range(600)][-1] == 0
    assert thrusters.used_m_s == pytest.approx(0.5)


def test_a_stuck_thruster_burns_on_and_its_opposite_still_works():
    thrusters = SimulatedThrusters(1e-3, 20_000, 0.0, 0.0045, Noise(np.random.default_rng(1)))

    def fire(on_us):
        packet = PacketMaker(1).make(FIRING, 0, struct.pack(FIRING.layout, 0, on_us, 0))
        return 1000 * thrusters.fire(packet, (0.0, 0.0, 0.0, 1.0), "y")[1]

    pushes = [fire(on_us) for on_us in (0, 500_000, -250_000, 0, 0, 0)]
    assert pushes == pytest.approx([1, 1, 0.75, 1, 0.25, 0])  # both draw on the one tank


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"keeping": {"follows": [0, 3, 2]}}, r"cycle \(2 follows 3 follows 2\)"),
        ({"keeping": {"follows": [1, 0, 0]}}, r"cycle \(1 follows 1\)"),
        ({"keeping": {"follows": [0, 0, 4]}}, "there is no satellite 4"),
        ({"keeping": {"fuel_m_s": [1, 2]}}, "2 values for 3 followers"),
        ({"keeping": {"least_impulse_mns": 11}}, "takes over a second"),
        ({"formation": pearls(100, 12_000)}, "satellite 2 gets 12 km from satellite 0"),
        ({"formation": {"boresight_deg": [20]}}, "too wide for keeping"),
        ({"keeping": {"avoid": True, "keep_out_m": 0}}, "needs a keep_out_m above 0"),
        ({"keeping": {"avoid": True}, "formation": CIRCLE | {"per_ring": 16}}, "at most 16"),
        ({"keeping": {"enabled": False}, "fault": [{"kind": "thruster-stuck"}]}, "thrusters only"),
        ({"keeping": {"enabled": False}, "command": [{"do": "abort"}]}, "abort needs enabled"),
        ({"command": [{"do": "abort", "sat": 1}]}, "must be 0"),
        ({"formation": {"kind": "slots", "along_m": [1, 2, 3], "cross_m": [4, 5]}}, "2 values"),
        ({"formation": pearls()}, "keeping needs 2 to 64 satellites"),
    ],
)
def test_a_formation_that_cannot_be_kept_is_refused(keys, complaint):
    with pytest.raises(InputError, match=complaint):
        kept(**keys)
