"""A follower's second of formation keeping, a quarter in each cycle."""

import struct

from flight import modes
from flight.compat import Callable, Final, Vec3
from flight.keeping.control import Controller, Gains
from flight.keeping.frame import Frame
from flight.keeping.navigation import RelativeFilter
from flight.keeping.neighbours import PlanListener, ThrustNews
from flight.keeping.path import Path
from flight.keeping.station import Station
from flight.keeping.thrusters import Thrusters
from flight.link import packets
from flight.link.dictionary import BASELINE, KEEPING, KEEPING_STATES
from flight.maths.quaternion import rotate, rotate_back
from flight.maths.vector import ZERO, add, norm, sub
from flight.parts import Parts

_BLIND: Final = 0
_INHIBITED: Final = 1
_EMPTY: Final = 2
_HOLDING: Final = 3
_MOVING: Final = 4

_LOOK_PERIOD_S: Final = 5  # the error is found this often; each period of control is a multiple
_BRISK_AFTER_BURN_S: Final = 120
_ON_STATION_M: Final = 0.2
_BASELINE_SIZE: Final = packets.HEADER_SIZE + struct.calcsize(BASELINE.layout) + packets.CRC_SIZE


class Follower:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._station = station = Station(parts)
        spec, knowledge = station.spec, parts.knowledge
        self._follows: int = spec["follows"]
        self._fuel_m_s: float = spec["fuel_m_s"]
        self._gentle, self._brisk = Gains(spec["gentle"]), Gains(spec["brisk"])
        self._estimate = RelativeFilter(spec, knowledge.orbit, knowledge.earth)
        self._thrusters = Thrusters(spec, parts.config.sat, parts.ports.thruster)
        self._news = ThrustNews(parts, station, self._estimate)
        self._listener = PlanListener(parts, station)
        self._plan = station.plan
        self._controller = self._make_controller()
        self._frame: Frame | None = None
        self._fix = b""
        self._state = _BLIND
        self._owed = ZERO  # Δv in GCRF that is still to be fired
        self._controlled_s = 0
        self._burned_s = -_BRISK_AFTER_BURN_S
        parts.sensors.readers[BASELINE.apid] = self._keep_fix
        self.stages: list[Callable[[], None]] = [
            self._talk,
            self._navigate,
            self._guide,
            self._fire,
        ]

    def _make_controller(self) -> Controller:
        motion, plan = self._station.motion, self._plan
        own = Path(motion, plan, self._parts.config.sat)
        return Controller(self._estimate, own, Path(motion, plan, self._follows))

    def _keep_fix(self, frame: bytes) -> None:
        if len(frame) == _BASELINE_SIZE and frame[packets.HEADER_SIZE] == self._follows:
            self._fix = frame

    def _talk(self) -> None:
        self._listener.answer(
            self._state == _HOLDING and norm(self._controller.error) < _ON_STATION_M
        )
        if self._plan is not self._station.plan:
            self._plan = self._station.plan
            self._controller = self._make_controller()
        elif self._estimate.second % _LOOK_PERIOD_S == 0:
            self._send_telemetry()

    def _navigate(self) -> None:
        knowledge, estimate, fix = self._parts.knowledge, self._estimate, self._fix
        estimate.advance_to(self._station.second())
        self._fix = b""
        if fix and knowledge.clock.is_set:
            _, x, y, z = struct.unpack_from(BASELINE.layout, fix, packets.HEADER_SIZE)
            time_ms = packets.time_of(fix)
            if not estimate.take_fix(time_ms, knowledge.earth.to_gcrf(time_ms, (x, y, z), ZERO)[0]):
                self._parts.sensors.rejected += 1

    def _guide(self) -> None:
        """Works out the two paths in the seconds before each look at the error."""
        controller, second, parts = self._controller, self._estimate.second, self._parts
        own, followed = controller.own, controller.followed
        self._frame = None
        if not (parts.knowledge.clock.is_set and parts.link.reference.known):
            return
        wait_s = -second % _LOOK_PERIOD_S
        if wait_s:
            (own if wait_s % 2 else followed).look_at(second + wait_s)
        elif own.second == followed.second == second:
            self._frame = self._make_frame()
            controller.compare(self._frame)

    def _make_frame(self) -> Frame:
        time_ms = self._station.epoch_ms + self._estimate.second * 1000
        return Frame(self._parts.link.reference, time_ms, self._parts.knowledge.earth)

    def _fire(self) -> None:
        second = self._station.second() + 1
        self._enter(self._find_state(second))
        dv = ZERO
        if self._state < _HOLDING:
            self._owed = ZERO
        else:
            self._add_to_owed(second)
            if self._owed != ZERO:
                dv = self._pay(second)
        self._news.tell(second, dv)

    def _find_state(self, second: int) -> int:
        parts = self._parts
        if not (self._estimate.is_fresh() and parts.link.reference.known):
            return _BLIND
        if not parts.knowledge.filter.known or parts.supervisor.mode in (
            modes.DETUMBLE,
            modes.SAFE,
        ):
            return _INHIBITED
        if self._station.used_m_s() >= self._fuel_m_s:
            return _EMPTY
        return _MOVING if self._plan.start_s <= second < self._plan.end_s else _HOLDING

    def _enter(self, state: int) -> None:
        if state != self._state:
            self._state = state
            self._parts.downlink.event("keeping", {"state": KEEPING_STATES[state]})

    def _add_to_owed(self, second: int) -> None:
        controller, frame = self._controller, self._frame
        planned = ZERO
        if self._state == _MOVING:
            planned = controller.own.thrust_in(second)
            if planned != ZERO or controller.followed.thrust_in(second) != ZERO:
                self._burned_s = second
        # A burn's own error is the largest disturbance there is.
        gains = self._brisk if 0 <= second - self._burned_s < _BRISK_AFTER_BURN_S else self._gentle
        if frame is not None and not 0 <= second - self._controlled_s < gains.period_s:
            self._controlled_s = second
            self._owed = controller.impulse(frame, gains)
        if planned != ZERO:
            self._owed = add(self._owed, (frame or self._make_frame()).to_gcrf(planned))

    def _pay(self, second: int) -> Vec3:
        knowledge = self._parts.knowledge
        attitude = knowledge.filter.attitude
        fired = self._thrusters.fire(knowledge.clock.now_ms, rotate_back(attitude, self._owed))
        if fired == ZERO:
            if second != self._burned_s:
                self._owed = ZERO
            return ZERO
        dv = rotate(attitude, fired)
        self._owed = sub(self._owed, dv)
        self._estimate.kick(second, dv)
        self._station.spend(abs(fired[0]) + abs(fired[1]) + abs(fired[2]))
        return dv

    def _send_telemetry(self) -> None:
        error, drift = self._controller.error, self._controller.velocity_error
        used = self._station.used_m_s()
        body = struct.pack(
            KEEPING.layout,
            self._state, self._follows, min(self._estimate.age_s, 0xFFFF), self._plan.id,
            error[0], error[1], error[2], drift[0], drift[1], drift[2],
            used, max(0.0, self._fuel_m_s - used),
        )  # fmt: skip
        self._parts.downlink.send(KEEPING, body)
