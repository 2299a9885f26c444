"""The aperture of a flown formation: the assessment, the command and the report."""

import json
import math
import shutil

import numpy as np
import polars as pl
import pytest
from scipy.spatial.distance import pdist
from support.browser import open_page

from ground import run_folder
from ground.aperture import assess
from ground.report.run import write_report
from ground.report.run.keeping import least_distances
from sim.errors import InputError
from sim.run import fly
from sim.scenario import parse_scenario

WAVELENGTH_M = 0.3
CIRCLE = {
    "duration_s": 120,
    "settle_s": 10,
    "formation": {"radius_m": [100], "per_ring": 3, "z_ratio": 2},
    "target": {"kind": "own-nadir"},
    "keeping": {"enabled": True, "settle_s": 60},
    "aperture": {"wavelength_m": WAVELENGTH_M},
}


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    folder = tmp_path_factory.mktemp("circle")
    fly(parse_scenario(CIRCLE), folder)
    return folder


@pytest.fixture
def folder(flown, tmp_path):
    return shutil.copytree(flown, tmp_path / "run")


def change_keeping(folder, **columns):
    pl.read_csv(folder / "keeping.csv").with_columns(**columns).write_csv(folder / "keeping.csv")


def test_the_loss_is_that_of_the_height_errors(flown):
    rows = pl.read_csv(flown / "keeping.csv").filter(pl.col("t_s") >= 60)
    errors_m = (rows["x_m"] - rows["ref_x_m"]).to_numpy().reshape(-1, 4)
    kept = abs(np.exp(1j * math.tau * errors_m / WAVELENGTH_M).mean(axis=1)) ** 2
    summary = assess(flown).summary
    expected = {"mean_db": -10 * np.log10(kept.mean()), "max_db": -10 * np.log10(kept.min())}
    assert expected["max_db"] > 1e-3
    assert summary["gain_loss"] == pytest.approx(expected | {"scored_s": 61}, rel=0.01, abs=2e-5)
    assert summary["true"]["gain_loss_db"] == pytest.approx(summary["gain_loss"]["max_db"])


def test_the_circle_is_part_of_a_triangular_lattice(flown):
    summary = assess(flown).summary
    assert summary["range_m"] == pytest.approx(600e3, abs=500)
    assert summary["baseline_m"] == pytest.approx(100 * math.sqrt(3), rel=1e-3)
    lobe = WAVELENGTH_M / (100 * math.sin(math.pi / 3))
    assert summary["ideal"]["grating_lobe_deg"] == pytest.approx(math.degrees(lobe), rel=5e-3)


def test_the_true_attitude_of_each_payload_counts(tmp_path):
    narrow = {"wavelength_m": 1000, "element_beam_width_deg": 0.1}
    table = CIRCLE | {"duration_s": 9, "target": {}, "aperture": narrow}
    table["satellite"] = [
        {"sat": 1, "spacecraft": {"payload_axis": [1, 2, -2]}},
        {"sat": 2, "wheels": {"axes": [[1, 0, 1], [0, 1, 1], [-1, 0, 1], [0, -1, 1]]}},
    ]
    fly(parse_scenario(table), tmp_path)
    truth = pl.read_csv(tmp_path / "truth.csv").filter(t_s=9)
    amplitudes = 0.5 ** (0.5 * (truth["error_arcmin"].to_numpy() / 3) ** 2)  # a narrow cos^q
    loss_db = assess(tmp_path).summary["true"]["gain_loss_db"]
    assert loss_db == pytest.approx(-20 * math.log10(amplitudes.mean()), rel=0.01)


