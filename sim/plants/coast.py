"""A plant flown with no flight code: no thrust, and each satellite looking at its own nadir."""

from array import array

from flight.compat import Quat
from flight.maths.quaternion import from_axes, multiply
from flight.maths.vector import cross, unit
from sim.plants.plant import Plant


def coast(plant: Plant, mountings: list[Quat], times_s: list[int]) -> bytes:
    """Every satellite's position and velocity, as doubles, at rising times on the plant's steps."""
    states = array("d")
    for t_s in times_s:
        while plant.t_s < t_s:
            for craft, mounting in zip(plant.crafts, mountings, strict=True):
                up, normal = unit(craft.position), unit(cross(craft.position, craft.velocity))
                craft.attitude = multiply(from_axes(up, cross(normal, up), normal), mounting)
            plant.advance()
        for craft in plant.crafts:
            states.extend(craft.position)
            states.extend(craft.velocity)
    return states.tobytes()
