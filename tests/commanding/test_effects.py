"""What each command does to a flying satellite."""

import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from support.commanding import SAFE, Bench

from sim import messages
from sim.astro.frames import geodetic_to_itrf, itrf_to_gcrf

EPOCH = datetime(2027, 3, 20, 12, tzinfo=UTC)
SITE = {"do": "target", "kind": "ground", "lat_deg": 4.0, "lon_deg": 111.0}


def degrees_off_site(bench):
    itrf = geodetic_to_itrf(math.radians(4), math.radians(111), 0.0, 1 / 298.257223563)
    site = itrf_to_gcrf(EPOCH, [bench.cluster.t_s])[0] @ itrf
    angles = []
    for one in bench.cluster.satellites:
        sight = site - one.craft.position
        boresight = Rotation.from_quat(one.body.attitude).apply([-1, 0, 0])
        angles.append(math.degrees(math.acos(boresight @ sight / np.linalg.norm(sight))))
    return angles


@pytest.mark.parametrize("sat", [0, 2])
def test_a_target_sent_to_one_satellite_moves_the_whole_cluster(sat):
    bench = Bench(followers=2)
    assert min(degrees_off_site(bench)) > 20
    assert bench.command(SITE, sat)["status"] == "done"
    bench.run(70)
    assert max(degrees_off_site(bench)) < 3 / 60


def test_a_follower_keeps_the_leaders_target_through_a_reboot_out_of_reach():
    bench = Bench(fault=[{"kind": "link-outage", "sat": 1, "at_s": 5}])
    bench.command(SITE)
    bench.run(3)
    bench.reboot(1)
    assert bench.parts(1).succession.target.lon_deg == 111


@pytest.mark.parametrize("mode", ["safe", "nadir", "detumble"])
def test_a_mode_holds_through_a_reboot_until_track_is_commanded(mode):
    bench = Bench()
    bench.command({"do": "mode", "mode": mode}, sat=1)
    bench.reboot(1)
    assert bench.mode(1) == mode
    assert bench.mode(0) == "track"
    bench.command({"do": "mode", "mode": "track"}, sat=1)
    bench.run(1)
    assert bench.mode(1) in ("acquire", "track")


def test_the_time_holds_until_the_next_fix():
    bench = Bench(fault=[{"kind": "gnss-outage", "at_s": 1, "duration_s": 5}])

    def clock_error_s():
        sent_ms = bench.cluster.time_ms - 1000  # in the first cycle of the last second
        return round((bench.latest("status")["gps_time_ms"] - sent_ms) / 1000)

    bench.command(messages.time(bench.cluster.time_ms + 60_000))
    assert clock_error_s() == 60
    bench.run(5)
    assert clock_error_s() == 0


def test_a_parameter_changes_the_slew_also_after_a_reboot():
    def peak_rate_deg_s(bench):
        bench.reboot()
        bench.command(SITE)
        bench.run(12)
        return math.degrees(np.linalg.norm(bench.cluster.satellites[0].body.rate))

    slow = Bench()
    slow.command(messages.parameter("slew_rate_deg_s", 0.3))
    assert peak_rate_deg_s(slow) < 1 < peak_rate_deg_s(Bench())


def test_earths_orientation_turns_the_navigated_position():
    def position_error_m(bench):
        bench.run(20)
        own = bench.parts().orbit
        own.advance_to(bench.cluster.time_ms)
        return math.dist(own.position, bench.cluster.satellites[0].craft.position)

    right, late = Bench(), Bench()
    right.command(messages.earth(EPOCH + timedelta(hours=5), 0.0))
    late.command(messages.earth(EPOCH, 0.9))
    late.reboot()
    noise_m = 50  # five sigma of a fix
    assert position_error_m(right) < noise_m
    assert position_error_m(late) == pytest.approx(0.9 * 7.292e-5 * 6978e3, abs=noise_m)


def test_resetting_the_wheel_stops_it_and_control_resumes():
    bench = Bench()
    bench.command(SITE)
    bench.run(5)
    unit = bench.cluster.satellites[0].wheel_unit
    before = np.linalg.norm(unit.rpm)
    untouched = Bench()
    untouched.command(SITE)
    untouched.run(8)
    bench.command({"do": "reset-wheel"})
    bench.run(2)
    assert "wheel-reset" in [event["event"] for event in bench.events]
    assert before > 100
    assert np.linalg.norm(unit.rpm) < np.linalg.norm(untouched.cluster.satellites[0].wheel_unit.rpm)
    bench.run(60)
    assert max(degrees_off_site(bench)) < 3 / 60


def test_timed_commands_run_in_order_of_time_even_after_a_reboot():
    bench = Bench()
    start_ms = bench.cluster.epoch_ms
    assert bench.command(SAFE | {"at_ms": start_ms + 12_000})["status"] == "queued"
    bench.command({"do": "mode", "mode": "nadir", "at_ms": start_ms + 9000})
    bench.reboot()
    bench.run(8)
    done = [(e["t_s"], e["counter"]) for e in bench.events if e.get("status") == "done"]
    assert done == [(9, 2), (12, 1)]
    assert bench.mode() == "safe"


def test_the_queue_is_bounded_and_cancel_empties_it():
    bench = Bench()
    later = SAFE | {"at_ms": bench.cluster.epoch_ms + 25_000}
    statuses = [bench.command(later)["status"] for _ in range(17)]
    assert statuses == ["queued"] * 16 + ["refused"]
    bench.command({"do": "cancel"})
    bench.reboot()
    bench.run(6)
    assert bench.mode() == "track"


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (SITE | {"lat_deg": 90.1}, "lat_deg must be from -90 to 90"),
        (SITE | {"lon_deg": math.nan}, "lon_deg must be from"),
        ({"do": "mode", "mode": "coast"}, "mode must be one of"),
        ({"do": "parameter", "name": "key", "value": 1}, "name must be one of"),
        ({"do": "parameter", "name": "max_wheel_rpm", "value": 1e5}, "from 100 to 10000"),
        ({"do": "earth", "time_ms": 0, "itrf_to_gcrf": [1, 0, 0, 0, 1, 0, 0, 0, -1]}, "rotation"),
        ({"do": "time", "time_ms": -1}, "GPS milliseconds"),
        (SAFE | {"at_ms": "soon"}, "GPS milliseconds"),
        ({"do": "launch"}, "do must be one of"),
        (b"\xc1", "do must be one of"),
    ],
)
def test_a_bad_command_is_refused_with_its_reason_and_changes_nothing(message, reason):
    bench = Bench()
    answer = bench.command(message)
    assert answer["status"] == "refused"
    assert reason in answer["reason"]
    assert bench.parts().store.state["settings"] == {}


KEYS = "id at_ms kind lat_deg lon_deg mode name value time_ms itrf_to_gcrf counter"
VALUES = st.none() | st.booleans() | st.floats() | st.integers(-(2**63), 2**64 - 1)
VALUES |= st.sampled_from(["ground", "safe", "max_wheel_rpm", b"", [], {}, [0] * 9])


@given(
    st.sampled_from(["target", "mode", "time", "parameter", "earth", None, []]),
    st.dictionaries(st.sampled_from(KEYS.split()), VALUES, max_size=4),
)
def test_any_authentic_command_is_answered_and_raises_nothing(do, keys):
    bench = Bench()
    assert bench.command({"do": do, **keys})["counter"] == 1
    assert bench.latest("status")["exceptions"] == 0
