"""A scenario's commands, and the sender that they share with the command line."""

import itertools
import json
import random
import tomllib

import pytest
from support.commanding import KEY, SAFE, Bench, small_scenario

from flight.wire.packets import sat_of
from sim import messages
from sim.errors import InputError
from sim.operator.sender import Order, Sender
from sim.run import fly
from sim.scenario import parse_scenario
from sim.scenario.dump import to_toml

EVERY_COMMAND = [
    {"do": "target", "lat_deg": 1, "lon_deg": 111},
    {"do": "target", "kind": "Own_Nadir", "at_s": 1},
    {"do": "mode", "mode": "Nadir", "sat": 1, "at_s": 2, "execute_at_s": 6},
    {"do": "time", "offset_s": -3, "at_s": 2},
    {"do": "parameter", "name": "bandwidth_rad_s", "value": 0.3, "at_s": 2},
    {"do": "earth", "at_s": 3},
    {"do": "reset-wheel", "at_s": 3},
    {"do": "cancel", "at_s": 3},
]


def test_every_command_is_done_and_the_saved_scenario_repeats_the_run(tmp_path):
    scenario = small_scenario(duration_s=10, command=EVERY_COMMAND)
    summary = fly(scenario, tmp_path / "first")
    assert [one["status"] for one in summary["commands"]] == ["done"] * 8
    assert not [warning for warning in summary["warnings"] if "command" in warning]
    events = map(json.loads, (tmp_path / "first/events.jsonl").read_text().splitlines())
    assert [int(event["t_s"]) for event in events if event.get("to") == "nadir"] == [6]

    fly(parse_scenario(tomllib.loads(to_toml(scenario))), tmp_path / "again")
    first, again = ((tmp_path / run / "telemetry.bin").read_bytes() for run in ("first", "again"))
    assert first == again


def test_a_command_waits_out_a_reboot():
    fault = [{"kind": "reboot", "sat": 1, "at_s": 2, "duration_s": 8}]
    command = [{"do": "cancel", "sat": 1}, SAFE | {"sat": 1, "at_s": 3}]
    summary = fly(small_scenario(duration_s=14, fault=fault, command=command))
    assert summary["satellites"][1]["mode"] == "safe"
    assert summary["commands"][1]["counter"] == 2
    assert summary["commands"][1]["attempts"] > 1


def test_the_summary_warns_of_each_command_that_was_not_done():
    command = [SAFE | {"execute_at_s": 6}] * 17 + [SAFE | {"sat": 1}]
    command += [SAFE | {"at_s": 11, "execute_at_s": 99}]
    command += [SAFE | {"at_s": at_s} for at_s in range(90, 99)]
    fault = [{"kind": "satellite-lost", "sat": 1}]
    summary = fly(small_scenario(duration_s=12, fault=fault, command=command))
    statuses = [one["status"] for one in summary["commands"]]
    assert statuses == ["done"] * 16 + ["refused", "unanswered", "queued"] + ["unsent"] * 9
    warnings = "\n".join(summary["warnings"])
    assert "satellite 0 at 0 s was refused: 16 commands are waiting" in warnings
    assert "the mode command for satellite 1 at 0 s was never answered" in warnings
    assert "at 11 s never ran" in warnings
    assert "2 more commands were not done" in warnings


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ({"kind": "target"}, r"\.do: is required: one of target"),
        ({"do": "target", "lat_deg": 1}, "lon_deg: is required"),
        ({"do": "target", "lat_deg": 91, "lon_deg": 0}, "lat_deg: must be at most 90"),
        ({"do": "target", "kind": "own-nadir", "alt_m": 1}, 'nothing when kind = "own-nadir"'),
        (SAFE | {"value": 1}, 'value: means nothing when do = "mode"'),
        (SAFE | {"sat": 2}, "there is no satellite 2"),
        (SAFE | {"at_s": 5, "execute_at_s": 4}, "execute_at_s: is before"),
        ({"do": "parameter", "name": "gain", "value": 1}, "name: must be one of"),
        ({"do": "parameter", "name": "max_wheel_rpm", "value": 1}, "value: .* from 100 to"),
    ],
)
def test_a_bad_table_is_refused_by_key(table, problem):
    with pytest.raises(InputError, match=problem):
        small_scenario(command=[table])


def converse(bench, senders, is_lost, reboot_every=None):
    for cycle in range(1, 2000):
        if not any(sender.unanswered for sender in senders):
            return
        now_ms, heard = bench.cluster.cycle * 250, len(bench.telemetry)
        for packet in [packet for sender in senders for packet in sender.due(now_ms)]:
            if not is_lost():
                bench.cluster.satellites[sat_of(packet)].ports.radio.deliver(packet)
        bench.run(0.25)
        for sender, packet in itertools.product(senders, bench.telemetry[heard:]):
            if not is_lost():
                sender.hear(packet, now_ms)
        if reboot_every and cycle % reboot_every == 0:
            bench.cluster.satellites[0].computer.reboot()
    pytest.fail("the commands never got through")


@pytest.mark.parametrize("seed", range(4))
def test_two_senders_get_each_command_run_once_and_in_order_through_loss_and_reboots(seed):
    bench, chance = Bench(), random.Random(seed)
    senders = [Sender(KEY, itertools.count(1000 * k)) for k in (1, 2)]
    for lat_deg, sender in enumerate(senders):
        for lon_deg in range(6):
            place = {"kind": "ground", "lat_deg": lat_deg, "lon_deg": lon_deg}
            sender.submit(Order(0, messages.target(place)), 0)
    converse(bench, senders, lambda: chance.random() < 0.3, reboot_every=36)
    targets = [e for e in bench.events if e["event"] == "target" and e["sat"] == 0]
    for lat_deg in (0, 1):
        assert [one["lon_deg"] for one in targets if one["lat_deg"] == lat_deg] == [*range(6)]


def test_a_time_that_is_sent_late_is_still_right():
    bench = Bench(fault=[{"kind": "gnss-outage", "at_s": 1}])
    sender, order = Sender(KEY, itertools.count()), Order(0, messages.time(10**12))
    sender.submit(order, bench.cluster.cycle * 250)
    given_ms = bench.cluster.time_ms
    converse(bench, [sender], lambda: bench.cluster.t_s < 9)
    bench.run(1)
    elapsed_ms = bench.cluster.time_ms - 250 - given_ms
    assert bench.parts().clock.now_ms == 10**12 + elapsed_ms
