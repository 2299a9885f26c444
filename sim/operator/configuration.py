"""What the ground tells each flight computer, worked out from a scenario."""

from typing import Any

import numpy as np

from flight.config import FORMAT_VERSION, TUNABLE
from flight.constants import J2
from sim.astro.frames import itrf_to_gcrf
from sim.astro.timescales import gps_ms
from sim.scenario import Scenario

_INERTIA_ERRORS = np.array([1.05, 0.95, 1.05])
_SENSOR_FIGURES = {
    "tracker_cross_arcsec",
    "tracker_roll_arcsec",
    "gyro_walk_deg_sqrt_h",
    "gyro_bias_deg_h",
    "gyro_drift_deg_h_sqrt_h",
    "gnss_position_m",
    "gnss_velocity_m_s",
}


def flight_configurations(scenario: Scenario, key: bytes) -> list[dict[str, Any]]:
    """One for each satellite. They hold only what MessagePack can carry to a board."""
    shared = {
        "format_version": FORMAT_VERSION,
        "satellite_count": scenario.satellite_count,
        "key": key,
        "target": scenario.target.model_dump(),
        "flattening": scenario.flattening,
        "j2": J2 if scenario.plant == "perturbed" else 0.0,
        "earth_epoch_ms": gps_ms(scenario.epoch),
        "itrf_to_gcrf": itrf_to_gcrf(scenario.epoch, [0.0], scenario.ut1_minus_utc_s)[0].tolist(),
        "inertia_kg_m2": _believed_inertia(scenario),
        "torque_limit_mnm": scenario.wheels.torque_limit_mnm,
        **scenario.flight.model_dump(include={"wheel_interface", *TUNABLE}),
        **scenario.sensors.model_dump(include=_SENSOR_FIGURES),
    }
    configurations = [{**shared, "sat": sat} for sat in range(scenario.satellite_count)]
    if scenario.keeping.enabled:
        from sim.operator.keeping_design import keeping_configurations  # SciPy is slow to load

        for configuration, own in zip(
            configurations, keeping_configurations(scenario), strict=True
        ):
            configuration["keeping"] = own
    return configurations


def _believed_inertia(scenario: Scenario) -> Any:
    """As given; or else the truth, wrong by 5% about each axis."""
    if scenario.flight.inertia_matrix is not None:
        return scenario.flight.inertia_matrix.tolist()
    stretch = np.sqrt(_INERTIA_ERRORS)
    return (scenario.spacecraft.inertia_matrix * np.outer(stretch, stretch)).tolist()
