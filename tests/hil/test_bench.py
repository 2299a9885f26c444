"""The flight code must fit a board's heap, and the benchmark must measure every runtime."""

import json

import pytest
from support.board import needs_micropython

from hil.bench.figures import figures
from hil.bench.recording import record
from hil.bench.runtimes import on_micropython
from sim.build import is_compiled
from sim.scenario import load_scenario

pytestmark = needs_micropython

KB = 1000


@pytest.mark.parametrize(
    ("name", "sat", "duration_s", "most_bytes"),
    [
        ("ellipse-9", 0, 60, 20 * KB),
        ("ellipse-9", 1, 180, 20 * KB),
        ("realistic-6u", 1, 180, 38 * KB),
    ],
)
def test_flight_fits_the_heap(name, sat, duration_s, most_bytes):
    """The bundle runs under `-X heapsize=384k`, and an exception in it fails the replay."""
    recording = record(load_scenario(name, duration_s=duration_s), sat)
    assert recording.mode == "track"
    samples = on_micropython(recording)
    measured = figures(samples)
    assert KB < measured["mean_bytes"] <= measured["worst_bytes"] <= most_bytes
    assert measured["free_heap_bytes"] > 2 * most_bytes

    # State that is filled once, as by formation keeping's first review at 40 s, is not growth.
    free = [profile["free_bytes"] for profile in samples["profiles"]]
    third = len(free) // 3
    assert max(free[-third:]) >= max(free[third:-third])


def test_bench_measures_every_runtime(boresight):
    result = json.loads(boresight("bench", "--duration", 30, "--json").stdout)
    runtimes = result["runtimes"]
    assert ("cpython-compiled" in runtimes) == is_compiled()
    assert {"cpython-plain", "micropython-bytecode"} <= set(runtimes)
    assert "micropython-native" in runtimes | result["skipped"]
    for figures_of_one in runtimes.values():
        assert 0 < figures_of_one["median_us"] <= figures_of_one["p99_us"]
        assert 0 < figures_of_one["mean_us"] < figures_of_one["worst_us"]
        assert figures_of_one["stages"]["control"]["runs_per_cycle"] == 1
    board = runtimes["micropython-bytecode"]
    assert board["stages"]["collection"]["runs_per_cycle"] <= 0.34
    assert 0 < board["stages"]["read"]["worst_bytes"] < board["worst_bytes"]
