"""`boresight command reconfigure`: listens to the formation, and plans its move."""

import time
from contextlib import closing
from typing import Any

from pydantic import ValidationError

from ground.commanding.links import open_link
from ground.commanding.typed import Moment
from sim.astro.timescales import gps_ms
from sim.errors import InputError, RunError
from sim.operator.keeping.proposal import Proposal, propose
from sim.operator.keeping.survey import Survey
from sim.operator.keeping.transfer import NoPlan
from sim.scenario import Scenario
from sim.scenario.keeping_checks import check_reconfiguration
from sim.scenario.problems import bad_keys
from sim.tables.keeping import Reconfiguration
from sim.tables.section import BadKey

_POLL_S = 0.05


def read_wish(scenario: Scenario, options: dict[str, Any]) -> Reconfiguration:
    """From the keys of a scenario's command. An error names the option that gave the key."""
    try:
        wish = Reconfiguration.model_validate(options)
        check_reconfiguration(scenario, wish)
    except (ValidationError, BadKey) as error:
        problem = error if isinstance(error, BadKey) else bad_keys(error)[0]
        key = str(problem.path[0]).removesuffix("_s")
        raise InputError(
            f"{scenario.name if key == 'do' else f'--{key}'}: {problem.reason}"
        ) from None
    return wish


def listen(scenario: Scenario, to: str, baud: int | None, timeout_s: float) -> Survey:
    """Until every slot has been heard of, and every tank too or the time is up."""
    followers = scenario.satellite_count - 1
    survey, deadline = Survey(followers), time.monotonic() + timeout_s
    with closing(open_link(to, baud)) as link:
        while time.monotonic() < deadline:
            for packet in link.receive(_POLL_S):
                survey.hear(packet)
            if survey.move is not None and len(survey.fuel_left_m_s.keys() - {0}) >= followers:
                break
    if survey.move is None:
        raise RunError(
            f"nothing was sent: in {timeout_s:g} s, satellite 0 did not tell of "
            f"{followers} followers' slots on {link.name}; is it flying {scenario.name}?"
        )
    return survey


def plan_move(
    scenario: Scenario, wish: Reconfiguration, survey: Survey, onboard_ms: int, start: Moment | None
) -> Proposal:
    epoch_ms = gps_ms(scenario.epoch)
    start_s = None if start is None else (start.gps_ms(onboard_ms) - epoch_ms) / 1000
    if not 0 <= onboard_ms - epoch_ms < 2**31 * 1000:
        raise RunError(f"nothing was sent: the time on board does not fit {scenario.name}'s epoch")
    try:
        return propose(scenario, wish, survey, (onboard_ms - epoch_ms) / 1000, start_s)
    except NoPlan as refusal:
        raise RunError(f"refused, and nothing was sent: {refusal}") from None
