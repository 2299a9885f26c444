"""The looks that an instrument gets of each of several targets."""

from dataclasses import dataclass

import numpy as np

from ground.design.brdf import kernels
from ground.geometry import View
from sim.arrays import Array, Indices, Mask
from sim.formation.sight import MAX_SOLAR_ZENITH_DEG


@dataclass(frozen=True)
class Sampling:
    """Arrays of (target, look). Angles are in radians, and azimuths from the Sun."""

    solar_zenith: Array
    view_zenith: Array
    azimuth: Array
    range_m: Array
    taken: Mask

    @classmethod
    def of(cls, looks: View, sun: View, taken: Mask | bool = True) -> "Sampling":
        """Keeps the looks that are in view and in daylight."""
        solar_zenith = np.broadcast_to(sun.view_zenith, looks.view_zenith.shape)
        usable = looks.in_view & (np.degrees(solar_zenith) <= MAX_SOLAR_ZENITH_DEG)
        azimuth = looks.azimuth_from(sun)
        return cls(solar_zenith, looks.view_zenith, azimuth, looks.range_m, usable & taken)

    def __getitem__(self, index: Indices | tuple[Indices, Indices]) -> "Sampling":
        columns = self.solar_zenith[index], self.view_zenith[index], self.azimuth[index]
        return Sampling(*columns, self.range_m[index], self.taken[index])

    @property
    def kernel_matrix(self) -> Array:
        values = kernels(self.solar_zenith, self.view_zenith, self.azimuth)
        return np.where(self.taken[..., None], values, 0.0)
