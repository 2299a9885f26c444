"""The tutorial, followed from top to bottom, comes out as it says."""

import json

import polars as pl
import pytest
from support.manual import ROOT, follow


@pytest.mark.docs
def test_the_tutorial(tmp_path):
    follow(ROOT / "docs/tutorial.md", tmp_path)

    def read(name):
        return json.loads((tmp_path / name).read_text())

    ring, best = read("ring/design.json"), read("best/design.json")
    assert ring["upkeep"]["dv_per_year_m_s"] > 40_000
    assert ring["upkeep"]["days_unaided"] < 1
    assert min(sat["momentum_margin"] for sat in ring["satellites"]) > 0.98
    assert ring["science"]["cluster"]["noise_factor"] == pytest.approx(1.1, abs=0.1)
    assert best["science"]["cluster"]["noise_factor"] == pytest.approx(0.55, abs=0.05)
    assert best["upkeep"]["dv_per_year_m_s"] == pytest.approx(0.5, abs=0.2)
    assert all(requirement["met"] for requirement in best["requirements"])

    held = read("held/lifetime.json")
    assert held["max_view_error_deg"] < 1.3
    assert max(sat["dv_m_s"] for sat in held["satellites"]) == pytest.approx(0.1, abs=0.05)

    for run, rms_arcmin in (("orbit", 0.4), ("soft", 3.0), ("stiff", 0.4)):
        flown = read(f"{run}/summary.json")
        assert flown["pointing"]["rms_arcmin"] == pytest.approx(rms_arcmin, rel=0.25), run
        assert run == "orbit" or flown["law"]["failed_on"] == []
    assert read("orbit/summary.json")["pointing"]["max_arcmin"] < 3

    cases = pl.read_csv(tmp_path / "campaign/runs.csv")
    missed = cases.filter(pl.col("status") != "passed")
    assert 4 <= len(missed) <= 12
    assert set(missed["status"]) == {"missed"}
    assert set(" ".join(missed["missed"]).split()) <= {"quiet_rms_arcmin", "quiet_max_arcmin"}
    assert missed["sensors.tracker_misalignment_arcsec"].min() > 40
    assert all(cases["faults"].str.contains(kind).any() for kind in ("wheel-failed", "reboot"))

    board = read("board/summary.json")
    assert (board["passed"], board["board"]["overruns"], board["law"]["failed_on"]) == (True, 0, [])

    decoded = read("tables/decode.json")
    assert decoded["corrected_bytes"] == pytest.approx(13_000, rel=0.2)
    assert (decoded["failed_frames"], decoded["missing"]) == (0, 0)
    faults = pl.read_csv(tmp_path / "tables/event.csv").filter(event="fault")
    assert faults.select("sat", "details").rows() == [(1, '{"what": "wheel 3 failed"}')]
