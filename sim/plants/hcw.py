"""Linear motion about a circular orbit, by the exact Hill–Clohessy–Wiltshire transition."""

import math

import numpy as np

from flight.compat import Any, Vec3
from flight.constants import MU
from flight.maths.quaternion import from_axes, multiply, rotate, rotate_back
from flight.maths.vector import add, as_matrix, as_vector, norm, transform
from sim.astro.relative import hcw_transition, lvlh_axes, to_lvlh
from sim.plants.ideal import surround
from sim.plants.plant import Craft, Plant
from sim.plants.sky import MovingSky


def _thrust_response(n: float) -> Any:
    """(6, 3): what one second of an inertially fixed acceleration adds to the LVLH state.

    The acceleration is in the step's first axes. Four Gauss points are exact to rounding.
    """
    response = np.zeros((6, 3))
    nodes, weights = np.polynomial.legendre.leggauss(4)
    for t, weight in zip((nodes + 1.0) / 2.0, weights / 2.0, strict=True):
        c, s = math.cos(n * t), math.sin(n * t)
        turned = np.array([[c, s, 0.0], [-s, c, 0.0], [0.0, 0.0, 1.0]])
        transition: Any = hcw_transition(n, 1.0 - t)
        response += weight * transition[:, 3:] @ turned
    return response


class _StepRows:
    """Three rows of the one-second step: either the next position or the next velocity."""

    def __init__(self, transition: Any, response: Any) -> None:
        self.by_position = as_matrix(transition[:, :3])
        self.by_velocity = as_matrix(transition[:, 3:])
        self.by_thrust = as_matrix(response)

    def apply(self, position: Vec3, velocity: Vec3, thrust: Vec3) -> Vec3:
        free = add(transform(self.by_position, position), transform(self.by_velocity, velocity))
        return add(free, transform(self.by_thrust, thrust))


class _Offset:
    """A satellite's LVLH state relative to the reference."""

    def __init__(self, craft: Craft, state: Any) -> None:
        self.craft = craft
        self.position = as_vector(state[:3])
        self.velocity = as_vector(state[3:])


class HcwPlant(Plant):
    """The leader's first state, which must be circular, is the reference; thrust takes it off."""

    def __init__(self, crafts: list[Craft], sky: MovingSky) -> None:
        super().__init__(crafts, sky)
        self._sky = sky
        states = np.array([craft.position + craft.velocity for craft in crafts])
        relative: Any = to_lvlh(states[0], states)
        self._offsets = [_Offset(craft, relative[k]) for k, craft in enumerate(crafts)]

        x, y, z = as_matrix(lvlh_axes(states[0]))
        self._lvlh = self._first_lvlh = from_axes(x, y, z)
        self._radius = norm(as_vector(states[0]))
        self._n = math.sqrt(MU / self._radius) / self._radius

        transition: Any = hcw_transition(self._n, 1.0)
        response = _thrust_response(self._n)
        self._next_position = _StepRows(transition[:3], response[:3])
        self._next_velocity = _StepRows(transition[3:], response[3:])
        self._place()

    def advance(self) -> None:
        for offset in self._offsets:
            position, velocity = offset.position, offset.velocity
            thrust = rotate_back(self._lvlh, offset.craft.thrust)
            offset.position = self._next_position.apply(position, velocity, thrust)
            offset.velocity = self._next_velocity.apply(position, velocity, thrust)
        self.t_s += 1
        self._place()

    def _place(self) -> None:
        n = self._n
        half_turn = 0.5 * n * self.t_s
        turn = (0.0, 0.0, math.sin(half_turn), math.cos(half_turn))
        self._lvlh = multiply(self._first_lvlh, turn)
        for offset in self._offsets:
            r = add(offset.position, (self._radius, 0.0, 0.0))
            v = add(offset.velocity, (-n * r[1], n * r[0], 0.0))
            offset.craft.position = rotate(self._lvlh, r)
            offset.craft.velocity = rotate(self._lvlh, v)
        surround(self.crafts, self._sky, self.t_s)
