"""One architecture's figures. They come from `design`'s own study, so the two agree."""

from dataclasses import dataclass

import numpy as np

from ground.design.payload import payload_figures
from ground.design.science import Score
from ground.design.settings import Settings
from ground.design.study import Study
from ground.design.summary import Summary, upkeep_summary
from ground.trade.architectures import Architecture
from ground.wording import amount
from sim.errors import InputError, RunError
from sim.scenario import parse_scenario
from sim.scenario.dump import to_toml
from sim.tables.target import Target


@dataclass
class Row:
    """A row of architectures.csv. A figure is None if it does not exist."""

    name: str
    family: str
    satellites: int
    altitude_km: float
    size_deg: float | None
    on_front: bool = False
    flyable: bool = False
    meets_requirements: bool = False
    albedo_error: float | None = None
    noise_factor: float | None = None
    fitted_fraction: float | None = None
    passes: int | None = None
    dv_per_year_m_s: float | None = None  # of the follower that spends most
    days_unaided: float | None = None  # of the first to leave its place
    closest_approach_m: float | None = None
    ground_sample_m: float | None = None
    snr: float | None = None
    data_rate_mbit_s: float | None = None
    payload_mass_kg: float | None = None
    payload_power_w: float | None = None
    missed: str = ""  # the requirements that it does not meet
    obstacle: str = ""  # "orbit", "upkeep" or "albedo"
    why_not: str = ""
    scenario: str = ""  # its file, within the folder


@dataclass(frozen=True)
class Judge:
    settings: Settings
    spot: Target | None = None
    max_dv_per_year_m_s: float | None = None

    def __call__(self, architecture: Architecture) -> tuple[Row, str]:
        """Its row, and its scenario file: empty if there can be none."""
        row = Row(*architecture[:-1])
        try:
            study = Study(parse_scenario(architecture.table), self.settings, self.spot)
            upkeep = upkeep_summary(study) or {"reason": "it has no followers"}
            _measure(row, study, upkeep)
        except (InputError, RunError) as error:
            row.obstacle, row.why_not = "orbit", " ".join(str(error).split())
            return row, ""
        row.obstacle, row.why_not = self._obstacle(study, upkeep)
        row.flyable, row.scenario = not row.obstacle, f"scenarios/{row.name}.toml"
        return row, to_toml(study.scenario)

    def _obstacle(self, study: Study, upkeep: Summary) -> tuple[str, str]:
        if upkeep["reason"]:
            return "upkeep", upkeep["reason"]
        needed, limit = upkeep["dv_per_year_m_s"], self.max_dv_per_year_m_s
        if limit is not None and needed > limit:
            return (
                "upkeep",
                f"it needs {amount(needed)} m/s a year, over --max-dv-per-year {limit:g}",
            )
        score = _score(study)
        reason = score.reason if score else study.no_science
        return ("albedo", reason) if reason else ("", "")


def _score(study: Study) -> Score | None:
    if study.passes:
        return study.passes.score
    return study.science.cluster if study.science else None


def _measure(row: Row, study: Study, upkeep: Summary) -> None:
    if score := _score(study):
        row.albedo_error, row.noise_factor = score.albedo_error, score.noise_factor
        row.fitted_fraction = float(np.isfinite(score.factors).mean())
    row.passes = study.passes.count if study.passes else None
    row.dv_per_year_m_s = upkeep.get("dv_per_year_m_s")
    row.days_unaided = upkeep.get("days_unaided")
    row.closest_approach_m = study.closest.distance_m if study.closest else None
    values = {item.name: item.value for item in study.requirements}
    row.ground_sample_m = values.get("ground sample")
    row.missed = ", ".join(item.name for item in study.requirements if not item.met)
    row.meets_requirements = not row.missed
    if payload := payload_figures(study.track):
        row.snr, row.data_rate_mbit_s = payload["snr"], payload["data_rate_mbit_s"]
        row.payload_mass_kg, row.payload_power_w = payload["mass_kg"], payload["power_w"]
