"""A sky that follows the ephemeris: rows ten minutes apart, spun and interpolated between."""

import math

from flight.compat import Any, Final
from flight.constants import EARTH_RATE
from flight.maths.quaternion import IDENTITY, from_axes, multiply
from flight.maths.vector import ZERO, add_scaled, as_vector, sub
from sim.environment.ephemeris import Ephemeris
from sim.plants.plant import Sky

ROW_S: Final = 600
TABLE_S: Final = 86400


class MovingSky(Sky):
    def __init__(self, ephemeris: Ephemeris) -> None:
        super().__init__()
        self.ephemeris = ephemeris
        self.moon = ZERO  # m, from Earth's centre
        self._table: Any = None
        self._table_s = -1
        self._row_s = -1
        self._orientation = IDENTITY
        self._sun = self._sun_change = self._moon = self._moon_change = ZERO
        self.move_to(0)

    def move_to(self, t_s: int) -> None:
        since_s = t_s % ROW_S
        if t_s - since_s != self._row_s:
            self._load_row(t_s - since_s)
        half_turn = 0.5 * EARTH_RATE * since_s
        spin = (0.0, 0.0, math.sin(half_turn), math.cos(half_turn))
        self.itrf_to_gcrf = multiply(self._orientation, spin)
        share = float(since_s) / ROW_S
        self.sun = add_scaled(self._sun, self._sun_change, share)
        self.moon = add_scaled(self._moon, self._moon_change, share)

    def _load_row(self, row_s: int) -> None:
        table_s = row_s - row_s % TABLE_S
        if table_s != self._table_s:
            self._table = self.ephemeris.table(table_s, ROW_S, TABLE_S // ROW_S + 1)
            self._table_s = table_s
        index = (row_s - table_s) // ROW_S
        x, y, self.pole, self._sun, self._moon = [as_vector(v) for v in self._table[index]]
        next_sun, next_moon = self._table[index + 1][3:]
        self._orientation = from_axes(x, y, self.pole)
        self._sun_change = sub(as_vector(next_sun), self._sun)
        self._moon_change = sub(as_vector(next_moon), self._moon)
        self._row_s = row_s
