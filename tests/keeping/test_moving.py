"""Moves, closed loop: from the command to the new slots."""

import itertools
import struct
import threading

import numpy as np
import pytest
from support.board import needs_micropython
from support.keeping import CIRCLE, flown, kept, move, pearls

from flight.keeping.plan import BURN, SLOT, Leg, Plan
from flight.wire.auth import Signer
from flight.wire.dictionary import OFFER
from flight.wire.packets import PacketMaker, sat_of
from ground.commanding.keys import write_key
from hil.board.runtime import MicroPythonRuntime
from hil.float32 import SinglePrecision
from hil.radio import Radio
from sim.operator.sender import Order, Sender
from sim.run.attachment import Attachment
from sim.scenario.dump import to_toml

KEY = bytes(range(32))


def short_move(method="lambert", duration_s=560, **keys):
    """A chain of two, whose places change by some metres from 200 s to 500 s."""
    command = move(
        formation=pearls(34, 57), slots=[1, 2], method=method, duration_s=300, execute_at_s=200
    )
    keeping = {"follows": [0, 1], "settle_s": 500}
    return kept(pearls(30, 60), keeping, duration_s=duration_s, command=[command], **keys)


def has_arrived(run):
    return [run.column("y_m", sat)[-1] for sat in (1, 2)] == pytest.approx([34, 57], abs=0.05)


@pytest.mark.parametrize(("method", "e"), [("lambert", 0), ("lp", 0.03)])
def test_a_string_of_pearls_opens_into_the_circle(method, e, tmp_path):
    command = move(formation=CIRCLE, method=method, duration_s=1800)
    keys = {"plant": "perturbed", "leader": {"e": e}, "duration_s": 2300, "command": [command]}
    run = flown(kept(pearls(-100, 100, 200), {"settle_s": 600}, **keys), tmp_path)
    (record,) = run.keeping["moves"]
    assert run.summary["passed"]
    assert record["end_error_m"] < 0.05
    assert record["max_m"] < 0.1
    assert sum(record["dv_m_s"]) == pytest.approx(sum(record["planned_dv_m_s"]), rel=0.15)
    assert run.column("moving", 1).sum() == record["end_s"] - record["start_s"] == 1800
    for sat in (1, 2, 3):
        radius = np.hypot(run.column("y_m", sat)[-1], run.column("z_m", sat)[-1])
        assert radius == pytest.approx(100, abs=0.05 + 200 * e)


def test_a_swap_through_the_leader_goes_around_it(tmp_path):
    command = move(slots=[2, 1], duration_s=900)
    run = flown(
        kept(pearls(-40, 40), {"keep_out_m": 25}, duration_s=1200, command=[command]), tmp_path
    )
    assert run.keeping["satellites"][1]["dv_per_orbit_m_s"] is None  # too little time at rest
    assert 25 < run.keeping["closest_approach"]["distance_m"] < 27
    assert [run.column("y_m", sat)[-1] for sat in (1, 2)] == pytest.approx([40, -40], abs=0.05)


def test_each_move_starts_from_where_the_last_one_ended(tmp_path):
    there = move(formation=pearls(34), duration_s=180, execute_at_s=150)
    back = move(formation=pearls(30), duration_s=300, at_s=400, method="lambert")
    too_soon = back | {"at_s": 200}
    run = flown(kept(pearls(30), duration_s=950, command=[there, too_soon, back]), tmp_path)
    assert run.column("y_m", 1)[[500, 950]] == pytest.approx([34, 30], abs=0.05)
    (warning,) = run.summary["warnings"]
    assert "another move is under way" in warning


def test_a_plan_gets_through_a_lossy_crosslink(tmp_path):
    assert has_arrived(flown(short_move("lp", link={"loss": 0.3, "delay_s": 1}), tmp_path))


@pytest.mark.parametrize(("sat", "at_s"), [(0, 100), (1, 100), (2, 290.3), (1, 230)])
def test_a_move_survives_a_reboot(sat, at_s, tmp_path):
    fault = {"kind": "reboot", "sat": sat, "at_s": at_s}
    run = flown(short_move(duration_s=1100 if at_s == 230 else 700, fault=[fault]), tmp_path)
    assert len(run.heard("boot")) == 4
    assert has_arrived(run)


def test_nobody_moves_unless_everybody_answers(tmp_path):
    run = flown(short_move(duration_s=300, fault=[{"kind": "link-outage", "sat": 2}]), tmp_path)
    assert [one["reason"] for one in run.keeping["refusals"]] == ["satellite 2 did not answer"]
    assert run.column("y_m", 1)[-1] == pytest.approx(30, abs=0.1)


def test_a_refusal_on_the_ground_sends_nothing(tmp_path):
    command = move(slots=[2, 1], duration_s=120)
    run = flown(kept(pearls(30, 300), duration_s=5, command=[command]), tmp_path)
    assert run.summary["commands"][0]["attempts"] == 0
    assert "was refused: the thrusters are too weak" in run.summary["warnings"][0]


def slot(along_m):
    return struct.pack(SLOT, 0, 0, along_m, 0, 0)


