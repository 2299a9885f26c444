"""Earth's frames and figure, and the Sun and Moon, from ERFA (IAU 2006/2000A, no polar motion).

`epoch` is an aware UTC time and `t_s` holds the seconds elapsed since. A scalar `t_s` counts as
an array of one.
"""

from collections.abc import Callable
from datetime import datetime
from functools import lru_cache

import erfa
import numpy as np
from numpy.typing import ArrayLike

from flight.constants import EARTH_FLATTENING, EARTH_RADIUS, EARTH_RATE
from sim.arrays import Array
from sim.astro.timescales import julian_date, julian_date_tt

_SLOW_STEP_S = 12 * 3600.0


def itrf_to_gcrf(epoch: datetime, t_s: ArrayLike, ut1_minus_utc_s: float = 0.0) -> Array:
    """(n, 3, 3) matrices that turn Earth-fixed vectors into inertial ones."""
    angle = erfa.era00(*julian_date(epoch, _times(t_s) + ut1_minus_utc_s))
    return _transposed(erfa.rz(angle, _sampled(erfa.c2i06a, epoch, t_s)))


def teme_to_gcrf(epoch: datetime, t_s: ArrayLike) -> Array:
    """(n, 3, 3) matrices that turn SGP4's vectors into GCRF."""
    return _teme_to_gcrf(epoch, _times(t_s).tobytes())


@lru_cache(maxsize=2)  # every satellite of a catalogue asks for the same times
def _teme_to_gcrf(epoch: datetime, times: bytes) -> Array:
    # TEME is the Earth-fixed frame turned back by the 1982 sidereal time, so UT1 cancels.
    t_s = np.frombuffer(times)
    date = julian_date(epoch, t_s)
    angle = erfa.era00(*date) - erfa.gmst82(*date)
    matrices = _transposed(erfa.rz(angle, _sampled(erfa.c2i06a, epoch, t_s)))
    matrices.flags.writeable = False
    return matrices


def rotate(matrices: Array, vectors: Array) -> Array:
    """Applies (n, 3, 3) matrices to (..., n, 3) vectors, or to one vector."""
    return np.asarray(erfa.rxp(matrices, vectors))


def rotate_back(matrices: Array, vectors: Array) -> Array:
    """The inverse of `rotate`."""
    return np.asarray(erfa.trxp(matrices, vectors))


def spin_velocity(r_itrf: Array) -> Array:
    """The inertial velocity of points fixed to the Earth, in Earth-fixed axes."""
    return np.cross([0.0, 0.0, EARTH_RATE], r_itrf)


def sun_position(epoch: datetime, t_s: ArrayLike) -> Array:
    """(n, 3) geometric positions from Earth's centre, in metres and GCRF."""
    return -float(erfa.DAU) * _sampled(lambda *tt: erfa.ufunc.epv00(*tt)[0]["p"], epoch, t_s)


def moon_position(epoch: datetime, t_s: ArrayLike) -> Array:
    """(n, 3) geometric positions from Earth's centre, in metres and GCRF."""
    return float(erfa.DAU) * _sampled(lambda *tt: erfa.moon98(*tt)["p"], epoch, t_s)


def geodetic_to_itrf(
    lat_rad: ArrayLike, lon_rad: ArrayLike, alt_m: ArrayLike, flattening: float = EARTH_FLATTENING
) -> Array:
    """(..., 3) Earth-fixed positions. A flattening of 0 gives the spherical Earth."""
    return np.asarray(erfa.gd2gce(EARTH_RADIUS, flattening, lon_rad, lat_rad, alt_m))


def itrf_to_geodetic(
    r: ArrayLike, flattening: float = EARTH_FLATTENING
) -> tuple[Array, Array, Array]:
    """Latitude and longitude in radians, and altitude in metres, of (..., 3) positions."""
    lon_rad, lat_rad, alt_m = erfa.gc2gde(EARTH_RADIUS, flattening, np.asarray(r, dtype=np.float64))
    return lat_rad, lon_rad, alt_m


def _times(t_s: ArrayLike) -> Array:
    return np.atleast_1d(np.asarray(t_s, dtype=np.float64))


def _transposed(matrices: Array) -> Array:
    return np.swapaxes(matrices, -1, -2)


def _sampled(model: Callable[[float, Array], Array], epoch: datetime, t_s: ArrayLike) -> Array:
    """A costly, slowly changing model of TT, as cubics through its values twice a day.

    The nodes hang on the epoch, so an answer does not depend on which other times were asked.
    """
    cell, x = np.divmod(_times(t_s) / _SLOW_STEP_S, 1.0)
    nodes = np.unique(np.unique(cell)[:, None] + np.arange(-1, 3))
    values = model(*julian_date_tt(epoch, nodes * _SLOW_STEP_S))
    around = np.searchsorted(nodes, cell)[:, None] + np.arange(-1, 3)
    a, b, c, d = x + 1, x, x - 1, x - 2
    weights = np.stack([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6], axis=1)
    return np.asarray(np.einsum("nk,nk...->n...", weights, values[around]))
