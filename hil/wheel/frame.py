"""What the bench needs of a telemetry frame."""

from dataclasses import dataclass
from typing import Self

from flight.compat import Vec3
from flight.drivers.mai400 import telemetry
from flight.drivers.mai400.commands import MAX_DIPOLE, MAX_DIPOLE_COUNTS
from flight.maths.vector import as_vector, scale

Counts = tuple[int, int, int]

_OVERSHOOT, _OVERSHOOT_RPM = 1.1, 50


@dataclass(frozen=True)
class Frame:
    arrived_s: float  # by `time.perf_counter`, when its last byte did
    counter: int
    gps_time_s: int
    quarter: int  # of that second
    accepted: int
    rejected: int
    garbled: int  # commands that reached the unit with a bad checksum
    last_command: int
    mode: int
    commanded_rpm: Counts
    rpm: Counts
    dipole_counts: Counts
    is_whole: bool  # the horizon and IMU blocks are intact too

    @classmethod
    def parse(cls, data: bytes, arrived_s: float) -> Self:
        fields = telemetry.decode(data)
        return cls(
            arrived_s,
            counter=fields["tlm_counter"],
            gps_time_s=fields["gps_time_s"],
            quarter=fields["time_subsec"],
            accepted=fields["cmd_valid"],
            rejected=fields["cmd_invalid"],
            garbled=fields["cmd_bad_checksum"],
            last_command=fields["last_command"],
            mode=fields["acs_mode"],
            commanded_rpm=tuple(fields["wheel_cmd_rpm"]),
            rpm=tuple(fields["wheel_rpm"]),
            dipole_counts=tuple(fields["dipole_cmd_counts"]),
            is_whole=all(telemetry.valid_blocks(data)),
        )

    @property
    def fastest_rpm(self) -> int:
        return max(map(abs, self.rpm))

    @property
    def dipole_a_m2(self) -> Vec3:
        return scale(as_vector(self.dipole_counts), MAX_DIPOLE / MAX_DIPOLE_COUNTS)

    def is_past(self, cap_rpm: int) -> bool:
        """By more than a wheel that follows its commands would overshoot."""
        return self.fastest_rpm > _OVERSHOOT * cap_rpm + _OVERSHOOT_RPM

    def lost_since(self, previous: Self) -> int:
        """How many frames the unit sent between that one and this."""
        quarters = 4 * (self.gps_time_s - previous.gps_time_s) + self.quarter - previous.quarter
        return max(0, telemetry.frames_apart(previous.counter, self.counter, quarters) - 1)
