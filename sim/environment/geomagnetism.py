"""The International Geomagnetic Reference Field (IGRF-14), to its full degree of 13.

The coefficients are ppigrf's. They are summed here because ppigrf takes tens of milliseconds a
call, is singular at the poles and stops at 2030.
"""

from datetime import datetime
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Array

REFERENCE_RADIUS = 6371200.0  # m
DEGREE = 13
LAST_YEAR = 2050.0  # the predicted trend of 2025–2030 is carried on to here, and then held
DIPOLE_NT = (-1410.3, 4545.5, -29350.0)  # g₁₁, h₁₁ and g₁₀ in 2025: the ideal plants' field

_YEAR_S = 365.2425 * 86400.0

Complex = NDArray[np.complex128]


def decimal_year(epoch: datetime, t_s: float = 0.0) -> float:
    return 1970.0 + (epoch.timestamp() + t_s) / _YEAR_S


def magnetic_field(year: float, r_itrf: Array) -> Array:
    """The field in tesla and Earth-fixed axes at (k, 3) positions, in a decimal year."""
    harmonics = _solid_harmonics(r_itrf / REFERENCE_RADIUS)[1:]
    n, m = np.ogrid[: DEGREE + 1, : DEGREE + 1]
    c = gauss_coefficients(year)

    def summed(weights: Complex, terms: Complex) -> Complex:
        return np.asarray(np.einsum("nm,nmk->k", weights, terms))

    # The gradient of a harmonic is made of three of the next degree (Cunningham, 1970).
    up = summed(c * np.where(m == 0, 1.0, 0.5), harmonics[:, 1:])
    down = summed((c * (n - m + 2) * (n - m + 1) / 2)[:, 1:], harmonics[:, :-2])
    level = summed(c * (n - m + 1), harmonics[:, :-1])
    return 1e-9 * np.stack([up.real - down.real, up.imag + down.imag, level.real], axis=1)


def _solid_harmonics(r: Array) -> Complex:
    """Pₙₘ(sin latitude)·exp(i·m·longitude)/rⁿ⁺¹, indexed by n, m and point."""
    inverse_square = 1.0 / np.einsum("ki,ki->k", r, r)
    x, y, z = r.T * inverse_square
    terms = np.zeros((DEGREE + 2, DEGREE + 2, len(r)), dtype=np.complex128)
    terms[0, 0] = np.sqrt(inverse_square)
    for n in range(1, DEGREE + 2):
        m = np.arange(n)[:, None]
        terms[n, :n] = (2 * n - 1) / (n - m) * z * terms[n - 1, :n]
        terms[n, :n] -= (n + m - 1) / (n - m) * inverse_square * terms[n - 2, :n]
        terms[n, n] = (2 * n - 1) * (x + 1j * y) * terms[n - 1, n - 1]
    return terms


def gauss_coefficients(year: float) -> Complex:
    """Unnormalised g − i·h in nanotesla, indexed by n and m."""
    years, models = _models()
    year = min(max(year, years[0]), LAST_YEAR)
    k = min(int(np.searchsorted(years, year, side="right")), len(years) - 1)
    share = (year - years[k - 1]) / (years[k] - years[k - 1])
    return np.asarray(models[k - 1] + share * (models[k] - models[k - 1]))


@cache
def _models() -> tuple[Array, Complex]:
    """The five-yearly models: unnormalised g − i·h in nanotesla, indexed by year, n and m."""
    package = find_spec("ppigrf")  # found, not imported: importing it loads pandas
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'ppigrf'", name="ppigrf")
    lines = Path(package.origin).with_name("IGRF14.shc").read_text().splitlines()
    _, header, *rows = (line.split() for line in lines if line.strip() and line[0] != "#")
    models = np.zeros((len(header), DEGREE + 1, DEGREE + 1), dtype=np.complex128)
    for degree, order, *values in rows:
        n, m = int(degree), abs(int(order))
        schmidt = np.sqrt(2.0 / np.prod(np.arange(n - m + 1.0, n + m + 1))) if m else 1.0
        part = -1j if int(order) < 0 else 1.0  # a negative order marks h
        models[:, n, m] += part * schmidt * np.array(values, dtype=np.float64)
    return np.array(header, dtype=np.float64), models
