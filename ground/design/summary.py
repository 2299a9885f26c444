"""A study as plain values: what `--json` prints, and what the tables are made from."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ground.design.baselines import CYCLE_DAYS
from ground.design.holding import dearest, why_not_held
from ground.design.models import PER_ORBIT, Comparison
from ground.design.optimise import Optimum
from ground.design.payload import payload_figures
from ground.design.science import Score
from ground.design.study import Study
from ground.design.wheels import may_roll, wheel_limits
from sim.arrays import Array, Mask
from sim.astro.timescales import DAY_S
from sim.formation.tolerance import tolerance_of

FORMAT_VERSION = 1

Summary = dict[str, Any]


def summarise(study: Study, optimum: Optimum | None = None) -> Summary:
    scenario, closest = study.track.scenario, study.closest
    momentum, torque = wheel_limits(scenario.vehicle(0))
    upkeep = upkeep_summary(study)
    return {
        "format_version": FORMAT_VERSION,
        "scenario": scenario.name,
        "plant": scenario.plant,
        "target": scenario.target.kind,
        "span_s": float(study.track.t_s[-1]),
        "settings": asdict(study.settings),
        "satellites": _satellites(study),
        "closest_approach": closest and closest._asdict(),
        "wheel_limits": {"momentum_mnms": momentum, "torque_mnm": torque},
        "payload": payload_figures(study.track),
        "science": _science(study),
        "cycle": _cycle(study),
        "models": study.comparison and _models(study.comparison),
        "upkeep": upkeep,
        "requirements": [item._asdict() | {"met": item.met} for item in study.requirements],
        "not_judged": study.not_judged,
        "optimised": optimum and _optimum(optimum),
        "warnings": study.warnings + (_doubts(optimum, upkeep) if optimum and upkeep else []),
    }


def upkeep_summary(study: Study) -> Summary | None:
    """None for a leader alone, and for a close formation: keeping holds that to centimetres."""
    if study.closest is None or not study.upkeep:
        return None
    scenario, costs = study.track.scenario, study.upkeep
    reason = why_not_held(scenario, costs, study.closest.distance_m)
    days = [one.days_unaided for one in costs if one.days_unaided is not None]
    return {
        "tolerance_deg": tolerance_of(scenario),
        "dv_per_year_m_s": dearest(costs).dv_per_year_m_s,
        "long_run_dv_per_year_m_s": max(one.long_run_dv_per_year_m_s for one in costs),
        "days_unaided": min(days, default=None),
        "can_be_held": reason is None,
        "reason": reason,
        "followers": [one._asdict() for one in costs],
    }


def _doubts(optimum: Optimum, upkeep: Summary) -> list[str]:
    doubts, limits = [], optimum.limits
    if upkeep["reason"]:
        advice = "; --max-dv-per-year 1 keeps to formations that can"
        doubts.append(
            f"the winner cannot be held: {upkeep['reason']}"
            + advice * (limits.max_dv_per_year_m_s is None)
        )
    if not optimum.covers_azimuths:
        doubts.append(
            f"found no formation with an azimuth gap of at most {limits.max_azimuth_gap_deg:g}°, "
            "so the winner is chosen on noise alone"
        )
    return doubts


def _satellites(study: Study) -> list[Summary]:
    track, inertial, relative = study.track, study.inertial, study.relative
    looks, seen, vehicles = track.looks, track.looks.in_view, track.scenario.vehicles
    momentum, torque = np.transpose([wheel_limits(vehicle) for vehicle in vehicles])
    columns: dict[str, list[Any]] = {
        "max_boresight_deg": _in_view(np.degrees(track.boresight), seen),
        "max_view_zenith_deg": _in_view(np.degrees(looks.view_zenith), seen),
        "max_range_km": _in_view(looks.range_m / 1e3, seen),
        "max_footprint_m": _in_view(study.footprint_m[1], seen),
        "in_view_fraction": seen.mean(axis=0).tolist(),
        "min_altitude_km": (track.altitude_m.min(axis=0) / 1e3).tolist(),
        "max_altitude_km": (track.altitude_m.max(axis=0) / 1e3).tolist(),
        "momentum_mnms": inertial.momentum_mnms.max(axis=0).tolist(),
        "torque_mnm": inertial.torque_mnm.max(axis=0).tolist(),
        "lvlh_momentum_mnms": relative.momentum_mnms.max(axis=0).tolist(),
        "lvlh_torque_mnm": relative.torque_mnm.max(axis=0).tolist(),
        "momentum_margin": (1 - inertial.momentum_mnms.max(axis=0) / momentum).tolist(),
        "torque_margin": (1 - inertial.torque_mnm.max(axis=0) / torque).tolist(),
        "wheels": [len(vehicle.wheels.names) for vehicle in vehicles],
        "momentum_limit_mnms": momentum.tolist(),
        "torque_limit_mnm": torque.tolist(),
        "worst_roll": [may_roll(vehicle) for vehicle in vehicles],
    }
    return [
        {"sat": sat} | {key: column[sat] for key, column in columns.items()}
        for sat in range(track.scenario.satellite_count)
    ]


def _in_view(values: Array, seen: Mask) -> list[float | None]:
    """Each satellite's largest value while it sees the target; None if it never does."""
    peaks = np.where(seen, values, -1.0).max(axis=0).tolist()
    return [peak if peak >= 0 else None for peak in peaks]


