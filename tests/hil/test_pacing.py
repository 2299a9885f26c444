from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.histogram import Histogram
from hil.pacing import Pacer


def paced(work_s, cycles=20):
    """When each cycle that was not skipped started, on a make-believe clock; and the figures."""
    clock, starts = SimpleNamespace(s=100.0), {}

    def sleep(seconds):
        clock.s += seconds

    pacer = Pacer(clock=lambda: clock.s, sleep=sleep)
    for cycle in range(cycles):
        cluster = SimpleNamespace(cycle=cycle, skip_cycle=False)
        pacer.before_cycle(cluster)
        if not cluster.skip_cycle:
            starts[cycle] = clock.s - 100.0
            sleep(work_s.get(cycle, 0.01))
    summary = {"satellites": [0], "timing": {}, "warnings": []}
    pacer.summarise(summary)
    return starts, summary["realtime"]


def test_cycles_start_on_the_grid():
    starts, figures = paced({})
    assert list(starts.values()) == pytest.approx([0.25 * cycle for cycle in range(20)])
    assert figures["overruns"] == 0
    assert figures["cycle_time"]["median_ms"] == pytest.approx(10)


def test_a_stall_skips_the_missed_cycles():
    starts, figures = paced({4: 1.2})
    assert sorted(set(range(20)) - set(starts)) == [5, 6, 7, 8]
    assert starts[9] == pytest.approx(2.25)
    assert (figures["overruns"], figures["skipped_cycles"]) == (1, 4)
    assert figures["cycle_time"]["worst_ms"] == pytest.approx(1200)


def test_a_slightly_late_cycle_still_runs():
    _, figures = paced({4: 0.3})
    assert (figures["overruns"], figures["skipped_cycles"]) == (1, 0)
    assert figures["jitter"]["worst_ms"] == pytest.approx(50)


@given(st.dictionaries(st.integers(0, 19), st.floats(0, 2)))
def test_no_stall_is_followed_by_a_burst(work_s):
    starts, _ = paced(work_s)
    assert np.all(np.diff(list(starts.values())) > 0.1249)


@given(st.lists(st.floats(1e-5, 10), min_size=1, max_size=300))
def test_percentiles_are_numpys(durations_s):
    histogram = Histogram()
    for duration_s in durations_s:
        histogram.add(duration_s)
    figures = histogram.figures()
    expected = 1000 * np.percentile(durations_s, [50, 99, 100], method="inverted_cdf")
    found = [figures["median_ms"], figures["p99_ms"], figures["worst_ms"]]
    assert found == pytest.approx(expected, rel=0.0021)
    assert sum(figures["histogram"]["counts"]) == len(durations_s)
