"""Science value: how well the cluster's looks, and MISR's and MODIS's, pin down the albedo."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ground.design.baselines import baseline_samplings
from ground.design.brdf import noise_factor
from ground.design.payload import look_noise
from ground.design.sampling import Sampling
from ground.design.track import Track, turned_with_earth
from sim.arrays import Array, Indices, Mask
from sim.formation.sight import MAX_SOLAR_ZENITH_DEG
from sim.scenario import Scenario
from sim.tables.payload import Payload

_MOST_TARGETS = 120
LOOKS_OF_A_FIXED_SPOT = 9  # by each satellite: as many as MISR takes

Noise = float | Payload  # of every look's reflectance, or the payload that sets each one's


@dataclass(frozen=True)
class Score:
    """One instrument, over the targets. With no fit anywhere, `reason` says why."""

    sampling: Sampling
    factors: Array  # for each target; infinite where no fit exists
    albedo_error: float | None  # RMS, of fits that weight each look by its noise
    reason: str | None

    @property
    def noise_factor(self) -> float | None:
        return None if self.reason else mean_factor(self.factors)


@dataclass(frozen=True)
class Science:
    scenario: Scenario
    noise: Noise
    t_s: Array  # when the cluster looks at each target
    places: Array  # ITRF
    cluster: Score

    @cached_property
    def scores(self) -> dict[str, Score]:
        misr, modis = baseline_samplings(self.scenario, self.places)
        baselines = {"misr": score(misr, self.noise), "modis": score(modis, self.noise)}
        return {"cluster": self.cluster} | baselines

    @property
    def typical(self) -> int:
        """The target with the median noise factor, of any that the cluster can fit."""
        factors = self.cluster.factors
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


def assess_science(track: Track, noise: Noise) -> Science:
    """A moving target is a new spot, and a new fit, each instant. A fixed one is fitted once."""
    scenario = track.scenario
    looks, fixed = Sampling.of(track.looks, track.sun), scenario.target.kind == "ground"
    chosen = _spread(looks.taken.sum(axis=1) > 0, 1 if fixed else _MOST_TARGETS)
    cluster = gathered(looks, [np.arange(len(track.t_s))]) if fixed else looks[chosen]
    places = turned_with_earth(track.target[chosen, 0], -track.t_s[chosen])
    return Science(scenario, noise, track.t_s[chosen], places, score(cluster, noise))


def gathered(looks: Sampling, spans: Iterable[Indices]) -> Sampling:
    """One target, with a few of each satellite's looks from across each span of times."""
    picks = [
        (span[_spread(taken, LOOKS_OF_A_FIXED_SPOT)], sat)
        for span in spans
        for sat, taken in enumerate(looks.taken[span].T)
    ]
    times = np.concatenate([own for own, _ in picks])
    sats = np.concatenate([np.full(len(own), sat) for own, sat in picks])
    return looks[times[None], sats[None]]


def score(sampling: Sampling, noise: Noise) -> Score:
    matrix = sampling.kernel_matrix
    factors = noise_factor(matrix)
    if isinstance(noise, Payload):
        errors = noise_factor(matrix / look_noise(noise, sampling)[..., None])
        factors[np.isinf(errors)] = np.inf
    fitted = np.isfinite(factors)
    if not fitted.any():
        most = int(sampling.taken.sum(axis=1).max())
        why = f"at most {most} of one spot" if most < 3 else f"its {most} are too much alike"
        reason = f"too few distinct looks to fit three weights: {why}"
        return Score(sampling, factors, None, reason if most else "it has no look in daylight")
    errors = errors[fitted] if isinstance(noise, Payload) else noise * factors[fitted]
    return Score(sampling, factors, float(np.sqrt(np.mean(errors**2))), None)


def _spread(wanted: Mask, most: int) -> Indices:
    """Evenly spaced indices of the wanted ones."""
    indices = np.flatnonzero(wanted)
    count = min(len(indices), most)
    return indices[((np.arange(count) + 0.5) * len(indices) / max(count, 1)).astype(np.intp)]
