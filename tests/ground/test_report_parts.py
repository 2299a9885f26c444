"""Thinning, the bounded collectors and the viewing geometry."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flight.constants import EARTH_RADIUS
from ground.geometry import view
from ground.report.run.collectors import HIGHEST, LOWEST, Curves, Sample, Spans
from ground.report.thinning import peaks, thin
from ground.wording import ranges


@given(st.integers(1, 3000), st.integers(4, 300), st.integers(0, 99))
def test_thinning_keeps_the_extremes_and_the_span(count, points, seed):
    x, y = np.arange(count), np.random.default_rng(seed).normal(size=count)
    for thinner in (thin, peaks):
        kept_x, kept_y = thinner(x, y, points)
        assert len(kept_x) <= points
        assert (kept_x[0], kept_x[-1], kept_y.max()) == (0, count - 1, y.max())
        assert (np.diff(kept_x) >= 0).all()
    assert thin(x, y, points)[1].min() == y.min()


def test_an_outline_does_not_dip_at_its_ends():
    assert set(peaks(np.arange(1001), np.arange(1001) % 2, 50)[1]) == {1}


def batches(seconds, sats, size=7001):
    t_s, sat = np.divmod(np.arange(seconds * sats), sats)
    return pl.DataFrame({"t_s": t_s.astype(float), "sat": sat}).iter_slices(size)


def test_curves_stay_short_and_keep_a_spike_and_a_gap():
    t_s, sat = pl.col("t_s"), pl.col("sat")
    curves = Curves([0], 50_000, signed=True)
    for rows in batches(50_000, 3):
        spiked = rows.with_columns(y=pl.when(t_s == 31_415).then(9 - 7 * sat).otherwise(0))
        curves.add(spiked.filter(~t_s.is_between(10_000, 12_000)))
    times, values = curves.curve("y", 0)
    assert len(times) <= 1400
    assert times[np.nanargmax(values)] == 31_415
    assert list(times[np.isnan(values)]) == [12_001]
    assert np.nanmax(curves.curve("y", HIGHEST)[1]) == 2
    assert np.nanmin(curves.curve("y", LOWEST)[1]) == -5


def test_spans_join_across_batches():
    is_safe = pl.col("t_s").is_between(40, 59) & (pl.col("sat") == 1)
    spans = Spans(shortest_gap_s=0)
    for rows in batches(100, 2, size=13):
        spans.add(rows.with_columns(label=is_safe.replace_strict({True: "safe", False: "track"})))
    assert list(spans.of("safe")) == [(1, 40, 60)]
    assert sorted(spans.of("track")) == [(0, 0, 100), (1, 0, 40), (1, 60, 100)]


def test_a_sample_is_bounded_and_even():
    sample = Sample(most_rows=500)
    for rows in batches(20_000, 2):
        sample.add(rows)
    assert 250 < len(sample.rows) <= 500
    assert sample.rows["t_s"].unique().sort().to_list() == list(range(0, 20_000, sample.step_s))


def test_ranges():
    assert ranges([5, 0, 3, 2, 4, 9]) == "0, 2–5, 9"


@pytest.mark.parametrize("lon_deg", [-15, 3, 19])
def test_view_angles_follow_the_sine_rule(lon_deg):
    lon, radius = np.radians(lon_deg), EARTH_RADIUS + 600e3
    look = view(radius * np.array([np.cos(lon), np.sin(lon), 0]), [EARTH_RADIUS, 0, 0], 0.0)
    assert np.sin(look.view_zenith) / radius == pytest.approx(np.sin(look.boresight) / EARTH_RADIUS)
    assert look.view_zenith - look.boresight == pytest.approx(abs(lon))
    assert np.degrees(look.azimuth) == pytest.approx(90 if lon > 0 else 270)
