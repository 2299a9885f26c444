"""From a scenario's [leader] and [formation] to the satellites' states at the epoch."""

import numpy as np

from flight.constants import EARTH_RADIUS
from sim.arrays import Array
from sim.astro.elements import Elements, to_state, true_to_mean
from sim.astro.figure import Figure, figure_from_orbits, linear_states, make_figure, orbit_states
from sim.astro.relative import from_lvlh
from sim.formation.pendulum import pendulum_states
from sim.formation.sight import arc_from_spot
from sim.tables.formation import Analemma, FreeEllipse, OwnElements
from sim.tables.model import Scenario


def initial_states(scenario: Scenario) -> Array:
    """(satellites, 6) in GCRF at the epoch, for the scenario's plant. Row 0 is the leader."""
    if scenario.plant == "perturbed" and scenario.formation.kind == "pendulum":
        return pendulum_states(scenario, scenario.formation, under_j2=True)
    if scenario.plant != "hcw":
        return kepler_states(scenario)
    leader = scenario.leader.elements
    mean_anomaly = true_to_mean(leader.true_anomaly_rad, leader.e)
    circle = to_state(leader._replace(e=0.0, true_anomaly_rad=mean_anomaly))
    return np.vstack([circle, from_lvlh(circle, hcw_states(scenario))])


def hcw_states(scenario: Scenario) -> Array:
    """(followers, 6) in LVLH at the epoch: the formation as an exact solution of HCW."""
    return linear_states(figure_of(scenario), scenario.leader.a_m)


def kepler_states(scenario: Scenario) -> Array:
    """(satellites, 6) in GCRF at the epoch: the formation as Keplerian orbits."""
    leader = to_state(scenario.leader.elements)
    if scenario.formation.kind == "elements":
        return np.vstack([leader, _own_states(scenario.formation)])
    if scenario.formation.kind == "pendulum":
        return pendulum_states(scenario, scenario.formation)
    return np.vstack([leader, orbit_states(figure_of(scenario, curved=True), leader)])


def figure_of(scenario: Scenario, curved: bool = False) -> Figure:
    """The followers' figure. View angles fit HCW's straight y axis, or the curved orbit."""
    formation, leader, a_m = scenario.formation, scenario.leader.elements, scenario.leader.a_m
    altitude_m = a_m - EARTH_RADIUS
    if formation.kind == "free-ellipse":
        return _rings(formation, altitude_m)
    if formation.kind == "analemma":
        return _eights(formation, leader)
    if formation.kind == "elements" or formation.kind == "pendulum":
        return figure_from_orbits(kepler_states(scenario)[1:], to_state(leader))
    if formation.kind == "slots":
        radial = np.exp(1j * np.radians(formation.radial_phase_deg)) * formation.radial_m
        cross = np.exp(1j * np.radians(formation.cross_phase_deg)) * formation.cross_m
        return make_figure(radial, formation.along_m, cross)
    if formation.kind == "string-of-pearls":
        if formation.view_zenith_deg is None:
            return make_figure(along_m=1e3 * np.array(formation.along_track_km))
        zenith = np.radians(formation.view_zenith_deg)
        arc = arc_from_spot(zenith, a_m)
        return make_figure(along_m=a_m * arc if curved else altitude_m * np.tan(zenith))
    boresight = np.radians(formation.boresight_deg)
    arc = np.arcsin(a_m / EARTH_RADIUS * np.sin(boresight)) - boresight
    return make_figure(
        along_m=a_m * arc if curved else altitude_m * np.tan(boresight),
        cross_m=1e3 * formation.amplitude_km * np.exp(1j * np.radians(formation.phase_deg)),
    )


def _rings(formation: FreeEllipse, altitude_m: float) -> Figure:
    if formation.boresight_deg is None:
        along_axis_m = np.array(formation.radius_m)
    else:
        along_axis_m = altitude_m * np.tan(np.radians(formation.boresight_deg))
    first_m = along_axis_m / 2 * np.exp(1j * np.radians(formation.phase_deg))
    z_ratio = np.broadcast_to(formation.z_ratio, first_m.shape)
    phases = np.exp(2j * np.pi * np.arange(formation.follower_count) / formation.per_ring)
    radial_m = np.repeat(first_m, formation.per_ring) * phases
    return make_figure(radial_m=radial_m, cross_m=np.repeat(z_ratio, formation.per_ring) * radial_m)


def _eights(formation: Analemma, leader: Elements) -> Figure:
    """The leader's orbit, tipped into each follower's plane and slid along it."""
    planes = leader._replace(
        inclination_rad=leader.inclination_rad + np.radians(formation.delta_inclination_deg),
        raan_rad=leader.raan_rad + np.radians(formation.delta_raan_deg),
    )
    tipped = figure_from_orbits(to_state(planes), to_state(leader))
    along_m = 1e3 * np.array(formation.along_track_km)
    slide = np.exp(1j * (along_m - tipped.along_m) / leader.a_m)  # advances the swing's phase
    return make_figure(along_m=along_m, cross_m=tipped.cross_m * slide)


def _own_states(formation: OwnElements) -> Array:
    rows = np.array([orbit.elements for orbit in formation.satellite]).reshape(-1, 6)
    return to_state(Elements(*rows.T))
