"""What the flight code is told about its spacecraft: no more than its data sheets would say.

The ground makes it from a scenario.
"""

from flight.compat import Final, Message, Vec3
from flight.constants import FULL_SPEED_RPM
from flight.maths.vector import as_matrix, as_vector

FORMAT_VERSION: Final = 2

# The parameters that a command may change, with their ranges.
TUNABLE: Final = {
    "bandwidth_rad_s": (0.02, 1.0),
    "slew_rate_deg_s": (0.1, 4.0),
    "torque_limit_mnm": (0.01, 100.0),  # but see `most_torque_mnm`
    "max_wheel_rpm": (100.0, 10000.0),
}


def most_torque_mnm(rated_mnm: float) -> float:
    """A command may raise the limit to the wheels' rating, and always to a MAI-400's."""
    return max(rated_mnm, 0.625)


class Config:
    """Typed access to a plain map, which can travel to a board as MessagePack."""

    def __init__(self, values: Message) -> None:
        if values.get("format_version") == 1:
            values = _from_version_1(values)
        if values.get("format_version") != FORMAT_VERSION:
            raise ValueError("the flight configuration has an unknown format version")
        self.values = values.copy()
        self.sat: int = values["sat"]
        self.satellite_count: int = values["satellite_count"]
        self.key: bytes = values["key"]
        self.inertia = as_matrix(values["inertia_kg_m2"])
        self.rated_torque_mnm: float = values["torque_limit_mnm"]
        self.unit_closes_loop: bool = values["wheel_interface"] == "quaternion"
        self.wheel_cap_rpm: int = values.get("wheel_cap_rpm", FULL_SPEED_RPM)  # no command lifts it

    def number(self, name: str) -> float:
        """A flaw that is not named is 0."""
        return float(self.values.get(name, 0.0))

    def vector(self, name: str) -> Vec3:
        return as_vector(self.values[name])


def _from_version_1(values: Message) -> Message:
    """Version 1 knew one spacecraft."""
    tracker: Message = {"axis": [1.0, 0.0, 0.0], "delay_ms": 0}
    tracker["cross_arcsec"] = values["tracker_cross_arcsec"]
    tracker["roll_arcsec"] = values["tracker_roll_arcsec"]
    sheets: Message = {"inertial": tracker, "gnss": {"delay_ms": 0}}
    sheets["coarse"] = {"magnetometer_nt": 100.0, "sun_sensor_deg": 2.0}
    values = values.copy()
    values.update({"format_version": 2, "sensors": sheets, "dipole_limit_a_m2": 0.108})
    values.update({"payload_axis": [-1.0, 0.0, 0.0], "panel_axis": [0.0, 0.0, 1.0]})
    values.update({"wheel_momentum_mnms": 11.8, "wheel_lag_s": 0.2})
    return values