def _science(study: Study) -> Summary:
    if study.science is None:
        return {"targets": 0, "reason": study.no_science}
    scores = {name: score_summary(score) for name, score in study.science.scores.items()}
    return {"targets": len(study.science.t_s), "reason": None} | scores


def _cycle(study: Study) -> Summary | None:
    if study.spot is None:
        return None
    each = {
        name: {"passes": passes.count} | score_summary(passes.score)
        for name, passes in study.cycle.items()
    }
    return {"days": CYCLE_DAYS, "spot": study.spot.model_dump(exclude={"kind"})} | each


def score_summary(score: Score) -> Summary:
    fitted = score.factors[np.isfinite(score.factors)]
    return {
        "looks": float(score.sampling.taken.sum(axis=1).mean()),
        "fitted_fraction": len(fitted) / len(score.factors),
        "noise_factor": score.noise_factor,
        "median_noise_factor": float(np.median(fitted)) if fitted.size else None,
        "worst_noise_factor": float(fitted.max()) if fitted.size else None,
        "albedo_error": score.albedo_error,
        "reason": score.reason,
    }


def _models(comparison: Comparison) -> Summary:
    end, days = len(comparison.drift_t_s), comparison.drift_t_s[-1] / DAY_S
    plants = {
        plant: {
            "first_orbit_error_m": float(model.error_m[: PER_ORBIT + 1].max()),
            "first_orbit_sight_error_deg": float(
                np.degrees(model.sight_error[: PER_ORBIT + 1]).max()
            ),
            "error_m": float(model.error_m[:end].max()),
            "drift_m_per_day": float(np.abs(model.drift_m[-1]).max() / days),
            "swing_change_m_per_day": float(np.abs(model.swing_change_m[-1]).max() / days),
        }
        for plant, model in comparison.models.items()
    }
    refused = comparison.refusals
    return {"days": days, "reference": comparison.reference, "plants": plants, "refused": refused}


def _optimum(optimum: Optimum) -> Summary:
    ours, pearls = optimum.noise_factor, optimum.pearls_noise_factor
    radial, along, cross, _ = optimum.figure
    columns = {
        "radial_km": np.abs(radial) / 1e3,
        "radial_phase_deg": np.degrees(np.angle(radial)),
        "along_track_km": along / 1e3,
        "cross_track_km": np.abs(cross) / 1e3,
        "cross_track_phase_deg": np.degrees(np.angle(cross)),
    }
    if (formation := optimum.scenario.formation).kind == "pendulum":
        columns["delta_raan_deg"] = np.array(formation.delta_raan_deg)
    return {
        "family": optimum.family,
        "limits": asdict(optimum.limits),
        "noise_factor": ours,
        "given_noise_factor": optimum.given_noise_factor,
        "pearls_noise_factor": pearls,
        "ratio_to_pearls": ours / pearls if ours and pearls else None,
        "covers_azimuths": optimum.covers_azimuths,
        "followers": [
            {"sat": k + 1} | {key: float(column[k]) for key, column in columns.items()}
            for k in range(len(along))
        ],
    }
