"""Elements whose signals are added with the delays that would focus them from their ideal places.

    field(P) = Σ aₖ · cos^(q/2) θₖ · exp(2πi (|P − placeₖ| − |focus − idealₖ|) / λ) / Σ aₖ

θₖ is the angle from element k's axis to P, and q sets its half-power width. Distances are exact,
so this holds in the near field too.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Array

_FLOOR = 1e-12


@dataclass(frozen=True)
class Antenna:
    """Arrays may have leading axes, such as time. Lengths are in metres, in any one frame."""

    places: Array  # (..., elements, 3)
    axes: Array  # (..., elements, 3), unit vectors
    ideal_places: Array
    ideal_axes: Array
    amplitudes: Array  # (..., elements); 0 leaves an element out
    focus: Array  # (..., 3)
    wavelength_m: float
    element_width: float  # rad, between an element's half-power points

    def ideal(self) -> Self:
        """The same antenna, with no error of position or attitude."""
        return replace(self, places=self.ideal_places, axes=self.ideal_axes)

    def at(self, index: int) -> Self:
        """One entry of the leading axis."""
        arrays = {name: value for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **{name: value[index] for name, value in arrays.items()})

    def power(self, points: ArrayLike) -> Array:
        """1 is every element in phase and facing the point."""
        exponent = math.log(0.5) / math.log(math.cos(self.element_width / 2)) / 2
        delays_m = np.linalg.norm(self.focus[..., None, :] - self.ideal_places, axis=-1)
        field = np.zeros((), complex)
        for k in range(self.amplitudes.shape[-1]):  # one at a time, to keep memory small
            sight = np.asarray(points) - self.places[..., k, :]
            distance_m = np.sqrt(np.vecdot(sight, sight))
            facing = np.maximum(np.vecdot(sight, self.axes[..., k, :]) / distance_m, 0)
            phase = math.tau * (distance_m - delays_m[..., k]) / self.wavelength_m
            field = field + self.amplitudes[..., k] * facing**exponent * np.exp(1j * phase)
        return np.asarray(abs(field / self.amplitudes.sum(axis=-1)) ** 2)

    def kept_gain(self) -> Array:
        """The power at the focus, as a share of the ideal antenna's."""
        return self.power(self.focus) / np.maximum(self.ideal().power(self.focus), _FLOOR)


def decibels(ratio: ArrayLike) -> Array:
    """No lower than −120."""
    return np.asarray(10 * np.log10(np.maximum(ratio, _FLOOR)))
