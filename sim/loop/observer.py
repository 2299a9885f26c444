"""Watches the cluster: scores it each second, listens to its radios, and buffers both for disk."""

import math

from flight import modes
from flight.compat import Callable, Final, Message, Vec3
from flight.maths.quaternion import rotate
from flight.maths.vector import largest, norm, sub
from flight.wire import msgpack, packets
from flight.wire.codec import Codec, Packer
from flight.wire.deframer import Deframer
from flight.wire.dictionary import ATTITUDE, EVENT
from sim.errors import RunError
from sim.loop.satellite import Satellite
from sim.loop.scoring import PAYLOAD_AXIS, Score, TrueTarget, angle_between
from sim.plants.plant import Sky

MODE_NAMES: Final[list[str]] = [*modes.NAMES, "off", "lost"]
# Each row is these as doubles, with `mode` as an index into MODE_NAMES.
COLUMNS: Final = [
    "t_s", "sat", "r_x_m", "r_y_m", "r_z_m", "v_x_m_s", "v_y_m_s", "v_z_m_s",
    "q_x", "q_y", "q_z", "q_w", "w_x_rad_s", "w_y_rad_s", "w_z_rad_s",
    "wheel_x_rpm", "wheel_y_rpm", "wheel_z_rpm", "mode", "error_arcmin",
    "target_x_m", "target_y_m", "target_z_m", "elevation_deg",
]  # fmt: skip
_ROW: Final = Codec(f"<{len(COLUMNS)}d")
_MODE_NUMBERS: Final = {name: float(number) for number, name in enumerate(MODE_NAMES)}

_FASTEST_RATE: Final = 4.0  # rad/s: a radian a step is past what the integrator can follow
_LOWEST_RADIUS: Final = 6356752.0  # m, at the poles
_FARTHEST_RADIUS: Final = 1e9


class Observer:
    def __init__(
        self,
        satellites: list[Satellite],
        make_target: Callable[[Message], TrueTarget],
        target: Message,
        settle_s: float,
    ) -> None:
        self._satellites = satellites
        self._make_target = make_target
        self._target_ms = 0
        self._settle_s = settle_s
        self._deframers = [Deframer(packets.PACKETS) for _ in satellites]
        self.target = make_target(target)
        self.scores = [Score() for _ in satellites]
        self.first_exception = ""
        self.keeps_rows = False
        # These grow until whoever runs the loop empties them.
        self.rows: list[bytes] = []
        self.telemetry: list[bytes] = []
        self.events: list[Message] = []

    def listen(self, t_s: float) -> None:
        for satellite in self._satellites:
            data = satellite.ports.radio.collect()
            if data:
                for frame in self._deframers[satellite.sat].feed(data):
                    self._hear(t_s, satellite.sat, frame)

    def _hear(self, t_s: float, sat: int, frame: bytes) -> None:
        self.telemetry.append(frame)
        apid = packets.apid_of(frame)
        if apid == ATTITUDE.apid:
            self.scores[sat].mode = modes.NAMES[frame[packets.HEADER_SIZE]]
        elif apid == EVENT.apid:
            event: Message = {"t_s": t_s, "sat": sat, **msgpack.unpack(packets.body_of(frame))}
            self.events.append(event)
            if event["event"] == "exception" and not self.first_exception:
                self.first_exception = f"satellite {sat} at t = {t_s:g} s, in {event['what']}"
            # From the moment that one satellite accepts a target, all are judged against it.
            if event["event"] == "target" and event["time_ms"] > self._target_ms:
                self._target_ms = event["time_ms"]
                self.target = self._make_target(event)

    def look(self, t_s: float, sky: Sky) -> None:
        for satellite in self._satellites:
            _check(t_s, satellite)
        target = self.target.position(self._satellites[0].craft.position, sky)
        vertical = self.target.vertical(target, sky)
        for satellite in self._satellites:
            score = self.scores[satellite.sat]
            if not satellite.is_running:
                score.mode = "lost" if satellite.is_lost else "off"
            position = satellite.craft.position
            boresight = rotate(satellite.body.attitude, PAYLOAD_AXIS)
            score.error_arcmin = angle_between(boresight, sub(target, position)) * (10800 / math.pi)
            zenith = angle_between(vertical, sub(position, target))
            score.elevation_deg = 90.0 - zenith * (180 / math.pi)
            score.peak_wheel_rpm = max(score.peak_wheel_rpm, largest(satellite.wheel_unit.rpm))
            if t_s >= self._settle_s and not satellite.is_lost:
                score.count()
            if self.keeps_rows:
                self.rows.append(_row(t_s, satellite, score, target))


def _row(t_s: float, satellite: Satellite, score: Score, target: Vec3) -> bytes:
    craft, body = satellite.craft, satellite.body
    row = Packer(_ROW).number(t_s).number(satellite.sat)
    row.vector(craft.position).vector(craft.velocity).quaternion(body.attitude).vector(body.rate)
    row.vector(satellite.wheel_unit.rpm).number(_MODE_NUMBERS[score.mode])
    return row.number(score.error_arcmin).vector(target).number(score.elevation_deg).finish()


def _check(t_s: float, satellite: Satellite) -> None:
    rate, radius = norm(satellite.body.rate), norm(satellite.craft.position)
    if not rate < _FASTEST_RATE:
        problem = f"body rate is {math.degrees(rate):.4g}°/s"
    elif not _LOWEST_RADIUS < radius < _FARTHEST_RADIUS:
        problem = f"distance from Earth's centre is {radius / 1000.0:.4g} km"
    else:
        return
    raise RunError(f"the run diverged at t = {t_s:.0f} s: satellite {satellite.sat}'s {problem}")
