"""Formation keeping, judged from the truth."""

from typing import Any, NamedTuple

import numpy as np

from sim.arrays import Array, Indices, Mask
from sim.attachment import Summary
from sim.operator.keeping.survey import Move
from sim.scenario import Scenario

_ARRIVING_S = 300  # so long after a move, Δv is still the move's and not the cost of holding
_SHORTEST_RATE_S = 300


class Stretch(NamedTuple):
    """Some seconds in a row. After `t_s` and `moving`, arrays are (seconds, satellites, ...)."""

    t_s: Array
    moving: Mask
    place_m: Array
    ideal_m: Array
    error_m: Array
    dv_m_s: Array
    alive: Mask
    follows: Indices


def _identity(move: Move) -> tuple[int, int, int]:
    """A plan's number alone can come round again."""
    return move.plan, move.start_s, move.end_s


class Scores:
    def __init__(self, scenario: Scenario, period_s: float) -> None:
        count = scenario.satellite_count
        self._keeping = scenario.keeping
        self._period_s = period_s
        self._followed = [0, *scenario.keeping.followed(count - 1)]  # as of the last second
        self._pairs = np.triu_indices(count, 1)
        self._dv_m_s = np.zeros(count)
        self._closest: Summary = {"distance_m": np.inf}
        self._moves: list[Summary] = []
        self._move: Move | None = None  # the last of them
        # While holding, after the settling time.
        self._seconds, self._squares, self._worst = np.zeros((3, count))
        self._steady_s, self._steady_dv_m_s = np.zeros((2, count))

    def add(self, stretch: Stretch, move: Move) -> None:
        spent = np.diff(stretch.dv_m_s, axis=0, prepend=[self._dv_m_s])
        self._dv_m_s, self._followed = stretch.dv_m_s[-1], stretch.follows[-1].tolist()
        held = (stretch.t_s >= self._keeping.settle_s) & ~stretch.moving
        counts = held[:, None] & stretch.alive
        self._seconds += counts.sum(axis=0)
        self._squares += (counts * stretch.error_m**2).sum(axis=0)
        self._worst = np.maximum(self._worst, (counts * stretch.error_m).max(axis=0))
        since_s = stretch.t_s - (move.end_s or np.inf)
        is_arriving = (since_s >= 0) & (since_s < _ARRIVING_S)
        steady = counts & ~is_arriving[:, None]
        self._steady_s += steady.sum(axis=0)
        self._steady_dv_m_s += (steady * spent).sum(axis=0)
        self._find_closest(stretch)
        if move.end_s:
            self._add_to_move(stretch, move, spent)

    def _find_closest(self, stretch: Stretch) -> None:
        first, second = self._pairs
        gaps = np.linalg.norm(stretch.place_m[:, first] - stretch.place_m[:, second], axis=-1)
        row, pair = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[row, pair] < self._closest["distance_m"]:
            self._closest = {
                "distance_m": float(gaps[row, pair]),
                "t_s": float(stretch.t_s[row]),
                "sats": [int(first[pair]), int(second[pair])],
            }

    def _add_to_move(self, stretch: Stretch, move: Move, spent: Array) -> None:
        if self._move is None or _identity(move) != _identity(self._move):
            is_abort = self._move is not None and move.cuts_short(self._move)
            if not is_abort:
                self._moves.append({"dv_m_s": [0.0] * len(self._followed), "max_m": 0.0})
            planned = np.zeros(len(self._followed))
            for burn in move.burns:
                planned[burn.sat] += np.abs(burn.dv_m_s).sum()
            self._move = move
            self._moves[-1] |= {
                "start_s": move.start_s,
                "end_s": move.end_s,
                "aborted": is_abort,
                "planned_dv_m_s": planned.tolist(),
                "end_error_m": None,
            }
        record, error_m = self._moves[-1], stretch.error_m * stretch.alive
        record["dv_m_s"] = (record["dv_m_s"] + spent[stretch.moving].sum(axis=0)).tolist()
        record["max_m"] = float(error_m[stretch.moving].max(initial=record["max_m"]))
        if (at_end := stretch.t_s == move.end_s).any():
            record["end_error_m"] = float(error_m[at_end].max())

    def summary(self) -> Summary:
        keeping = self._keeping
        errors = self._errors(slice(0 if keeping.is_virtual else 1, None))
        closest = self._closest if "t_s" in self._closest else None
        is_held = errors["max_m"] is None or errors["max_m"] <= keeping.requirement_m
        is_clear = closest is None or closest["distance_m"] >= keeping.keep_out_m
        return {
            "structure": keeping.structure,
            "avoid": keeping.avoid,
            "requirement_m": keeping.requirement_m,
            "keep_out_m": keeping.keep_out_m,
            "settle_s": keeping.settle_s,
            "period_s": self._period_s,
            "passed": is_held and is_clear,
            **errors,
            "closest_approach": closest,
            "satellites": [self._satellite(sat) for sat in range(len(self._followed))],
            "moves": self._moves,
        }

    def _satellite(self, sat: int) -> Summary:
        seconds = self._steady_s[sat]
        per_orbit = float(self._steady_dv_m_s[sat] * self._period_s / max(seconds, 1))
        return {
            "sat": sat,
            "follows": self._followed[sat],
            **self._errors([sat]),
            "dv_m_s": float(self._dv_m_s[sat]),
            "dv_per_orbit_m_s": per_orbit if seconds >= _SHORTEST_RATE_S else None,
        }

    def _errors(self, sats: Any) -> Summary:
        if not (seconds := self._seconds[sats].sum()):
            return {"rms_m": None, "max_m": None}
        rms_m = np.sqrt(self._squares[sats].sum() / seconds)
        return {"rms_m": float(rms_m), "max_m": float(self._worst[sats].max())}
