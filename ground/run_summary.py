"""A run's summary.json as typed data, checked as it is read."""

from pathlib import Path
from typing import Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from sim.errors import InputError
from sim.scenario import Scenario, load_scenario
from sim.text import read_text


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


Record = TypeVar("Record", bound=BaseModel)


class Score(_Record):
    rms_arcmin: float | None
    max_arcmin: float | None


class Pointing(Score):
    in_view: Score


class Satellite(Pointing):
    sat: int
    peak_wheel_rpm: float | None
    saturated_s: float | None = None  # older runs did not count it
    mode: str | None


class Follower(_Record):
    sat: int
    follows: int
    rms_m: float | None
    max_m: float | None
    dv_m_s: float
    dv_per_orbit_m_s: float | None


class Approach(_Record):
    distance_m: float
    t_s: float
    sats: tuple[int, int]


class Move(_Record):
    start_s: float
    end_s: float
    planned_dv_m_s: list[float]
    dv_m_s: list[float]
    max_m: float
    end_error_m: float | None
    aborted: bool = False


class Keeping(_Record):
    structure: str = "leader-follower"
    requirement_m: float = Field(gt=0)
    keep_out_m: float
    settle_s: float
    max_m: float | None
    closest_approach: Approach | None
    satellites: list[Follower] = Field(min_length=1)
    moves: list[Move]


class Passing(_Record):
    distance_m: float
    t_s: float
    first: int
    second: int


class Maintained(_Record):
    sat: int
    dv_m_s: float
    burns: int
    max_view_error_deg: float | None
    forecast_dv_per_year_m_s: float | None = None


class Maintenance(_Record):
    passed: bool
    method: str
    tolerance_deg: float = Field(gt=0)
    keep_out_km: float
    fuel_m_s: float
    max_view_error_deg: float | None
    closest_approach: Passing | None
    satellites: list[Maintained] = Field(min_length=1)


class Observation(Score):
    target: str
    start_s: float
    end_s: float
    sats: list[int]


class Contact(_Record):
    station: str
    sat: int
    start_s: float
    end_s: float


class LeftOut(_Record):
    target: str
    reason: str


class Operations(_Record):
    observations: list[Observation]
    contacts: list[Contact]
    left_out: list[LeftOut]
    least_sun_deg: float | None
    sun_keep_out_deg: float


class Battery(_Record):
    brown_outs: int


class Power(_Record):
    least_charge: float | None
    satellites: list[Battery]


class Account(_Record):
    sat: int
    made: int
    received: int
    dropped_by_recorder: int
    lost_on_link: int
    events_made: int
    events_received: int
    mean_age_s: float | None
    max_age_s: float | None


class Radio(_Record):
    satellites: list[Account]


class Law(_Record):
    file: str


class Summary(_Record):
    format_version: Literal[1]
    status: str
    failure: str | None = None
    duration_s: float = Field(ge=0)
    passed: bool | None
    warnings: list[str] = []
    pointing: Pointing
    satellites: list[Satellite]
    keeping: Keeping | None = None
    maintenance: Maintenance | None = None
    operations: Operations | None = None
    power: Power | None = None
    radio: Radio | None = None
    law: Law | None = None


def open_run(folder: Path) -> tuple[Scenario, Summary]:
    if (folder / "truth.csv").is_file() and not (folder / "summary.json").exists():
        raise InputError(f"{folder} has no summary.json: its run is still going, or was killed")
    for name in ("summary.json", "scenario.toml", "truth.csv"):
        if not (folder / name).is_file():
            lack = f"it has no {name}" if folder.is_dir() else "there is no such folder"
            raise InputError(f"{folder} is not the folder of a run: {lack}")
    summary = read_summary(folder / "summary.json", Summary)
    return load_scenario(folder / "scenario.toml"), summary


def read_summary(path: Path, kind: type[Record]) -> Record:
    try:
        return kind.model_validate_json(read_text(path))
    except ValidationError as error:
        problem = error.errors()[0]
        parts = [".".join(map(str, problem["loc"])), problem["msg"]]
        reason = ": ".join(filter(None, parts))
        raise InputError(f"{path} is not a summary of a run that can be read: {reason}") from None
