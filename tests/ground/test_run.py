"""`boresight run`, as a user meets it."""

import json
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import polars as pl
import pytest
from scipy.spatial.transform import Rotation

QUICK = ("--duration", 320, "--no-report")
FILES = ("truth.csv", "telemetry.bin", "events.jsonl", "scenario.toml")


def test_the_summary_follows_from_the_truth_file(boresight, tmp_path):
    (tmp_path / "ball.toml").write_text('earth = "sphere"')
    summary = json.loads(boresight("run", "ball.toml", *QUICK, "--out", "a", "--json").stdout)
    assert summary == json.loads((tmp_path / "a/summary.json").read_text())

    truth = pl.read_csv(tmp_path / "a/truth.csv")
    assert truth.height == 9 * 321
    position = truth.select("^r_._m$").to_numpy().reshape(-1, 9, 3)
    spot = 6378137 * position[:, :1] / np.linalg.norm(position[:, :1], axis=2, keepdims=True)
    sight = (spot - position).reshape(-1, 3)
    boresights = Rotation.from_quat(truth.select("^q_.$").to_numpy()).apply([-1, 0, 0])
    sines = np.linalg.norm(np.cross(boresights, sight), axis=1) / np.linalg.norm(sight, axis=1)
    errors = np.degrees(np.arcsin(sines)) * 60
    assert truth["error_arcmin"].to_numpy() == pytest.approx(errors, abs=1e-6)
    settled = errors.reshape(-1, 9)[300:]
    assert summary["pointing"]["rms_arcmin"] == pytest.approx(np.sqrt(np.mean(settled**2)))
    assert summary["satellites"][4]["max_arcmin"] == pytest.approx(settled[:, 4].max())


def test_the_saved_scenario_repeats_the_run_and_another_seed_does_not(boresight, tmp_path):
    boresight("run", "--duration", 20, "--no-report", "--seed", 7, "--out", "a")
    boresight("run", "a/scenario.toml", "--no-report", "--out", "b", fresh=True)
    boresight("run", "a/scenario.toml", "--no-report", "--seed", 8, "--out", "c")
    a, b, c = ([(tmp_path / run / name).read_bytes() for name in FILES] for run in "abc")
    assert a == b
    assert a[0] != c[0]


def test_results_are_never_overwritten_unasked(boresight, tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a/truth.csv").write_text("mine")
    assert "--force" in boresight("run", "--out", "a", status=2).stderr
    assert (tmp_path / "a/truth.csv").read_text() == "mine"


def test_a_missed_requirement_exits_1(boresight, tmp_path):
    (tmp_path / "strict.toml").write_text("requirement_arcmin = 0.01")
    assert "NOT met" in boresight("run", "strict.toml", *QUICK, status=1).stdout


def test_a_diverging_run_names_the_time_and_the_quantity(boresight, tmp_path):
    (tmp_path / "tiny.toml").write_text(
        "[spacecraft]\ninertia_kg_m2 = [1e-5, 1e-5, 1e-5]\n[flight]\ninertia_kg_m2 = [1, 1, 1]"
    )
    message = boresight("run", "tiny.toml", *QUICK, "--out", "a", status=1).stderr
    assert "diverged at t = " in message
    assert "body rate" in message
    assert pl.read_csv(tmp_path / "a/truth.csv").height >= 9


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGHUP"])
def test_ctrl_c_or_a_closed_terminal_keeps_what_was_flown(tmp_path, name):
    command = [sys.executable, "-m", "ground.cli", "run", "--duration", "2592000", "--no-report"]
    not_nohup = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "preexec_fn": not_nohup}
    with subprocess.Popen([*command, "--out", "a"], **options) as run:
        telemetry = tmp_path / "a/telemetry.bin"
        while run.poll() is None and not (telemetry.exists() and telemetry.stat().st_size > 1e4):
            time.sleep(0.05)
        run.send_signal(signal.Signals[name])
        assert b"interrupted at t = " in run.stderr.read()
    assert run.returncode == 1
    summary = json.loads((tmp_path / "a/summary.json").read_text())
    assert summary["status"] == "interrupted"
    assert pl.read_csv(tmp_path / "a/truth.csv").height == 9 * (summary["duration_s"] + 1)


def test_help_loads_no_heavy_library():
    script = "import sys, ground.cli.main as m; m.app(['--help'], standalone_mode=False)"
    script += "; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-P", "-c", script], text=True).split()
    assert "ground.cli.commands.trade" in loaded
    assert not {"numpy", "pydantic", "polars", "plotly", "scipy", "rich"} & set(loaded)
