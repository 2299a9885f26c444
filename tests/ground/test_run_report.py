"""The report of real runs, read in a browser."""

import json
import shutil

import numpy as np
import polars as pl
import pytest
from support.browser import open_page

from ground import run_folder
from ground.report.run import write_report
from ground.report.run.animation.section import animation_data
from ground.report.run.digest import read_run
from sim.errors import InputError
from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario import parse_scenario

MARKUP = '</script><img src=x onerror=alert(1)><b>$title</b> &amp; "<!--'
TRIO = {"kind": "string-of-pearls", "along_track_km": [-200, 200]}
ALONE = {"formation": {"kind": "elements"}}
CANVASES = "[...document.querySelectorAll('.formation canvas')].map((c) => c.toDataURL())"


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    """Three satellites, which lose their leader."""
    folder = tmp_path_factory.mktemp("run")
    table = {"name": MARKUP, "description": MARKUP, "duration_s": 90, "settle_s": 10}
    fault = {"kind": "satellite-lost", "sat": 0, "at_s": 40}
    fly(parse_scenario(table | {"formation": TRIO, "fault": [fault]}), folder)
    return folder


@pytest.fixture
def folder(flown, tmp_path):
    return shutil.copytree(flown, tmp_path / "run")


def trace(page, plot, name):
    """What plotly drew."""
    find = """([plot, name]) => {
        const traces = document.querySelectorAll(".plot")[plot]._fullData;
        const { x, y, base = [] } = traces.find((trace) => trace.name == name);
        return { x: [...x], y: [...y], base: [...base] };
    }"""
    return page.evaluate(find, [plot, name])


def test_the_page_draws_offline_plays_and_keeps_markup_as_text(folder):
    with (folder / "events.jsonl").open("a") as events:
        print(json.dumps({"t_s": 80, "sat": 1, "event": MARKUP, "cause": MARKUP}), file=events)
    summary = json.loads((folder / "summary.json").read_text())
    truth = pl.read_csv(folder / "truth.csv")

    with open_page(write_report(folder)) as page:
        assert page.text_content("h1") == MARKUP
        assert page.title().startswith(MARKUP)
        assert page.locator("td", has_text=MARKUP).count() == 2
        assert page.locator("img, h1 *, td b").count() == 0

        worst = summary["pointing"]["in_view"]["max_arcmin"]
        assert page.inner_text(".headline.pass .value") == f"{worst:.2f} arcmin"
        assert page.locator(".plot").count() == page.locator(".plot .cartesianlayer").count() >= 6
        assert trace(page, 0, "sat 2")["y"] == pytest.approx(truth.filter(sat=2)["error_arcmin"])
        assert trace(page, 1, "lost") == {"y": [0], "base": [40], "x": [51]}
        leading = trace(page, 1, "leading")
        assert leading["y"][:2] == [0, 1]
        assert 40 < leading["base"][1] < 50

        before, start = page.evaluate(CANVASES), float(page.input_value(".controls input"))
        page.wait_for_function(
            "(start) => Math.abs(document.querySelector('.controls input').value - start) > 1",
            arg=start,
        )
        page.click("text=Pause")
        assert all(a != b for a, b in zip(before, page.evaluate(CANVASES), strict=True))
        page.fill(".controls input", "75")
        page.wait_for_selector("text=75 s · 2027-03-20 12:01:15 UTC")

        # A button turns every plot of one satellite to its own, and they still zoom with the rest.
        zoom = "(plot, range) => Plotly.relayout(plot, { 'xaxis.range': range })"
        ranges = "(plots) => plots.map((plot) => plot.layout.xaxis.range)"
        page.locator(".plot").first.evaluate(zoom, [5, 9])
        page.locator(".options button", has_text="sat 2").last.click()
        assert page.locator("[aria-pressed=true]").all_inner_texts() == ["sat 2"] * 7
        assert len(trace(page, 2, "error")["x"]) == 91  # satellite 0 was lost at 40 s
        assert page.locator(".choice .plot").evaluate_all(ranges) == [[5, 9]] * 7
        page.locator(".choice .plot").last.evaluate(zoom, [20, 30])
        assert page.locator(".plot").first.evaluate_all(ranges) == [[20, 30]]


