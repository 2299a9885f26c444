"""Scenarios: the TOML files that say what to fly. docs/scenarios.md lists every key."""

from sim.scenario.doubts import scenario_warnings
from sim.scenario.load import load_scenario, parse_scenario
from sim.tables.model import Scenario

__all__ = ["Scenario", "load_scenario", "parse_scenario", "scenario_warnings"]
