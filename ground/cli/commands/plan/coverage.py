"""`boresight plan coverage`: swath, access and revisit."""

from typing import Annotated

import typer

from ground.cli.commands.plan import shared
from ground.cli.options import Json


def coverage(
    sources: shared.Sources,
    target: Annotated[
        str | None,
        typer.Option("--target", metavar="LAT,LON", help="One place [default: the globe]."),
    ] = None,
    half_angle: Annotated[
        float, typer.Option("--half-angle", metavar="DEG", help="How far from nadir it can look.")
    ] = 90.0,
    min_elevation: shared.MinElevation = 5.0,
    max_solar_zenith: Annotated[
        float | None,
        typer.Option("--max-solar-zenith", metavar="DEG", help="Count only daylight, such as 80."),
    ] = None,
    at_least: Annotated[
        int,
        typer.Option("--at-least", metavar="N", help="Satellites of a cluster in view at once."),
    ] = 1,
    grid: Annotated[
        float, typer.Option("--grid", metavar="DEG", help="The size of the globe's cells.")
    ] = 4.0,
    start: shared.Start = None,
    hours: shared.Hours = None,
    days: shared.Days = None,
    satellites: shared.Satellites = None,
    plant: shared.Plant = shared.Model.j2,
    plot: shared.Plot = None,
    force: shared.Force = False,
    as_json: Json = False,
) -> None:
    """Compare swath, access and revisit, for a target or the globe.

    Each ORBIT is one cluster. Looks 16 days ahead, unless told otherwise.
    """
    from ground.planning.coverage import Access, cover_globe, cover_target, globe_rows
    from ground.planning.limits import Workload
    from ground.planning.sites import parse_site
    from ground.planning.sources import doubts, fit_span, load_clusters
    from ground.planning.track import Sky
    from ground.planning.views.coverage import draw_coverage, view_coverage

    access = Access(min_elevation, half_angle, max_solar_zenith, at_least)
    site = None if target is None else parse_site(target)
    cells = 0 if site else 2 * globe_rows(grid) ** 2
    work = Workload(shared.span_s(hours, days), default_s=16 * 86400, cells=cells)
    clusters, epoch = load_clusters(
        sources, shared.start_time(start), plant, satellites or (), work
    )
    span = fit_span(clusters, epoch, work)
    shared.reserve(plot, force)
    sky = Sky(span, clusters[0].ut1_minus_utc_s)
    if site:
        result = cover_target(clusters, sky, access, site)
    else:
        result = cover_globe(clusters, sky, access, grid)
    shared.deliver(
        result,
        view_coverage(result),
        lambda page: draw_coverage(page, result, clusters, sky, access),
        plot,
        as_json,
        doubts(clusters, span, sky.warnings),
    )
