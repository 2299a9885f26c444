"""A satellite's second of formation keeping, a quarter in each cycle."""

import struct

from flight.comms.downlink import Downlink
from flight.compat import TYPE_CHECKING, Callable, Final, Vec3
from flight.drivers.thrusters import Thrusters
from flight.keeping.control import Controller, Gains
from flight.keeping.frame import Frame
from flight.keeping.navigation import RelativeFilter
from flight.keeping.station import Station
from flight.maths.quaternion import rotate, rotate_back
from flight.maths.vector import ZERO, add, norm, sub
from flight.navigation.estimate import Estimate
from flight.wire.dictionary import KEEPING, KEEPING_STATES

if TYPE_CHECKING:
    from flight.keeping.listener import PlanListener

# Indices into KEEPING_STATES. Only the last two keep their place.
_BLIND: Final = 0
_INHIBITED: Final = 1
_EMPTY: Final = 2
HOLDING: Final = 3
_MOVING: Final = 4

LOOK_PERIOD_S: Final = 5  # the error is found this often; each period of control is a multiple
_AFTER_BURN_S: Final = 120
_ARRIVAL_S: Final = 90
_ON_STATION_M: Final = 0.2


class Engine:
    """The thrusters as keeping sees them: in GCRF, with a tank and a permission."""

    def __init__(
        self,
        station: Station,
        thrusters: Thrusters,
        attitude: Estimate,
        may_thrust: Callable[[], bool],
    ) -> None:
        self._station = station
        self._thrusters = thrusters
        self.attitude = attitude
        self.may_thrust = may_thrust
        self.fuel_m_s: float = station.spec["fuel_m_s"]

    def is_empty(self) -> bool:
        return self._station.used_m_s() >= self.fuel_m_s

    def fire(self, wanted: Vec3) -> Vec3:
        """Gives as much of a Δv as the next second can, and returns that much."""
        attitude = self.attitude.attitude
        fired = self._thrusters.fire(self._station.clock.now_ms, rotate_back(attitude, wanted))
        if fired == ZERO:
            return ZERO
        self._station.spend(abs(fired[0]) + abs(fired[1]) + abs(fired[2]))
        return rotate(attitude, fired)


class Keeper:
    """What a `Follower` and a `Peer` share. They differ in what their estimate is measured from."""

    def __init__(
        self,
        station: Station,
        estimate: RelativeFilter,
        follows: int,
        engine: Engine,
        listener: "PlanListener | None",
        downlink: Downlink,
    ) -> None:
        self._station = station
        self._estimate = estimate
        self._follows = follows
        self._engine = engine
        self._listener = listener
        self._downlink = downlink
        spec = station.spec
        self._holding = Gains(spec["holding"])
        self._burning = Gains(spec["burning"])
        self._arriving = Gains(spec["arriving"])
        self._controller = Controller(station, follows, estimate)
        self._frame: Frame | None = None  # as of the last look
        self._state = _BLIND
        self._owed = ZERO  # Δv in GCRF that is still to be fired
        self._controlled_s = 0
        self._burned_s = -_AFTER_BURN_S
        self.stages: list[tuple[int, Callable[[], None]]] = [
            (0, self._predict), (1, self._update), (2, self._aim), (3, self._fire),
        ]  # fmt: skip

    def _take_fixes(self) -> None:
        raise NotImplementedError

    def _find_frame(self, time_ms: int) -> Frame | None:
        raise NotImplementedError

    def _thrust(self, second: int) -> Vec3:
        """Fires for that second, and returns the Δv."""
        raise NotImplementedError

    def _predict(self) -> None:
        self._estimate.advance_to(self._station.second())
        if self._estimate.second % LOOK_PERIOD_S == 1:
            self._send_telemetry()
        listener = self._listener
        if listener is not None and listener.owes_answer:
            is_near = norm(self._controller.error) < _ON_STATION_M
            listener.answer(is_near and self._state == HOLDING)

    def _update(self) -> None:
        if self._station.clock.is_set:
            self._take_fixes()
        self._station.save_if_due()

    def _aim(self) -> None:
        """Works out the two paths in the seconds before each look at the error."""
        controller, second = self._controller, self._estimate.second
        wait_s = -second % LOOK_PERIOD_S
        if controller.plan is not self._station.plan:
            controller.fly(self._station.plan)
        elif not self._station.clock.is_set:
            self._frame = None
        elif wait_s:
            (controller.own if wait_s % 2 else controller.followed).look_at(second + wait_s)
        else:
            self._frame = frame = self._find_frame(self._station.epoch_ms + second * 1000)
            if frame is not None and controller.own.second == controller.followed.second == second:
                self._look(frame, second)

    def _look(self, frame: Frame, second: int) -> None:
        self._controller.compare(frame)
        gains = self._choose_gains(second)
        if self._state >= HOLDING and abs(second - self._controlled_s) >= gains.period_s:
            self._controlled_s = second
            self._owed = self._controller.impulse(frame, gains, self._shortfall(frame))

    def _shortfall(self, frame: Frame) -> Vec3:
        return self._controller.shortfall(frame, self._estimate.push)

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
        elif state < HOLDING:
            self._owed = ZERO
        # What is less than the least impulse is let go, unless a gentle burn is adding to it.
        if self._thrust(second) == ZERO and second != self._burned_s:
            self._owed = ZERO

    def _find_state(self, second: int) -> int:
        plan = self._controller.plan
        if self._frame is None or not self._estimate.is_fresh():
            return _BLIND
        if not self._engine.may_thrust():
            return _INHIBITED
        if self._engine.is_empty():
            return _EMPTY
        return _MOVING if plan.start_s <= second < plan.end_s else HOLDING

    def _owe_planned(self, second: int) -> None:
        planned, frame = self._controller.own.thrust_in(second), self._frame
        if planned != ZERO or self._controller.followed.thrust_in(second) != ZERO:
            self._burned_s = second
        if planned != ZERO and frame is not None:
            time_ms = self._station.epoch_ms + second * 1000 + 500
            self._owed = add(self._owed, frame.to_gcrf(frame.turned(planned, time_ms)))

    def _pay(self, second: int, wanted: Vec3) -> Vec3:
        dv = ZERO if wanted == ZERO else self._engine.fire(wanted)
        if dv != ZERO:
            self._owed = sub(self._owed, dv)
            self._estimate.kick(second, dv)
        return dv

    def _send_telemetry(self) -> None:
        controller, used = self._controller, self._station.used_m_s()
        error, drift = controller.error, controller.velocity_error
        body = struct.pack(
            KEEPING.layout,
            self._state, self._follows, min(self._estimate.age_s, 0xFFFF), controller.plan.id,
            error[0], error[1], error[2], drift[0], drift[1], drift[2],
            used, max(0.0, self._engine.fuel_m_s - used),
        )  # fmt: skip
        self._downlink.send(KEEPING, body)
