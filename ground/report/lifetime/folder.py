"""Reads a lifetime's folder."""

from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import polars as pl
from pydantic import BaseModel, Field

from ground.run_folder import history_batches
from ground.run_summary import Maintenance, read_summary
from sim.errors import InputError
from sim.scenario import Scenario, load_scenario

State = Annotated[list[float], Field(min_length=6, max_length=6)]


class Choice(BaseModel):
    days: float
    dv_m_s: float | None


class Deployment(BaseModel):
    days: float
    springs_m_s: list[tuple[float, float, float]] | None
    planned_dv_m_s: list[float] | None
    choices: list[Choice]


class Last(BaseModel):
    t_s: float
    origin: State
    states: list[State | None]


class Summary(Maintenance):
    format_version: Literal[1]
    status: str
    failure: str | None
    days: float = Field(ge=0)
    gravity: str
    warnings: list[str]
    deployed_day: float | None
    deployment: Deployment | None
    last: Last


class Flown(NamedTuple):
    scenario: Scenario
    summary: Summary
    history: pl.DataFrame


def read_lifetime(folder: Path) -> Flown:
    summary = read_summary(folder / "lifetime.json", Summary)
    scenario = load_scenario(folder / "scenario.toml")
    if len(summary.last.states) != scenario.satellite_count:
        raise InputError(f"{folder}: scenario.toml and lifetime.json are not of the same lifetime")
    history = pl.concat([pl.DataFrame(), *history_batches(folder / "history.csv")], how="diagonal")
    return Flown(scenario, summary, history)
