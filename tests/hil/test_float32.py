import gc
import math
from datetime import UTC, datetime
from types import FunctionType, ModuleType

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.uptime import LongUptime, OldConfiguration

from flight import constants
from flight.clock import TICK_MASK
from hil.float32 import SinglePrecision
from hil.float32.loader import load
from hil.float32.rewriter import execute
from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario.load import parse_scenario

f32 = np.float32
SCENARIO = {
    "epoch": datetime(2035, 6, 1, tzinfo=UTC),
    "duration_s": 60,
    "settle_s": 30,
    "formation": {"kind": "free-ellipse", "boresight_deg": [40], "per_ring": 1},
}


def result_of(source, **names):
    execute(f"import math, struct\n{source}", "<test>", names)
    return names["result"]


numbers = st.floats(2.0**-20, 2.0**20, width=32)


@given(numbers, numbers, numbers)
def test_arithmetic_is_numpys_float32(a, b, c):
    source = "result = math.sqrt(a * b + c) / a - 0.1 * c\nresult *= b % c"
    x, y, z = f32(a), f32(b), f32(c)
    expected = (np.sqrt(x * y + z) / x - f32(0.1) * z) * (y % z)
    assert result_of(source, a=a, b=b, c=c) == float(expected)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("0.1", f32(0.1)),
        ("math.pi", f32(math.pi)),
        ("1.0 + 1e-8", 1.0),
        ("16777217 - 16777216.0", 0.0),
        ("16777217 / 3", f32(16777216) / f32(3)),
        ("16777217 * 3 // 3", 16777217),
        ("float(16777217)", 16777216.0),
        ("0 < 16777217 <= 16777216.0", True),
        ("math.sin(16777217)", f32(math.sin(16777216))),
        ("sum([1.0, 4e-8, 4e-8])", 1.0),
        ("3 ** -1", f32(1 / 3)),
        ("1e30 * 1e30", math.inf),
        ("struct.unpack('>d', bytes.fromhex('3fb999999999999a'))[0]", f32(0.1)),
    ],
)
def test_every_way_to_make_a_float_rounds(expression, expected):
    assert float(result_of(f"result = {expression}")) == float(expected)


def test_updating_in_place_keeps_its_meaning():
    source = "result = alias = [1.0]\nalias += [2.0]\nalias[indices.pop()] += 1e-8"
    assert result_of(source, indices=[1, 0]) == [1.0, 2.0]


def test_the_simulation_keeps_its_own_copy():
    single = load("flight.constants").MU
    assert single == float(f32(constants.MU)) != constants.MU


def floats_within(root):
    seen, waiting = set(), [root]
    while waiting:
        item = waiting.pop()
        if type(item) is float:
            yield item
        elif id(item) not in seen and not isinstance(item, type | ModuleType | FunctionType):
            seen.add(id(item))
            waiting += gc.get_referents(item)


class Start(Attachment):
    def __init__(self, first_tick_ms=0):
        self.first_tick_ms = first_tick_ms

    def attach(self, cluster):
        cluster.first_tick_ms = self.first_tick_ms
        self.cluster = cluster


def test_pointing_matches_64_bits_in_2035_after_30_days(tmp_path):
    scenario, start, errors = parse_scenario(SCENARIO), Start(), []
    for precision in ([], [SinglePrecision()]):
        attachments = [start, OldConfiguration(scenario, 30), *precision, LongUptime(30)]
        summary = fly(scenario, tmp_path, attachments=attachments)
        assert summary["passed"] and not summary["warnings"]
        errors.append(pl.read_csv(tmp_path / "truth.csv")["error_arcmin"])
    assert 0 < ((errors[1] - errors[0]) ** 2).mean() ** 0.5 < 0.1

    executive = start.cluster.satellites[1].computer.executive
    assert executive.topology.clock.uptime_ms > 30 * 86_400_000
    state = list(floats_within(executive))
    assert len(state) > 100
    assert [value for value in state if value != float(f32(value))] == []


@pytest.mark.parametrize("precision", [[], [SinglePrecision()]], ids=["64-bit", "32-bit"])
def test_a_tick_counter_that_wraps_changes_nothing(tmp_path, precision):
    scenario, results = parse_scenario(SCENARIO | {"duration_s": 20}), []
    for first_tick_ms in (0, TICK_MASK - 10_100):
        fly(scenario, tmp_path, attachments=[Start(first_tick_ms), *precision])
        results.append([(tmp_path / name).read_bytes() for name in ("truth.csv", "telemetry.bin")])
    assert results[0] == results[1]
