"""What the ground tells each flight computer: the sizes of its parts' errors, never the errors."""

from typing import Any

import numpy as np

from flight.compat import Message
from flight.config import FORMAT_VERSION, TUNABLE
from flight.constants import J2
from sim.astro.frames import itrf_to_gcrf
from sim.astro.timescales import gps_ms
from sim.environment.geomagnetism import DIPOLE_NT, decimal_year, gauss_coefficients
from sim.operator.law import Law
from sim.operator.scheduling.slews import lead_s
from sim.scenario.maintenance_checks import is_maintained
from sim.tables.model import Scenario
from sim.tables.parts import Parts
from sim.tables.sensors import Sensors
from sim.tables.vehicle import Vehicle

FIELD_DEGREE = 8

_INERTIA_ERRORS = np.array([1.05, 0.95, 1.05])
_SENSOR_FIGURES = {
    "tracker_misalignment_arcsec",
    "gyro_walk_deg_sqrt_h",
    "gyro_bias_deg_h",
    "gyro_drift_deg_h_sqrt_h",
    "gyro_scale_error",
    "gyro_misalignment_deg",
    "gnss_position_m",
    "gnss_velocity_m_s",
    "magnetometer_bias_nt",
    "coil_field_nt",
}
_WHEEL_FIGURES = {"momentum_mnms", "lag_s", "deadband_rpm", "speed_noise_rpm"}


def flight_configurations(scenario: Scenario, key: bytes, law: Law | None = None) -> list[Message]:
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
    }
    configurations = []
    for sat, vehicle in enumerate(scenario.vehicles):
        configuration: Message = {**shared, "sat": sat, **_data_sheets(vehicle)}
        if vehicle.sensors.tracker_blinding or not vehicle.sensors.tracker_axes:
            configuration["field_nt"] = field_model(scenario)
        _add_working_day(configuration, scenario, vehicle)
        if law is not None:
            configuration["law"] = law.configuration(vehicle)
        configurations.append(configuration)
    if scenario.keeping.enabled:
        from sim.operator.keeping.configuration import (
            keeping_configurations,  # SciPy is slow to load
        )

        for configuration, own in zip(
            configurations, keeping_configurations(scenario), strict=True
        ):
            configuration["keeping"] = own
    if is_maintained(scenario):
        from sim.operator.maintenance.configuration import maintenance_configurations
        from sim.operator.maintenance.nominal import Nominal

        specs = maintenance_configurations(Nominal(scenario))
        for configuration, spec in zip(configurations, specs, strict=True):
            configuration |= {"maintenance": spec} if spec else {}
    return configurations


def real_flight_configuration(scenario: Scenario, key: bytes, sat: int, law: Law | None) -> Message:
    """For a satellite that flies round the real Earth, whichever the scenario simulates."""
    real = scenario.model_copy(update={"plant": "perturbed", "earth": "wgs84"})
    return flight_configurations(real, key, law)[sat] | {"field_nt": field_model(real)}


def field_model(scenario: Scenario) -> list[list[float]]:
    """For each order m from 0: unnormalised g and h of each degree from max(m, 1), in turn."""
    if scenario.plant != "perturbed":
        g11, h11, g10 = DIPOLE_NT
        return [[g10, 0.0], [g11, h11]]
    terms = gauss_coefficients(decimal_year(scenario.epoch))
    columns = (terms[max(m, 1) : FIELD_DEGREE + 1, m] for m in range(FIELD_DEGREE + 1))
    return [np.column_stack([column.real, -column.imag]).ravel().tolist() for column in columns]


def _add_working_day(configuration: Message, scenario: Scenario, vehicle: Vehicle) -> None:
    if power := scenario.flown_power:
        configuration["power"] = power.model_dump(include={"low_charge", "resume_charge"})
        configuration["sensors"]["battery"] = {}
    if radio := scenario.flown_radio:
        configuration["radio"] = {
            "bit_rate": int(radio.bit_rate),
            "is_coded": radio.is_coded,
            "recorder_bytes": 1024 * radio.recorder_kib,
        }
        configuration["periods_s"] = radio.flown_periods_s(scenario.has_stations)
        configuration["ports"] = [*configuration.get("ports", []), "transceiver"]
    if operations := scenario.operations:
        configuration["sun_keep_out_deg"] = operations.sun_keep_out_deg
        configuration["plan"] = {
            "lead_s": lead_s(vehicle, operations.sun_keep_out_deg),
            "antenna_axis": list(vehicle.spacecraft.antenna),
            "panel_axis": list(vehicle.spacecraft.panel),
        }


