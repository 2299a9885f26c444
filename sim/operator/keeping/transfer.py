"""The move of least fuel, as a linear program.

The unknowns are each follower's Δv along ±x, ±y and ±z in each step, and the cost is their sum.
Arrival is six equations a follower, and the thrust limit one inequality a step. Keeping out of a
sphere is not convex, so each close pass is kept behind a plane that touches the sphere, and the
planes are turned to suit each solution until the cost stops falling: a local optimum.
"""

from typing import Any

import numpy as np
from scipy import ndimage, sparse
from scipy.optimize import linprog

from flight.keeping.plan import STEP_S
from flight.keeping.review import SAG_S, TRACKING_M
from sim.arrays import Array, Mask
from sim.astro.vectors import unit
from sim.formation.linear import LinearMotion
from sim.formation.spacing import nearest_points, with_leader

_SPARE_M = 0.05  # so that the leader's own check, in 32-bit floats, agrees
_MOST_ROUNDS = 40
_WORTH_A_ROUND = 0.005  # of the cost
_INTRUSION_COST = 1000.0  # for each metre; the planes are soft, since early ones may conflict
_SIGNED_AXES = np.hstack([np.eye(3), -np.eye(3)])


class NoPlan(ValueError):
    pass


class Transfer:
    """Moves that start at one time and last some steps. Burns are (followers, steps, 3) in m/s."""

    def __init__(self, motion: LinearMotion, start_s: int, steps: int, step_dv_m_s: float) -> None:
        self._motion = motion
        self._steps = steps
        self._times = start_s + STEP_S * np.arange(steps + 1)
        self._transitions = motion.transitions(start_s, self._times)
        self._effects = motion.burn_effects(start_s, STEP_S, steps)
        # In the program a speed is in metres a radian, so that all its numbers are of one size.
        self._limit = step_dv_m_s / motion.n
        self._to_metres = np.repeat([1.0, 1 / motion.n], 3)
        self._columns = np.hstack(list(self._effects @ _SIGNED_AXES * motion.n))

    def direct(self, before: Array, after: Array) -> Array:
        """The burns of least fuel, whatever is in the way."""
        return self._solve(self._changes(before, after), None)

    def around(self, before: Array, after: Array, keep_out_m: float) -> Array:
        """Burns that also keep every pair apart, satellite 0 included."""
        changes, origins = self._changes(before, after), self._origins(before)
        passes = _Passes(self._steps, len(before) + 1, keep_out_m)
        burns, best = self._solve(changes, None), None
        for _ in range(_MOST_ROUNDS):
            passes.measure(self.fly(before, burns))
            if passes.are_clear():
                gain = np.inf if best is None else 1 - np.abs(burns).sum() / np.abs(best).sum()
                best = burns if gain > 0 else best
                if gain < _WORTH_A_ROUND or not passes.watched.any():
                    break
            burns = self._solve(changes, self._planes(passes, origins))
        if best is None:
            raise NoPlan(f"no way was found to keep {passes.worst_pair()} {keep_out_m:g} m apart")
        return best

    def fly(self, before: Array, burns: Array) -> Array:
        """(steps + 1, satellites, 6): the states between steps. The burns may end early."""
        changes = np.zeros((self._steps + 1, len(before), 6))
        steps = burns.shape[1]
        changes[1 : steps + 1] = burns.swapaxes(0, 1) @ self._effects[:steps].mT
        return with_leader((self._origins(before) + changes.cumsum(axis=0)) @ self._transitions.mT)

    def _origins(self, slots: Array) -> Array:
        return np.asarray(self._motion.slot_states(slots, self._times[:1])[0])

    def _changes(self, before: Array, after: Array) -> Array:
        return np.asarray((self._origins(after) - self._origins(before)) * self._to_metres)

    def _planes(self, passes: "_Passes", origins: Array) -> tuple[Any, Array]:
        """Rows and bounds that keep both ends of each watched step behind its plane."""
        step, first, second, normal, distance = (np.concatenate([a, a]) for a in passes.planes())
        edge = step + np.repeat([0, 1], len(step) // 2)
        reach = np.einsum("ri,rij->rj", normal, self._transitions[edge, :3])
        starts = with_leader(origins[None])[0]
        free = np.vecdot(reach, starts[second] - starts[first])
        gained = reach @ self._columns * (np.arange(6 * self._steps) < 6 * edge[:, None])
        blocks = [
            sparse.csr_array(gained * (1.0 * (first == sat) - (second == sat))[:, None])
            for sat in range(1, len(origins) + 1)
        ]
        return sparse.hstack(blocks), free - distance

    def _solve(self, changes: Array, planes: tuple[Any, Array] | None) -> Array:
        count, steps = len(changes), self._steps
        unknowns = count * steps * 6
        rows, bounds = planes or (sparse.csr_array((0, unknowns)), np.empty(0))
        arrival = sparse.block_diag([self._to_metres[:, None] * self._columns] * count)
        thrust = sparse.kron(sparse.eye_array(count * steps), np.ones((1, 6)))
        result = linprog(
            np.repeat([1.0, _INTRUSION_COST], [unknowns, len(bounds)]),
            sparse.block_array([[thrust, None], [rows, -sparse.eye_array(len(bounds))]]),
            np.concatenate([np.full(count * steps, self._limit), bounds]),
            sparse.hstack([arrival, sparse.csr_array((6 * count, len(bounds)))]),
            changes.ravel(),
            method="highs-ds",  # a vertex has few burns, and so makes a short plan
        )
        if result.status == 2:
            raise NoPlan(f"the thrusters are too weak to make this move in {steps * STEP_S} s")
        if not result.success:
            raise NoPlan(f"the linear program failed: {result.message}")
        burns = result.x[:unknowns].reshape(count, steps, 6) @ _SIGNED_AXES.T
        return np.asarray(np.where(np.abs(burns) > 1e-6, burns, 0.0) * self._motion.n)


class _Passes:
    """How near each pair comes in each step. Arrays are (steps, pairs, ...)."""

    def __init__(self, steps: int, satellites: int, keep_out_m: float) -> None:
        self._first, self._second = np.triu_indices(satellites, 1)
        shape = steps, len(self._first)
        self._least_m = keep_out_m + TRACKING_M + _SPARE_M
        self._nearest, self._chords = np.zeros((2, *shape, 3))
        self._room_m, self._wanted_m = np.zeros((2, *shape))
        self.watched: Mask = np.zeros(shape, bool)

    def measure(self, states: Array) -> None:
        gaps = states[:, self._second, :3] - states[:, self._first, :3]
        self._chords, self._nearest = np.diff(gaps, axis=0), nearest_points(gaps)
        sags = SAG_S * np.linalg.norm(np.diff(states[..., 3:], axis=0), axis=-1)
        needed_m = self._least_m + sags[:, self._first] + sags[:, self._second]
        self._room_m = np.linalg.norm(self._nearest, axis=-1) - needed_m
        # Never less than in an earlier round, or burns and planes could chase each other for ever.
        self._wanted_m = np.maximum(self._wanted_m, needed_m + _SPARE_M)
        self.watched |= (self._room_m < self._least_m / 2) & (self._room_m < 0).any(axis=0)

    def are_clear(self) -> bool:
        return bool((self._room_m >= 0).all())

    def worst_pair(self) -> str:
        pair = self._room_m.min(axis=0).argmin()
        return f"satellites {self._first[pair]} and {self._second[pair]}"

    def planes(self) -> tuple[Any, ...]:
        """For each watched step of a pair: the step, the two satellites, a normal, a distance."""
        points = self._nearest.copy()
        inside = np.linalg.norm(points, axis=-1) < self._wanted_m - _SPARE_M
        labels, _ = ndimage.label(inside, [[0, 1, 0]] * 3)
        for span, pairs in ndimage.find_objects(labels):
            where = span, pairs.start
            points[where] = _pushed_aside(points[where], self._chords[where], self._wanted_m[where])
        step, pair = np.nonzero(self.watched)
        normals = unit(points[step, pair])
        return step, self._first[pair], self._second[pair], normals, self._wanted_m[step, pair]


def _pushed_aside(points: Array, chords: Array, radius: Array) -> Array:
    """Moves one pass through the sphere out to its surface, all of it to the same side."""
    deepest = np.linalg.norm(points, axis=-1).argmin()
    # A dead hit has no side of its own, so lean a little in a direction that favours no axis.
    lean = np.cross(chords[deepest], [1.0, 2.0, 3.0]) + 1e-9
    side = points[deepest] + 0.01 * radius[deepest] * lean / np.linalg.norm(lean)
    side /= np.linalg.norm(side)
    along = points @ side
    push = np.sqrt(along**2 + radius**2 - np.vecdot(points, points)) - along
    return np.asarray(points + push[:, None] * side)
