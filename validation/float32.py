"""Pointing with a board's 32-bit floats against 64-bit, in 2035 and after 30 days of uptime.

python validation/float32.py [SECONDS]
"""

import sys
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.uptime import LongUptime, OldConfiguration

from hil.float32 import SinglePrecision
from sim.run import fly
from sim.scenario import load_scenario

LIMIT_ARCMIN = 0.1
DAYS = 30


def errors(scenario, precision):
    attachments = [OldConfiguration(scenario, DAYS), *precision, LongUptime(DAYS)]
    with TemporaryDirectory() as folder:
        summary = fly(scenario, folder, attachments=attachments)
        assert summary["passed"], summary
        truth = pl.read_csv(Path(folder, "truth.csv"))
    return truth.filter(pl.col("t_s") >= scenario.settle_s)["error_arcmin"]


def rms(values):
    return (values**2).mean() ** 0.5


def main(duration_s=None):
    epoch = datetime(2035, 6, 1, tzinfo=UTC)
    scenario = load_scenario("ellipse-9", epoch=epoch, duration_s=duration_s)
    double, single = errors(scenario, []), errors(scenario, [SinglePrecision()])
    print(f"ellipse-9 for {scenario.duration_s:g} s; pointing error in arcmin")
    for name, values in (("64-bit", double), ("32-bit", single), ("difference", single - double)):
        print(f"{name:>10}  RMS {rms(values):.4f}  worst {values.abs().max():.4f}")
    return rms(single - double) > LIMIT_ARCMIN


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