class Careless(Attachment):
    """A ground station that checks nothing."""

    def __init__(self, plan):
        self.sender = Sender(KEY, itertools.count(1))
        self.order = Order(
            0, {"do": "reconfigure", "plan": plan.id, "part": 0, "of": 1, "data": plan.data}
        )

    def attach(self, cluster):
        self.now_ms = cluster.time_ms
        self.sender.assume(0, 0, cluster.time_ms, cluster.time_ms)
        self.sender.submit(self.order, self.now_ms)

    def before_cycle(self, cluster):
        for packet in self.sender.due(cluster.time_ms):
            cluster.satellites[sat_of(packet)].ports.radio.deliver(packet)

    def hear(self, packets, events):
        for packet in packets:
            self.sender.hear(packet, self.now_ms)


@pytest.mark.parametrize(
    ("plan", "reason"),
    [
        (
            Plan(90, 10, [Leg(slot(20), slot(-20), b"")], True),
            "satellites 0 and 1 could come within",
        ),
        (Plan(90, 2, [Leg(slot(20), slot(900), b"")], True), "too weak"),
        (Plan(90, 5, [Leg(slot(20), slot(30), b"")]), "would miss its slot by 10.00 m"),
        (Plan(90, 5, [Leg(slot(20), slot(30), struct.pack(BURN, 0, 0, 1, 0))]), "more thrust"),
        (Plan(90, 5, [Leg(slot(20), slot(30), struct.pack(BURN, 5, 0, 0, 0))]), "out of order"),
        (Plan(90, 5, [Leg(slot(20), slot(float("nan")), b"")]), "no close formation"),
        (Plan(90, 5, [Leg(slot(20), slot(float("inf")), b"")], True), "no close formation"),
        (Plan(90, 5, [Leg(slot(21), slot(30), b"")], True), "does not start from the present"),
        (Plan(20, 5, [Leg(slot(20), slot(30), b"")], True), "must start in 30 s"),
        (Plan(40, 700, [Leg(slot(20), slot(20), b"")]), "no time to check"),
    ],
)
def test_the_leader_refuses_a_bad_plan_itself(plan, reason, tmp_path):
    station = Careless(plan)
    run = flown(kept(pearls(20), duration_s=100), tmp_path, station, key=KEY)
    reasons = [one["reason"] for one in run.keeping["refusals"]] or [station.order.reason]
    assert reason in reasons[0]
    assert "moving" not in [event["state"] for event in run.heard("keeping")]


class Offering(Attachment):
    def __init__(self, key):
        self.maker = PacketMaker(0, 0, Signer(key))

    def before_cycle(self, cluster):
        if cluster.cycle == 40:
            plan = Plan(50, 5, [Leg(slot(20), slot(20), b"")])
            body = struct.pack(OFFER.layout, plan.id, 1, 0, 1) + plan.data
            packet = self.maker.make(OFFER, cluster.time_ms, body)
            cluster.satellites[1].ports.crosslink.deliver(packet)


@pytest.mark.parametrize(("key", "state"), [(KEY, "moving"), (bytes(32), "holding")])
def test_a_follower_takes_a_plan_only_under_the_cluster_s_key(key, state, tmp_path):
    run = flown(kept(pearls(20), duration_s=60), tmp_path, Offering(key), key=KEY)
    assert run.heard("keeping")[-1]["state"] == state


def test_in_32_bit_floats(tmp_path):
    scenario = short_move(plant="perturbed", leader={"e": 0.03}, duration_s=520)
    run = flown(scenario, tmp_path, SinglePrecision())
    assert run.keeping["moves"][0]["end_error_m"] < 0.05
    assert run.keeping["max_m"] < 0.05


@needs_micropython
def test_under_micropython_in_a_board_s_heap(tmp_path):
    run = flown(short_move(duration_s=520), tmp_path, MicroPythonRuntime())
    assert has_arrived(run)
    assert all(one["free_heap_bytes"] > 64 * 1024 for one in run.summary["micropython"])


class Live(Attachment):
    """Creeps along until the command line has had its say, so that no deadline can be missed."""

    def __init__(self):
        self.released = threading.Event()

    def before_cycle(self, cluster):
        self.released.wait(0.01 if cluster.t_s < 200 else 0.25)


def test_the_command_line_moves_a_live_cluster(boresight, tmp_path):
    scenario, radio, live = kept(pearls(30, 60), duration_s=1000), Radio(), Live()
    (tmp_path / "flying.toml").write_text(to_toml(scenario))
    (tmp_path / "wider.toml").write_text(to_toml(kept(pearls(57, 34))))
    write_key(tmp_path / "a.key", KEY)
    runs = []
    thread = threading.Thread(
        target=lambda: runs.append(flown(scenario, tmp_path / "run", radio, live, key=KEY))
    )
    thread.start()
    try:
        link = ["--to", f"udp://127.0.0.1:{radio.port}", "--key", "a.key"]
        wish = ["--formation", "wider.toml", "--duration", 300, "--at", "2027-03-20T12:10:00Z"]
        said = boresight("command", "reconfigure", "flying.toml", *wish, *link).stdout
    finally:
        live.released.set()
        thread.join()
    assert "from t = 600 s to 900 s" in said
    assert "satellite 1 to slot 2" in said
    assert has_arrived(runs[0])
