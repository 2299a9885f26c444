"""A follower's second of formation keeping, a quarter in each cycle."""

import struct

from flight.comms.downlink import Downlink
from flight.compat import Callable, Final, Vec3
from flight.drivers.thrusters import Thrusters
from flight.keeping.control import Controller, Gains
from flight.keeping.frame import Frame
from flight.keeping.navigation import RelativeFilter
from flight.keeping.neighbours import PlanListener, ThrustNews
from flight.keeping.station import Station
from flight.maths.quaternion import rotate, rotate_back
from flight.maths.vector import ZERO, add, norm, sub
from flight.navigation.earth import Earth
from flight.navigation.estimate import Estimate
from flight.navigation.orbit import Orbit
from flight.wire.dictionary import KEEPING, KEEPING_STATES

# Indices into KEEPING_STATES. Only the last two thrust.
_BLIND: Final = 0
_INHIBITED: Final = 1
_EMPTY: Final = 2
_HOLDING: Final = 3
_MOVING: Final = 4

_LOOK_PERIOD_S: Final = 5  # the error is found this often; each period of control is a multiple
_AFTER_BURN_S: Final = 120
_ARRIVAL_S: Final = 90
_ON_STATION_M: Final = 0.2


class Follower:
    def __init__(
        self,
        station: Station,
        estimate: RelativeFilter,
        reference: Orbit,
        earth: Earth,
        attitude: Estimate,
        may_thrust: Callable[[], bool],
        thrusters: Thrusters,
        news: ThrustNews,
        listener: PlanListener,
        downlink: Downlink,
    ) -> None:
        self._station = station
        self._estimate = estimate
        self._reference = reference
        self._earth = earth
        self._attitude = attitude
        self._may_thrust = may_thrust
        self._thrusters = thrusters
        self._news = news
        self._listener = listener
        self._downlink = downlink
        spec = station.spec
        self._follows: int = spec["follows"]
        self._fuel_m_s: float = spec["fuel_m_s"]
        self._holding = Gains(spec["holding"])
        self._burning = Gains(spec["burning"])
        self._arriving = Gains(spec["arriving"])
        self._controller = Controller(station, station.sat, self._estimate)
        self._frame: Frame | None = None  # as of the last look
        self._state = _BLIND
        self._owed = ZERO  # Δv in GCRF that is still to be fired
        self._controlled_s = 0
        self._burned_s = -_AFTER_BURN_S
        self.stages: list[Callable[[], None]] = [self._predict, self._update, self._aim, self._fire]

    def _predict(self) -> None:
        self._estimate.advance_to(self._station.second())
        if self._estimate.second % _LOOK_PERIOD_S == 1:
            self._send_telemetry()
        if self._listener.owes_answer:
            is_near = norm(self._controller.error) < _ON_STATION_M
            self._listener.answer(is_near and self._state == _HOLDING)

    def _update(self) -> None:
        if self._station.clock.is_set:
            self._estimate.update()
        self._station.save_if_due()

    def _aim(self) -> None:
        """Works out the two paths in the seconds before each look at the error."""
        controller, second = self._controller, self._estimate.second
        wait_s = -second % _LOOK_PERIOD_S
        if controller.plan is not self._station.plan:
            self._controller = Controller(self._station, self._station.sat, self._estimate)
        elif not (self._station.clock.is_set and self._reference.known):
            self._frame = None
        elif wait_s:
            (controller.own if wait_s % 2 else controller.followed).look_at(second + wait_s)
        else:
            time_ms = self._station.epoch_ms + second * 1000
            self._frame = frame = Frame(self._reference, time_ms, self._earth)
            if controller.own.second == controller.followed.second == second:
                self._look(frame, second)

    def _look(self, frame: Frame, second: int) -> None:
        self._controller.compare(frame)
        gains = self._choose_gains(second)
        if self._state >= _HOLDING and abs(second - self._controlled_s) >= gains.period_s:
            self._controlled_s = second
            self._owed = self._controller.impulse(frame, gains)

    def _choose_gains(self, second: int) -> Gains:
        """A burn's own error is the largest disturbance, but stiff gains spend fuel on noise."""
        if abs(second - self._burned_s) >= _AFTER_BURN_S:
            return self._holding
        is_arriving = -_ARRIVAL_S <= second - self._controller.plan.end_s < _ARRIVAL_S // 2
        return self._arriving if is_arriving else self._burning

    def _fire(self) -> None:
        second = self._station.second() + 1
        state = self._find_state(second)
        if state != self._state:
            self._state = state
            self._downlink.event("keeping", {"state": KEEPING_STATES[state]})
        if state == _MOVING:
            self._owe_planned(second)
        dv = self._pay(second) if state >= _HOLDING and self._owed != ZERO else ZERO
        # What is less than the least impulse is let go, unless a gentle burn is adding to it.
        if state < _HOLDING or (dv == ZERO and second != self._burned_s):
            self._owed = ZERO
        self._news.tell(second, dv)

    def _find_state(self, second: int) -> int:
        plan = self._controller.plan
        if self._frame is None or not self._estimate.is_fresh():
            return _BLIND
        if not self._may_thrust():
            return _INHIBITED
        if self._station.used_m_s() >= self._fuel_m_s:
            return _EMPTY
        return _MOVING if plan.start_s <= second < plan.end_s else _HOLDING

    def _owe_planned(self, second: int) -> None:
        planned, frame = self._controller.own.thrust_in(second), self._frame
        if planned != ZERO or self._controller.followed.thrust_in(second) != ZERO:
            self._burned_s = second
        if planned != ZERO and frame is not None:
            time_ms = self._station.epoch_ms + second * 1000 + 500
            self._owed = add(self._owed, frame.to_gcrf(frame.turned(planned, time_ms)))

    def _pay(self, second: int) -> Vec3:
        attitude = self._attitude.attitude
        fired = self._thrusters.fire(self._station.clock.now_ms, rotate_back(attitude, self._owed))
        if fired == ZERO:
            return ZERO
        dv = rotate(attitude, fired)
        self._owed = sub(self._owed, dv)
        self._estimate.kick(second, dv)
        self._station.spend(abs(fired[0]) + abs(fired[1]) + abs(fired[2]))
        return dv

    def _send_telemetry(self) -> None:
        controller, used = self._controller, self._station.used_m_s()
        error, drift = controller.error, controller.velocity_error
        body = struct.pack(
            KEEPING.layout,
            self._state, self._follows, min(self._estimate.age_s, 0xFFFF), controller.plan.id,
            error[0], error[1], error[2], drift[0], drift[1], drift[2],
            used, max(0.0, self._fuel_m_s - used),
        )  # fmt: skip
        self._downlink.send(KEEPING, body)
