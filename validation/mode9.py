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

# The default; and the least and most that the gains in KubOS's test data suggest.
LAGS_S = (2.0, 11.0, 32.0)


def measure(name, lag_s):
    """RMS and worst error in view (arcmin), and the delay that best explains the error."""
    flight, wheels = {"wheel_interface": "quaternion"}, {"mode_9_lag_s": lag_s}
    scenario = load_scenario(name, flight=flight, wheels=wheels)
    with TemporaryDirectory() as folder:
        in_view = fly(scenario, folder)["pointing"]["in_view"]
        truth = pl.read_csv(Path(folder, "truth.csv"))
    rows = truth.filter(pl.col("t_s") >= scenario.settle_s, pl.col("elevation_deg") > 5)
    sweep = np.hypot(rows["w_y_rad_s"].to_numpy(), rows["w_z_rad_s"].to_numpy())
    error = np.radians(rows["error_arcmin"].to_numpy() / 60)
    return in_view["rms_arcmin"], in_view["max_arcmin"], sweep @ error / (sweep @ sweep)


def main():
    misses = []
    print("scenario    set (s)  RMS (′)  worst (′)  lag (s)")
    for name in ("ellipse-9", "ground-pass"):
        for lag_s in LAGS_S:
            rms, worst, found_s = measure(name, lag_s)
            print(f"{name:<12} {lag_s:6.0f} {rms:8.2f} {worst:10.2f} {found_s:8.2f}", flush=True)
            # An overhead pass outruns the modelled slew limit, so only the first is a steady turn.
            misses.append(name == "ellipse-9" and abs(found_s / lag_s - 1) > 0.05)
    return int(any(misses))


if __name__ == "__main__":
    sys.exit(main())
