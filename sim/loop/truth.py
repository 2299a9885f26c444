"""The truth as rows of doubles, which wait here until whoever runs the loop takes them."""

import math

from flight import modes
from flight.compat import Final, Vec3
from flight.wire.codec import Codec, Packer
from sim.loop.satellite import Satellite
from sim.loop.scoring import Score

MODE_NAMES: Final[list[str]] = [*modes.NAMES, "off", "lost"]
DISTURBANCE_PERIOD_S: Final = 5

_MODE_NUMBERS: Final = {name: float(number) for number, name in enumerate(MODE_NAMES)}


class Table:
    def __init__(self, columns: list[str]) -> None:
        self.columns = columns
        self.rows: list[bytes] = []
        self._codec = Codec(f"<{len(columns)}d")

    def new_row(self, t_s: float, satellite: Satellite) -> Packer:
        return Packer(self._codec).number(t_s).number(satellite.sat)


class Truth:
    """`mode` is an index into MODE_NAMES. A wheel that only other satellites have is NaN."""

    def __init__(self, satellites: list[Satellite]) -> None:
        fitted = {name for satellite in satellites for name in satellite.wheel_names}
        names = [name for name in "xyz123456" if name in fitted]
        self._first_wheels = [names.index(satellite.wheel_names[0]) for satellite in satellites]
        self._wheel_columns = len(names)
        self.states = Table([
            "t_s", "sat", "r_x_m", "r_y_m", "r_z_m", "v_x_m_s", "v_y_m_s", "v_z_m_s",
            "q_x", "q_y", "q_z", "q_w", "w_x_rad_s", "w_y_rad_s", "w_z_rad_s",
            *[f"wheel_{name}_rpm" for name in names], "mode", "error_arcmin",
            "target_x_m", "target_y_m", "target_z_m", "elevation_deg",
        ])  # fmt: skip
        self.disturbances = Table([
            "t_s", "sat", "torque_x_n_m", "torque_y_n_m", "torque_z_n_m",
            "gyro_bias_x_rad_s", "gyro_bias_y_rad_s", "gyro_bias_z_rad_s",
        ])  # fmt: skip

    def add(self, t_s: float, satellite: Satellite, score: Score, target: Vec3) -> None:
        craft, body, rpm = satellite.craft, satellite.body, satellite.wheel_unit.rpm
        row = self.states.new_row(t_s, satellite).vector(craft.position).vector(craft.velocity)
        row.quaternion(body.attitude).vector(body.rate)
        first = self._first_wheels[satellite.sat]
        for wheel in range(-first, self._wheel_columns - first):
            row.number(rpm[wheel] if 0 <= wheel < len(rpm) else math.nan)
        row.number(_MODE_NUMBERS[score.mode]).number(score.error_arcmin)
        self.states.rows.append(row.vector(target).number(score.elevation_deg).finish())
        if int(t_s) % DISTURBANCE_PERIOD_S == 0:
            row = self.disturbances.new_row(t_s, satellite).vector(satellite.outside_torque())
            self.disturbances.rows.append(row.vector(satellite.sensors.gyro.bias).finish())
