"""What the flight code is told about its spacecraft. The ground makes it from a scenario."""

from flight.compat import Final, Message
from flight.maths.vector import as_matrix

FORMAT_VERSION: Final = 1

# The parameters that a command may change, with their ranges.
TUNABLE: Final = {
    "bandwidth_rad_s": (0.02, 1.0),
    "slew_rate_deg_s": (0.1, 4.0),
    "torque_limit_mnm": (0.01, 0.625),
    "max_wheel_rpm": (100.0, 10000.0),
}


class Config:
    """Typed access to a plain map, which can travel to a board as MessagePack."""

    def __init__(self, values: Message) -> None:
        if values.get("format_version") != FORMAT_VERSION:
            raise ValueError("the flight configuration has an unknown format version")
        self.values = values.copy()
        self.sat: int = values["sat"]
        self.satellite_count: int = values["satellite_count"]
        self.key: bytes = values["key"]
        self.inertia = as_matrix(values["inertia_kg_m2"])
        self.unit_closes_loop: bool = values["wheel_interface"] == "quaternion"
        self.wheel_cap_rpm: int = values.get("wheel_cap_rpm", 10000)  # no command can lift it

    def number(self, name: str) -> float:
        return float(self.values[name])