def _data_sheets(vehicle: Vehicle) -> Message:
    spacecraft, wheels, sensors = vehicle.spacecraft, vehicle.wheels, vehicle.sensors
    figures = sensors.model_dump(include=_SENSOR_FIGURES)
    figures |= {f"wheel_{name}": getattr(wheels, name) for name in sorted(_WHEEL_FIGURES)}
    sheets: Message = {
        "payload_axis": list(spacecraft.payload),
        "panel_axis": list(spacecraft.panel),
        "dipole_limit_a_m2": spacecraft.dipole_limit_a_m2,
        "inertia_kg_m2": _believed_inertia(vehicle),
        "torque_limit_mnm": wheels.torque_limit_mnm,
        "sensors": _fitted_sensors(sensors, vehicle.parts),
        **_bought_parts(vehicle),
        **vehicle.flight.model_dump(include={"wheel_interface", *TUNABLE}),
        **{name: figure for name, figure in figures.items() if figure},
    }
    if wheels.axes:
        sheets["wheel_axes"] = [list(axis) for axis in wheels.directions]
    if sensors.tracker_blinding and sensors.tracker_axes:
        sheets["blinding"] = {
            "axes": [list(axis) for axis in sensors.trackers],
            **sensors.model_dump(include={"sun_exclusion_deg", "earth_exclusion_deg"}),
        }
    return sheets


def _fitted_sensors(sensors: Sensors, parts: Parts) -> Message:
    """The data sheet for each driver to load, by its name in the flight code's catalogue."""
    trackers = [
        {
            "axis": list(axis),
            "delay_ms": round(1000 * sensors.tracker_delay_s),
            "cross_arcsec": sensors.tracker_cross_arcsec,
            "roll_arcsec": sensors.tracker_roll_arcsec,
        }
        for axis in sensors.trackers
    ]
    own, bought = _sheets_of_parts(sensors), parts.sensors
    coarse = {"sun_sensor_deg": sensors.sun_sensor_deg}
    inertial = trackers[0] if trackers else {}
    return {
        **({} if "gnss" in bought else {"gnss": own["gnss"]}),
        "coarse": coarse if "magnetometer" in bought else own["magnetometer"] | coarse,
        "inertial": inertial | {"has_gyro": False} if "gyro" in bought else inertial,
        **({"tracker": trackers[1]} if len(trackers) > 1 else {}),
        **(sensors.added or {}),
    }


def _sheets_of_parts(sensors: Sensors) -> dict[str, Message]:
    """Of the sensors that may be bought, whether they are or not."""
    return {
        "gnss": {"delay_ms": round(1000 * sensors.gnss_delay_s)},
        "gyro": {},
        "magnetometer": {"magnetometer_nt": sensors.magnetometer_nt},
    }


def part_sheets(vehicle: Vehicle) -> Message:
    """The data sheet of each bought sensor, by the name of its port."""
    figures = _sheets_of_parts(vehicle.sensors)
    return {port: {"driver": name, **figures[port]} for port, name in vehicle.parts.sensors.items()}


def _bought_parts(vehicle: Vehicle) -> Message:
    sheets = part_sheets(vehicle)
    told: Message = {"parts": sheets, "ports": list(sheets)} if sheets else {}
    if vehicle.has_nsp_wheels:
        told |= {"nsp_addresses": vehicle.nsp_addresses, "ports": [*sheets, "coils"]}
    return told


def _believed_inertia(vehicle: Vehicle) -> Any:
    """As given; or else the truth, wrong by 5% about each axis."""
    if vehicle.flight.inertia_matrix is not None:
        return vehicle.flight.inertia_matrix.tolist()
    stretch = np.sqrt(_INERTIA_ERRORS)
    return (vehicle.spacecraft.inertia_matrix * np.outer(stretch, stretch)).tolist()