def test_the_animation_s_lines_meet_at_the_target(flown):
    run = read_run(flown)
    data = animation_data(run, run.poses)
    frame = data["times"].index(30)
    positions, axes = (np.reshape(data[key][frame], (3, 3)) for key in ("positions", "axes"))
    assert positions[:, 1] == pytest.approx([0, -200, 200], abs=0.1)
    assert data["targets"][frame] == pytest.approx([-600, 0, 0], abs=0.1)
    sights = data["targets"][frame] - positions
    assert axes == pytest.approx(sights / np.linalg.norm(sights, axis=1)[:, None], abs=1e-3)


def test_commanded_rates_line_up_with_the_truth(flown):
    motion = read_run(flown).motion
    t_s, commanded = motion.curve("w_cmd_z_rad_s", 2)
    assert list(t_s) == list(motion.curve("w_z_rad_s", 2)[0])
    assert np.nanmean(commanded) == pytest.approx(motion.curve("w_z_rad_s", 2)[1].mean(), rel=0.02)


def test_the_size_of_a_batch_changes_nothing(folder, monkeypatch):
    whole = write_report(folder).read_bytes()
    monkeypatch.setattr(run_folder, "BATCH_BYTES", 20_000)
    assert write_report(folder).read_bytes() == whole


class Interrupt(Attachment):
    def __init__(self, at_s):
        self.at_s = at_s

    def before_cycle(self, cluster):
        if cluster.t_s >= self.at_s:
            raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("table", "stop_s", "expected"),
    [
        ({"duration_s": 2}, 99, "Nothing was scored"),
        ({}, 0, "The run was interrupted after 0 s of 5800 s."),
        (ALONE, 3.5, "The run was interrupted after 3 s"),
        ({"formation": {"per_ring": 45}}, 2, "the other 81"),
        (ALONE | {"fault": [{"kind": "satellite-lost"}]}, 3, "holds nothing for this plot"),
        (ALONE | {"fault": [{"kind": "gnss-outage"}]}, 3, "holds nothing for this plot"),
        ({"target": {"kind": "own-nadir"}}, 2, '"targets":null'),
        ({"target": {"kind": "ground", "lat_deg": -80}}, 2, "The target was never in view."),
    ],
)
def test_odd_runs_get_a_report(tmp_path, table, stop_s, expected):
    fly(parse_scenario(table), tmp_path, attachments=[Interrupt(stop_s)])
    assert expected in write_report(tmp_path).read_text("utf-8")


def test_a_damaged_folder_gives_what_is_left(folder):
    truth = folder / "truth.csv"
    truth.write_bytes(truth.read_bytes()[:50_000])
    (folder / "telemetry.bin").unlink()
    (folder / "events.jsonl").write_text('[1]\n{"t_s": 3, "sat"')
    html = write_report(folder).read_text("utf-8")
    assert "telemetry.bin is missing" in html
    assert "2 lines of events.jsonl could not be read" in html


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("summary.json", "{", "Invalid JSON"),
        ("summary.json", '{"format_version": 2}', "format_version"),
        ("truth.csv", "t_s,sat\n0,0\n", "truth.csv is not as a run wrote it"),
    ],
)
def test_a_foreign_file_is_refused(folder, name, content, reason):
    (folder / name).write_text(content)
    with pytest.raises(InputError, match=reason):
        write_report(folder)


def test_the_command(boresight, folder):
    assert boresight("report", folder).stdout.strip() == str(folder / "report.html")
    assert "it has no summary.json" in boresight("report", ".", status=2).stderr
