"""A campaign's measures against the values that it drew."""

import numpy as np
import pytest
from scipy.stats import spearmanr
from support.pages import choices, decoded

from ground.report.campaign import write_report
from sim.campaign.result import Result
from sim.campaign.summary import summarise
from sim.scenario import parse_scenario


def report(folder, results):
    scenario = parse_scenario({})
    summary = summarise(scenario, results, len(results), folder)
    write_report(folder / "report.html", scenario, summary, results)
    return (folder / "report.html").read_text("utf-8")


def case(number, lag_s, loss, **measures):
    drawn = {"seed": number, "wheels.lag_s": lag_s, "link.loss": loss, "tumble_deg_s": 0.0}
    status = "passed" if measures else "crashed"
    return Result(number, status, measures=measures, drawn=drawn | {"faults": str(number)})


def test_each_measure_is_plotted_against_each_value_that_varies(tmp_path):
    lag_s, loss, noise = np.random.default_rng(1).random((3, 30))
    rms = 1.5 * lag_s + 0.2 * noise
    results = [
        case(k, lag_s[k], loss[k], quiet_rms_arcmin=rms[k], **({"recovery_s": k} if k % 2 else {}))
        for k in range(30)
    ]
    results += [case(30, 0.95, 0.5), Result(31, "crashed", "an impossible draw")]
    (options,) = choices(report(tmp_path, results))
    assert list(options) == ["RMS error in quiet tracking", "Time to recover"]
    drawn = {"wheels.lag_s": (lag_s, 0.95), "link.loss": (loss, 0.5)}
    for figure, name in zip(options["RMS error in quiet tracking"], drawn, strict=True):
        (dots, crosses), (x, crashed_at) = figure["data"], drawn[name]
        assert decoded(dots["x"]) == pytest.approx(x)
        assert decoded(dots["y"]) == pytest.approx(rms)
        assert list(decoded(dots["marker"]["color"])) == list(rms > 1)
        assert crosses["x"] == pytest.approx([crashed_at])
        title = f"{name} (ρ = {spearmanr(x, rms).statistic:.2f})"
        assert figure["layout"]["xaxis"]["title"]["text"] == title
    assert decoded(options["Time to recover"][0]["data"][0]["x"]) == pytest.approx(lag_s[1::2])


def test_a_large_campaign_is_thinned_but_keeps_its_worst_cases(tmp_path):
    results = [case(k, k % 7, 0.0, quiet_rms_arcmin=k / 5000) for k in range(5000)]
    (options,) = choices(report(tmp_path, results))
    (figure,) = options["RMS error in quiet tracking"]
    assert list(decoded(figure["data"][0]["customdata"])) == [*range(1800), *range(4800, 5000)]


def test_a_campaign_that_varies_only_its_noise_has_no_such_plots(tmp_path):
    assert not choices(report(tmp_path, [case(k, 1, 0, quiet_rms_arcmin=0.3) for k in range(12)]))
