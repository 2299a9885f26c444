"""What it costs to let the simulated unit close its own loop, in mode 9.

python validation/mode9.py
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from sim.run import fly
from sim.scenario import load_scenario

# A PD loop trails a steady turn by its rate gain over its angle gain.
EXPECTED_LAG_S = 2.0


def measure(name):
    """RMS and worst error in view (arcmin), and the delay that best explains the error."""
    scenario = load_scenario(name, flight={"wheel_interface": "quaternion"})
    with TemporaryDirectory() as folder:
        in_view = fly(scenario, folder)["pointing"]["in_view"]
        truth = pl.read_csv(Path(folder, "truth.csv"))
    rows = truth.filter(pl.col("t_s") >= scenario.settle_s, pl.col("elevation_deg") > 5)
    sweep = np.hypot(rows["w_y_rad_s"].to_numpy(), rows["w_z_rad_s"].to_numpy())
    error = np.radians(rows["error_arcmin"].to_numpy() / 60)
    return in_view["rms_arcmin"], in_view["max_arcmin"], sweep @ error / (sweep @ sweep)


def main():
    lags_s = {}
    print("scenario      RMS (′)  worst (′)  lag (s)")
    for name in ("ellipse-9", "ground-pass"):
        rms, worst, lags_s[name] = measure(name)
        print(f"{name:<12} {rms:8.2f} {worst:10.2f} {lags_s[name]:8.2f}", flush=True)
    # An overhead pass outruns the modelled slew limit, so only the first is a steady turn.
    return int(abs(lags_s["ellipse-9"] - EXPECTED_LAG_S) > 0.1)


if __name__ == "__main__":
    sys.exit(main())
