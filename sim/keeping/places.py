"""Where the satellites truly are in their formation, and how far that is from the ideal."""

import numpy as np

from sim.arrays import Array, Indices, Mask
from sim.astro.relative import from_lvlh, to_lvlh
from sim.tables.keeping import Keeping

_STRAY = 4  # requirements apart: then one of the two fails it, wherever the origin is put


def placed(
    keeping: Keeping, states: Array, ideal: Array, alive: Mask
) -> tuple[Array, Indices, Array]:
    """Each satellite's place, the satellite that it is judged from, and the error.

    Arrays are (seconds, satellites, ...), and `states` are in GCRF. A satellite that is judged from
    the origin has its own number.
    """
    place = to_lvlh(states[:, :1], states)[..., :3]
    is_fitted = (keeping.is_virtual | (keeping.avoid & ~alive[:, 0])) & alive.any(axis=1)
    if is_fitted.any():
        rows = states[is_fitted], ideal[is_fitted], alive[is_fitted]
        place[is_fitted] = _from_origin(_STRAY * keeping.requirement_m, *rows)
    own = np.arange(states.shape[1])
    follows = np.tile(own, (len(states), 1))
    for sat in () if keeping.is_virtual else own[1:]:
        chain = keeping.chain(sat)
        follows[~is_fitted, sat] = chain[0]
        for ahead in reversed(chain):
            follows[alive[:, ahead], sat] = ahead
    miss = place - ideal
    theirs = np.take_along_axis(miss, follows[..., None], axis=1) * (follows != own)[..., None]
    return place, follows, np.linalg.norm(miss - theirs, axis=-1)


def _from_origin(stray_m: float, states: Array, ideal: Array, alive: Mask) -> Array:
    """In the LVLH frame of the point that the living fit best, by least squares."""
    origin = _mean(states, alive)
    for _ in range(2):  # the frame turns a little as the point moves
        place = to_lvlh(origin, states)[..., :3]
        shift = _mean(place - ideal, _in_step(place - ideal, alive, stray_m))
        origin = from_lvlh(origin, np.concatenate([shift, np.zeros_like(shift)], axis=-1))
    return np.asarray(place - shift)


def _in_step(miss: Array, alive: Mask, stray_m: float) -> Mask:
    """The largest group that agrees, so that those that stray do not take the others with them."""
    gaps = np.linalg.norm(miss[:, :, None] - miss[:, None], axis=-1)
    agree = (gaps <= stray_m) & alive[:, :, None] & alive[:, None]
    return np.asarray(agree[np.arange(len(miss)), agree.sum(axis=-1).argmax(axis=-1)])


def _mean(values: Array, counted: Mask) -> Array:
    return np.asarray(values.mean(axis=1, keepdims=True, where=counted[..., None]))
