"""`boresight plan walker`: a pattern and its streets of coverage."""

from typing import Annotated

import typer

from ground.cli.commands.plan import shared
from ground.cli.options import Json

_TOO_CLOSE_KM = 10


def walker(
    words: Annotated[
        list[str],
        typer.Argument(metavar="I:T/P/F", help="Inclination: total/planes/phasing, as 56:27/3/1."),
    ],
    altitude: Annotated[
        float, typer.Option("--altitude", metavar="KM", help="Of every satellite.")
    ] = 600.0,
    min_elevation: shared.MinElevation = 5.0,
    star: Annotated[
        bool, typer.Option("--star", help="Spread the nodes over 180°, as polar patterns do.")
    ] = False,
    oem: shared.Oem = None,
    start: shared.Start = None,
    hours: shared.Hours = None,
    days: shared.Days = None,
    step: shared.Step = 60.0,
    plot: shared.Plot = None,
    force: shared.Force = False,
    as_json: Json = False,
) -> None:
    """Lay out a Walker pattern, with its streets of coverage.

    --oem exports 24 hours of every satellite, unless told otherwise.
    """
    from ground.planning.export import export_oem
    from ground.planning.limits import Workload
    from ground.planning.orbit_design import design_orbit
    from ground.planning.sources import DEFAULT_EPOCH, Cluster, fit_span
    from ground.planning.views.walker import draw_walker, view_walker
    from ground.planning.walker import describe_walker, parse_pattern

    pattern = parse_pattern(" ".join(words), star)
    epoch = shared.start_time(start) or DEFAULT_EPOCH
    first = design_orbit(epoch, altitude, pattern.inclination_deg)
    shared.reserve(plot, force)
    work = Workload(shared.span_s(hours, days), exported=True, step_s=step) if oem else None
    if work:
        work.check(pattern.total)
    result = describe_walker(pattern, first.a_m, min_elevation)
    warnings, written = [], []
    if pattern.total > 1 and (closest_km := result["closest_approach_km"]) < _TOO_CLOSE_KM:
        warnings.append(f"satellites pass {closest_km:.1f} km apart; try another phasing")
    if oem and work:
        cluster = Cluster(str(pattern), "j2", pattern.orbits(first))
        span = fit_span([cluster], epoch, work)
        written = export_oem(cluster.orbits, span, oem, step, force)
    shared.deliver(
        result,
        view_walker(result),
        lambda page: draw_walker(page, result, pattern, epoch),
        plot,
        as_json,
        warnings,
        written,
    )
