"""Sends a scenario's [[command]] tables, as the bytes that a ground station would."""

from sim.run.attachment import Attachment
from sim.scenario import Scenario


class Timeline(Attachment):
    def __init__(self, scenario: Scenario, key: bytes) -> None:
        self._scenario = scenario
        self._key = key
