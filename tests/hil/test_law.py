"""A user's control law: the manual's own, on the host and on the emulated board."""

import json

import pytest
from support.board import emulated, needs_micropython
from support.manual import named_blocks

from hil.board.bundle import read_bundle
from hil.board.runtime import MicroPythonRuntime
from sim.errors import InputError
from sim.run import fly
from sim.scenario import load_scenario

LAW = named_blocks("extending.md")["law.py"]
IDLE = "class Law:\n    def __init__(self, settings): pass\n    def acceleration(self, *_):\n"
SCENARIO = """
duration_s = 60
settle_s = 45
formation = { boresight_deg = [20], per_ring = 1 }
initial = { rate_deg_s = 0.1 }
flight.law = { bandwidth = 0.4 }
"""
each_runtime = pytest.mark.parametrize(
    "runtime", [None, pytest.param(MicroPythonRuntime, marks=needs_micropython)]
)


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "mine.toml").write_text(SCENARIO)
    (tmp_path / "law.py").write_text(LAW)
    (tmp_path / "idle.py").write_text(IDLE + "        return (0, 0, 0)\n")


def fly_with(folder, source, runtime=None):
    (folder / "mine.py").write_text(source)
    attachments = [runtime()] if runtime else []
    return fly(load_scenario(folder / "mine.toml"), law=folder / "mine.py", attachments=attachments)


def test_it_is_the_law_that_steers(boresight):
    good = json.loads(boresight("run", "mine.toml", "--law", "law.py", "--json").stdout)
    assert good["law"]["failed_on"] == [] and good["pointing"]["max_arcmin"] < 3
    idle = boresight("run", "mine.toml", "--law", "idle.py", "--json", "--no-report", status=1)
    assert json.loads(idle.stdout)["pointing"]["max_arcmin"] > 60


@each_runtime
@pytest.mark.parametrize(
    ("body", "what"),
    [
        ("return 1 / 0", "ZeroDivisionError"),
        ("return (0, float('nan'), 0)", "not three finite numbers"),
        ("return None", "not three finite numbers"),
        ("raise SystemExit", "SystemExit"),
    ],
)
def test_a_law_that_fails_is_named_and_replaced(tmp_path, runtime, body, what):
    summary = fly_with(tmp_path, f"{IDLE}        pass\n        {body}\n", runtime)
    assert summary["passed"] and summary["law"]["failed_on"] == [0, 1]
    assert any(f"mine.py, line 5: {what}" in warning for warning in summary["warnings"])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1\nclass Law(:\n", "line 2: not valid Python"),
        ("", "no class named Law"),
        ("class Law: pass", "line 1: Law has no method acceleration"),
        (LAW + "#" * 20_000, "a law may have 16384"),
    ],
    ids=["syntax", "empty", "no method", "long"],
)
def test_a_file_that_is_no_law_is_refused(tmp_path, source, message):
    with pytest.raises(InputError, match=message):
        fly_with(tmp_path, source)


def test_a_campaign_flies_the_law_and_will_not_mix_it_with_another(boresight):
    campaign = ("campaign", "mine.toml", "--runs", 2, "--workers", 1, "--out", "trial")
    boresight(*campaign, "--law", "idle.py", status=1)
    assert "law" in boresight(*campaign, "--law", "law.py", status=2).stderr


@needs_micropython
def test_it_flies_on_the_emulated_board(boresight, tmp_path):
    boresight("board", "build", "--out", "flash", "--scenario", "mine.toml", "--law", "law.py")
    assert read_bundle(tmp_path / "flash").settings["flight"]["law"]["source"] == LAW
    with emulated("board", "--flash", tmp_path / "flash") as board:
        command = ("hil", "board", "mine.toml", "--port", board.port, "--json", "--no-report")
        good = json.loads(boresight(*command, "--law", "law.py").stdout)
        idle = json.loads(boresight(*command, "--law", "idle.py", status=1).stdout)
    assert good["law"]["failed_on"] == [] and good["pointing"]["max_arcmin"] < 3
    assert min(one["max_arcmin"] for one in idle["satellites"]) > 60


@needs_micropython
def test_a_bundles_own_law_takes_the_settings_of_each_run(boresight, tmp_path):
    (tmp_path / "other.toml").write_text(SCENARIO.replace("0.4", '"wide"'))
    boresight("board", "build", "--out", "flash", "--scenario", "mine.toml", "--law", "law.py")
    with emulated("board", "--flash", tmp_path / "flash") as board:
        options = ("--port", board.port, "--json", "--no-report", "--duration", 10)
        other, own = [
            json.loads(boresight("hil", "board", name, *options).stdout)
            for name in ("other.toml", "mine.toml")
        ]
    assert own["board"]["law"] == "law.py" and "built with, law.py" in own["warnings"][-1]
    assert ["TypeError" in str(one["warnings"]) for one in (own, other)] == [False, True]


def test_what_a_law_prints_stays_out_of_the_json(boresight, tmp_path):
    (tmp_path / "loud.py").write_text(f"print('loaded')\n{LAW}")
    done = boresight("run", "mine.toml", "--law", "loud.py", "--json", "--no-report")
    assert json.loads(done.stdout)["passed"] and "loaded" in done.stderr


def test_settings_without_a_law_are_warned_of(tmp_path):
    (warning,) = fly(load_scenario(tmp_path / "mine.toml"))["warnings"]
    assert "no law was given" in warning
