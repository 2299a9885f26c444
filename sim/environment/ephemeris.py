"""Earth's orientation, the Sun and the Moon, as plain numbers for the loop."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from sim.arrays import Array
from sim.astro import frames


@dataclass(frozen=True)
class Ephemeris:
    epoch: datetime
    ut1_minus_utc_s: float = 0.0

    def itrf_to_gcrf(self, t_s: Array) -> Array:
        return frames.itrf_to_gcrf(self.epoch, t_s, self.ut1_minus_utc_s)

    def table(self, start_s: int, step_s: int, rows: int) -> Any:
        """Nested lists, a row per time: the three ITRF axes, the Sun and the Moon, in GCRF."""
        t_s = start_s + step_s * np.arange(rows, dtype=np.float64)
        axes = self.itrf_to_gcrf(t_s).transpose(2, 0, 1)
        bodies = frames.sun_position(self.epoch, t_s), frames.moon_position(self.epoch, t_s)
        return np.stack([*axes, *bodies], axis=1).tolist()
