"""One case, from its number to its result. This is all that a worker runs."""

from sim.campaign.draw import describe, draw_case
from sim.campaign.judge import Judge
from sim.campaign.measures import (
    NEEDLESS_SAFE,
    dispersion_of,
    keeping_values,
    measures_of,
    mission_values,
)
from sim.campaign.result import Result
from sim.errors import InputError, RunError
from sim.operator.law import Law
from sim.run import fly
from sim.scenario import Scenario


def fly_case(scenario: Scenario, case: int, law: Law | None = None) -> Result:
    drawn = {}
    try:
        flown = draw_case(scenario, case)
        drawn = describe(flown, scenario)
        judge = Judge(flown, dispersion_of(scenario).limits)
        summary = fly(flown, attachments=[judge], law=law)
    except (InputError, RunError) as error:
        return Result(case, "crashed", str(error), drawn=drawn)
    except Exception as error:  # whatever it is, the other cases must go on
        return Result(case, "crashed", f"{type(error).__name__}: {error}", drawn=drawn)
    if summary["status"] == "interrupted":
        raise KeyboardInterrupt
    if summary["status"] == "failed":
        return Result(case, "crashed", summary["failure"], drawn=drawn)

    values = judge.measures()
    if values == {NEEDLESS_SAFE: 0, "exceptions": values["exceptions"]}:
        lack = "no observation was taken" if "operations" in summary else "no target in view"
        return Result(case, "missed", f"nothing could be judged: {lack}", drawn=drawn)
    values |= mission_values(summary)
    if "keeping" in summary:
        values |= keeping_values(summary["keeping"])
    missed = [m.key for m in measures_of(scenario) if values.get(m.key, 0) > m.limit]
    pointing = {key: summary["pointing"][key] for key in ("rms_arcmin", "max_arcmin")}
    error_text = judge.first_exception
    return Result(
        case, "missed" if missed else "passed", error_text, missed, values, pointing, drawn
    )
