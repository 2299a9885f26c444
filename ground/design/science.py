"""Science value: how well the cluster's looks, and MISR's and MODIS's, pin down the albedo."""

from dataclasses import dataclass

import numpy as np

from ground.design.baselines import baseline_samplings
from ground.design.brdf import fit, noise_factor, white_sky_integrals
from ground.design.sampling import Sampling
from ground.design.track import MAX_SOLAR_ZENITH_DEG, Track, turned_with_earth
from sim.arrays import Array, Indices, Mask

SURFACE = np.array([0.30, 0.15, 0.03])  # kernel weights, like a forest's in the near infrared
_MOST_TARGETS = 120
LOOKS_OF_A_FIXED_SPOT = 9  # by each satellite: as many as MISR takes
_TRIALS = 200


@dataclass(frozen=True)
class Score:
    """One instrument, over the targets. With no fit anywhere, `reason` says why."""

    sampling: Sampling
    factors: Array  # for each target; infinite where no fit exists
    albedo_error: float | None  # RMS, over simulated noisy fits
    reason: str | None

    @property
    def noise_factor(self) -> float | None:
        return None if self.reason else mean_factor(self.factors)


@dataclass(frozen=True)
class Science:
    t_s: Array  # when the cluster looks at each target
    places: Array  # ITRF
    scores: dict[str, Score]

    @property
    def typical(self) -> int:
        """The target with the median noise factor, of any that the cluster can fit."""
        factors = self.scores["cluster"].factors
        return int(np.argsort(factors)[np.isfinite(factors).sum() // 2])


def mean_factor(factors: Array) -> float:
    return float(factors[np.isfinite(factors)].mean())


def why_no_science(track: Track) -> str | None:
    if track.scenario.target.kind == "own-nadir":
        return "each satellite looks at its own nadir, so no spot is seen from several angles"
    if not track.looks.in_view.any():
        return "the target never comes into view"
    if not (track.looks.in_view & track.sunlit).any():
        return f"whenever the target is in view, the solar zenith is over {MAX_SOLAR_ZENITH_DEG:g}°"
    return None


def assess_science(track: Track, noise: float) -> Science:
    """A moving target is a new spot, and a new fit, each instant. A fixed one is fitted once."""
    looks, fixed = Sampling.of(track.looks, track.sun), track.scenario.target.kind == "ground"
    chosen = _spread(looks.taken.sum(axis=1) > 0, 1 if fixed else _MOST_TARGETS)
    cluster = _gathered(looks) if fixed else looks[chosen]
    places = turned_with_earth(track.target[chosen, 0], -track.t_s[chosen])
    misr, modis = baseline_samplings(track.scenario, places)
    random = np.random.default_rng(track.scenario.seed)
    samplings = {"cluster": cluster, "misr": misr, "modis": modis}
    scores = {name: _score(sampling, noise, random) for name, sampling in samplings.items()}
    return Science(track.t_s[chosen], places, scores)


def _spread(wanted: Mask, most: int) -> Indices:
    """Evenly spaced indices of the wanted ones."""
    indices = np.flatnonzero(wanted)
    count = min(len(indices), most)
    return indices[((np.arange(count) + 0.5) * len(indices) / max(count, 1)).astype(np.intp)]


def _gathered(looks: Sampling) -> Sampling:
    """One target, with a few of each satellite's looks from across the span."""
    times = [_spread(taken, LOOKS_OF_A_FIXED_SPOT) for taken in looks.taken.T]
    sats = np.repeat(np.arange(len(times)), [len(own) for own in times])
    return looks[np.concatenate(times)[None], sats[None]]


def _score(sampling: Sampling, noise: float, random: np.random.Generator) -> Score:
    most = int(sampling.taken.sum(axis=1).max())
    taken_first = np.argsort(~sampling.taken, axis=1)[:, : max(most, 1), None]
    matrix = np.take_along_axis(sampling.kernel_matrix, taken_first, axis=1)
    factors = noise_factor(matrix)
    if not np.isfinite(factors).any():
        why = f"at most {most} of one spot" if most < 3 else f"its {most} are too much alike"
        reason = f"too few distinct looks to fit three weights: {why}"
        return Score(sampling, factors, None, reason)
    matrix = matrix[np.isfinite(factors)]
    measured = matrix @ SURFACE + random.normal(0, noise, (_TRIALS, *matrix.shape[:2]))
    errors = (fit(matrix, measured) - SURFACE) @ white_sky_integrals()
    return Score(sampling, factors, float(np.sqrt(np.mean(errors**2))), None)
