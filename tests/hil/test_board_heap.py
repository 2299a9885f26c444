"""What a bundle holds, and what it leaves of the heap. validation/heap.py flies every scenario."""

import json
from contextlib import closing

import pytest
from support.board import needs_micropython

from flight.wire.port import Ports
from ground.cli.commands.board import build, locate
from hil.bench.recording import deliver, record
from hil.board.bundle import build_bundle
from hil.board.code import ROOT, lean_flight
from hil.board.connection import last_exception
from hil.board.process import Process
from hil.board.remote import RemoteComputer
from sim.errors import InputError
from sim.operator.configuration import flight_configurations
from sim.scenario import load_scenario

pytestmark = needs_micropython

OPTIONAL = {
    "drivers.mai400.driver", "drivers.separate_wheels", "drivers.parts.ubx",
    "drivers.parts.novatel", "keeping.leader", "keeping.lambert", "keeping.follower",
    "keeping.peers.peer", "maintenance.thrusting", "maintenance.dragging", "relay.recorder",
}  # fmt: skip


@pytest.mark.parametrize(
    ("scenario", "held"),
    [
        (None, OPTIONAL),
        ("ellipse-9", {"drivers.mai400.driver"}),
        ("flatsat", {"drivers.mai400.driver", "drivers.parts.ubx"}),
        # Each role, and the planner that only a command brings in.
        (
            "reconfiguration",
            {"drivers.mai400.driver", "keeping.leader", "keeping.lambert", "keeping.follower"},
        ),
    ],
)
def test_a_bundle_holds_what_its_scenario_may_need(scenario, held, tmp_path, capsys):
    build(tmp_path, scenario=scenario, as_json=True)
    told = json.loads(capsys.readouterr().out)
    modules = {name.removeprefix("flight.") for name in told["modules"]}
    assert modules & OPTIONAL == held
    assert {"control.law", "guidance.roll"} <= modules
    assert told["code_bytes"] == sum(file.stat().st_size for file in tmp_path.rglob("*.mpy"))
    assert told["code_bytes"] < told["flash_bytes"] < told["board_flash_bytes"] == 3 * 2**20
    assert told["heap_bytes"] < told["board_heap_bytes"]


def test_a_bundle_for_another_scenario_says_what_it_lacks(tmp_path):
    build_bundle(tmp_path, load_scenario("ellipse-9"), bytes(32))
    configuration = flight_configurations(load_scenario("flatsat"), bytes(32))[1]
    with closing(Process(tmp_path)) as process:
        computer = RemoteComputer(process.connect(), configuration, Ports(configuration))
        with pytest.raises(InputError, match=r"another scenario, and lacks flight\.drivers\.parts"):
            computer.start()


def test_a_working_day_leaves_a_quarter_free_and_can_start_again(tmp_path):
    """Its heap is so full that the board lets go of the code that starts a flight."""
    scenario = load_scenario("day-in-the-life", duration_s=10)
    recording, least = record(scenario, 1), []
    build_bundle(tmp_path, scenario, bytes(32))
    with closing(Process(tmp_path)) as process:
        ports = Ports(recording.configuration)
        computer = RemoteComputer(process.connect(), recording.configuration, ports)
        for _ in range(3):
            computer.start()
            free = []
            for (tick_ms, inputs), outputs in zip(recording.cycles, recording.outputs, strict=True):
                deliver(ports, inputs)
                computer.cycle(tick_ms)
                assert [port.collect() for port in ports.all][:3] == outputs[:3]
                free.append(computer.free_heap_bytes)
            least.append(min(free))
    assert min(least) > 384 * 1024 // 4 + 20_000  # which a day's plan and contacts may take
    assert least[0] - least[2] < 2_000


def test_a_traceback_is_told_by_the_lines_of_the_source(capsys):
    program, header = lean_flight(), "class AttitudeController:"
    name = program.holders()["flight.control.attitude"]
    line = program.texts[name].split("\n").index(header) + 2  # a class moves up a line
    source = (ROOT / "flight/control/attitude.py").read_text("utf-8").split("\n")
    place = f"flight.control.attitude, line {source.index(header) + 1}"
    console = f'  File "{program.title(name)}", line {line}, in _4\nMemoryError: no room\n'
    assert last_exception(console.encode()) == f"MemoryError: no room ({place})"
    locate(program.title(name), line)
    assert capsys.readouterr().out == place + "\n"
