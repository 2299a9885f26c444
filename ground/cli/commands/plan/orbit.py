"""`boresight plan orbit`: design an orbit, or describe and export one."""

from typing import Annotated

import typer

from ground.cli.commands.plan import shared
from ground.cli.options import Json
from sim.errors import InputError


def orbit(
    source: Annotated[str | None, typer.Argument(metavar="[ORBIT]", help=shared.ORBIT_HELP)] = None,
    altitude: Annotated[
        float | None,
        typer.Option("--altitude", metavar="KM", help="Mean semi-major axis, less 6378.137 km."),
    ] = None,
    inclination: Annotated[
        float | None, typer.Option("--inclination", metavar="DEG", help="To the equator of date.")
    ] = None,
    sun_synchronous: Annotated[
        bool, typer.Option("--sun-synchronous", "--sso", help="The node turns once a year.")
    ] = False,
    repeat: Annotated[
        str | None,
        typer.Option("--repeat", metavar="N/M", help="The track repeats: N revolutions in M days."),
    ] = None,
    eccentricity: Annotated[
        float | None, typer.Option("--eccentricity", metavar="E", help="[default: 0]")
    ] = None,
    argp: Annotated[
        float | None,
        typer.Option("--argp", metavar="DEG", help="Argument of perigee [default: 0]."),
    ] = None,
    ltan: Annotated[
        str | None, typer.Option("--ltan", metavar="HH:MM", help="Local time, ascending node.")
    ] = None,
    ltdn: Annotated[
        str | None, typer.Option("--ltdn", metavar="HH:MM", help="Local time, descending node.")
    ] = None,
    min_elevation: shared.MinElevation = 5.0,
    start: shared.Start = None,
    oem: shared.Oem = None,
    hours: shared.Hours = None,
    days: shared.Days = None,
    step: shared.Step = 60.0,
    satellites: shared.Satellites = None,
    plant: shared.Plant = None,
    plot: shared.Plot = None,
    force: shared.Force = False,
    as_json: Json = False,
) -> None:
    """Design or describe an orbit: J2 rates, Sun-synchronism and repeats.

    To design one, give two of --altitude, --inclination, --sun-synchronous and --repeat.
    To describe one, name it. --oem exports 24 hours of it, unless told otherwise.
    """
    from ground.planning.export import export_oem
    from ground.planning.j2_orbit import J2Orbit
    from ground.planning.limits import Workload
    from ground.planning.orbit_design import describe_orbit, design_orbit, node_time, parse_repeat
    from ground.planning.sources import DEFAULT_EPOCH, Cluster, doubts, fit_span, load_clusters
    from ground.planning.views.orbit import draw_orbit, view_orbit

    epoch = shared.start_time(start)
    work = Workload(shared.span_s(hours, days), exported=bool(oem), step_s=step)
    conditions = {altitude, inclination, repeat, eccentricity, argp, ltan, ltdn}
    if source is None:
        epoch = epoch or DEFAULT_EPOCH
        designed = design_orbit(
            epoch,
            altitude,
            inclination,
            sun_synchronous,
            None if repeat is None else parse_repeat(repeat),
            eccentricity or 0.0,
            node_time(ltan, ltdn),
            argp or 0.0,
        )
        cluster = Cluster(designed.name, "j2", [designed])
    elif sun_synchronous or conditions - {None}:
        raise InputError(f"either describe {source} or design an orbit with options, not both")
    else:
        [cluster], epoch = load_clusters([source], epoch, plant, satellites or (), work)
    span = fit_span([cluster], epoch, work)
    shared.reserve(plot, force)
    mean = J2Orbit.matching(cluster.orbits[0], epoch)
    result = describe_orbit(mean, min_elevation)
    shared.deliver(
        result,
        view_orbit(result, len(cluster.orbits)),
        lambda page: draw_orbit(page, mean, span),
        plot,
        as_json,
        doubts([cluster], span),
        export_oem(cluster.orbits, span, oem, step, force) if oem else [],
    )
