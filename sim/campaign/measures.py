"""What is measured in each case, and the limit that each measure must meet."""

from dataclasses import dataclass

from sim.attachment import Summary
from sim.scenario import Scenario
from sim.scenario.maintenance_checks import is_maintained
from sim.tables.dispersion import Dispersion

NEEDLESS_SAFE = "needless_safe_s"  # like a crash, one case of it fails the campaign


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    unit: str
    limit: float


def dispersion_of(scenario: Scenario) -> Dispersion:
    """With no [dispersion] table, only the noise differs from case to case."""
    return scenario.dispersion or Dispersion()


def measures_of(scenario: Scenario) -> list[Measure]:
    limits, required = dispersion_of(scenario).limits, scenario.requirement_arcmin
    return [
        Measure("quiet_rms_arcmin", "RMS error in quiet tracking", "arcmin", limits.rms_arcmin),
        Measure("quiet_max_arcmin", "Worst error in quiet tracking", "arcmin", limits.max_arcmin),
        Measure("quiet_wheel_rpm", "Fastest wheel in quiet tracking", "rpm", limits.wheel_rpm),
        Measure("outage_max_arcmin", "Worst error through an outage", "arcmin", required),
        Measure("recovery_s", "Time to recover", "s", limits.recovery_s),
        Measure(
            "detumble_orbits", "Time from tumble to tracking", "orbits", limits.detumble_orbits
        ),
        Measure("takeover_s", "Time to replace the leader", "s", limits.takeover_s),
        Measure("holdover_max_arcmin", "Worst error with the leader lost", "arcmin", required),
        *(_keeping_measures(scenario) if scenario.keeping.enabled else []),
        *_mission_measures(scenario),
        Measure(NEEDLESS_SAFE, "Time in safe mode without cause", "s", 0),
        Measure("exceptions", "Exceptions in the flight code", "", 0),
    ]


def _keeping_measures(scenario: Scenario) -> list[Measure]:
    error_cm = 100 * scenario.keeping.requirement_m
    dv_mm_s = 1000 * dispersion_of(scenario).limits.dv_per_orbit_m_s
    return [
        Measure("keeping_max_cm", "Worst error in holding the formation", "cm", error_cm),
        Measure("keeping_dv_mm_s", "Δv an orbit for holding it", "mm/s", dv_mm_s),
        Measure("keep_out_breach_m", "Depth inside the keep-out distance", "m", 0),
        Measure("moves_refused", "Moves refused", "", 0),
    ]


def keeping_values(keeping: Summary) -> dict[str, float]:
    """From a run's `keeping` summary: those of the measures above that it put to the test."""
    values: dict[str, float] = {"moves_refused": len(keeping["refusals"])}
    if keeping["max_m"] is not None:
        values["keeping_max_cm"] = 100 * keeping["max_m"]
    if rates := [rate for one in keeping["satellites"] if (rate := one["dv_per_orbit_m_s"])]:
        values["keeping_dv_mm_s"] = 1000 * max(rates)
    if closest := keeping["closest_approach"]:
        values["keep_out_breach_m"] = max(keeping["keep_out_m"] - closest["distance_m"], 0.0)
    return values


def _mission_measures(scenario: Scenario) -> list[Measure]:
    measures = []
    if is_maintained(scenario) and (table := scenario.maintenance):
        measures += [
            Measure("view_error_deg", "Worst view error", "°", table.tolerance_deg),
            Measure("keep_out_breach_km", "Depth inside the keep-out distance", "km", 0),
        ]
    if scenario.operations is not None:
        measures.append(Measure("sun_breach_deg", "Depth inside the Sun's keep-out", "°", 0))
    if scenario.flown_power is not None:
        measures.append(Measure("brown_outs", "Brown-outs", "", 0))
    return measures


def mission_values(summary: Summary) -> dict[str, float]:
    """From a run's summary: those of the measures above that it put to the test."""
    values: dict[str, float] = {}
    if held := summary.get("maintenance"):
        values["view_error_deg"] = held["max_view_error_deg"]
        if closest := held["closest_approach"]:
            depth_km = held["keep_out_km"] - closest["distance_m"] / 1e3
            values["keep_out_breach_km"] = max(depth_km, 0.0)
    if (day := summary.get("operations")) and day["least_sun_deg"] is not None:
        values["sun_breach_deg"] = max(day["sun_keep_out_deg"] - day["least_sun_deg"], 0.0)
    if power := summary.get("power"):
        values["brown_outs"] = sum(one["brown_outs"] for one in power["satellites"])
    return values