def test_a_move_is_not_scored_and_the_beam_is_from_after_it(folder):
    t_s = pl.col("t_s")
    bump_m = pl.when(t_s == 65).then(0.05).when(t_s == 80).then(0.15).otherwise(0)
    is_moving = t_s.is_between(70, 89).cast(int)
    change_keeping(folder, x_m=pl.col("ref_x_m") + bump_m * (pl.col("sat") == 1), moving=is_moving)
    summary = assess(folder).summary
    kept = abs(3 + np.exp(1j * math.tau * 0.05 / WAVELENGTH_M)) ** 2 / 16
    assert summary["gain_loss"]["scored_s"] == 41
    assert summary["gain_loss"]["max_db"] == pytest.approx(-10 * math.log10(kept), rel=1e-3)
    assert summary["t_s"] >= 90


def test_the_size_of_a_batch_changes_nothing(flown, monkeypatch):
    whole = assess(flown).summary
    monkeypatch.setattr(run_folder, "BATCH_BYTES", 9_000)
    pieces = assess(flown).summary
    assert pieces["gain_loss"] == pytest.approx(whole["gain_loss"])
    assert pieces["t_s"] == whole["t_s"]


def test_a_short_run_shows_its_last_second_without_the_lost(tmp_path):
    lost = {"kind": "satellite-lost", "sat": 2, "at_s": 2}
    fly(parse_scenario(CIRCLE | {"duration_s": 5, "fault": [lost]}), tmp_path)
    summary = assess(tmp_path).summary
    assert (summary["t_s"], summary["elements"], summary["gain_loss"]["max_db"]) == (5, 3, None)
    assert "Gain loss was not scored" in write_report(tmp_path).read_text("utf-8")


def test_the_beam_after_a_loss_is_the_survivors(folder):
    is_lost = (pl.col("sat") > 0) & (pl.col("t_s") > 110)
    mode = pl.when(is_lost).then(pl.lit("lost")).otherwise("mode")
    pl.read_csv(folder / "truth.csv").with_columns(mode=mode).write_csv(folder / "truth.csv")
    assert assess(folder).summary["true"]["beam_width_deg"] == pytest.approx([60, 60], rel=1e-3)


def test_refusals(folder, tmp_path):
    for wavelength_m in (0, -1, math.nan, math.inf):
        with pytest.raises(InputError, match="the wavelength must be from"):
            assess(folder, wavelength_m)
    with pytest.raises(InputError, match="120 s has no second 121"):
        assess(folder, at_s=121)
    (folder / "keeping.csv").unlink()
    with pytest.raises(InputError, match=r"keeping\.csv is missing"):
        assess(folder)
    assert "only the scores are shown" in write_report(folder).read_text("utf-8")
    fly(parse_scenario({"duration_s": 1}), tmp_path / "free")
    with pytest.raises(InputError, match="kept no formation"):
        assess(tmp_path / "free")


def test_the_command(boresight, flown):
    longer = json.loads(boresight("aperture", flown, "--wavelength-m", 0.6, "--json").stdout)
    narrow_m = assess(flown).summary["ideal"]["ground_resolution_m"][0]
    assert longer["ideal"]["ground_resolution_m"][0] == pytest.approx(2 * narrow_m, rel=0.01)
    text = boresight("aperture", flown, "--at", 7).stdout
    assert text.startswith("At 7 s: 4 elements span 173 m")
    assert "The array is sparse" in text


def test_least_distances():
    places = np.random.default_rng(1).normal(size=(5, 7, 3))
    assert least_distances(places) == pytest.approx([pdist(one).min() for one in places])


def test_the_report_shows_keeping_and_the_beam(folder):
    keeping = json.loads((folder / "summary.json").read_text())["keeping"]
    drawn = "[...document.querySelectorAll('.plot')].flatMap((plot) => plot._fullData)"
    with open_page(write_report(folder), reduced_motion="reduce") as page:
        assert page.locator("h2").all_inner_texts()[:3] == ["Formation", "Keeping", "Aperture"]
        assert f"{100 * keeping['max_m']:.2f} cm" in page.locator(".value").all_inner_texts()
        assert page.locator(".hm image").count() == 2
        nearest_m = page.evaluate(f"Math.min(...{drawn}.find((t) => t.name == 'nearest pair').y)")
        assert nearest_m == pytest.approx(keeping["closest_approach"]["distance_m"])
