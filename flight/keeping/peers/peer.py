"""Keeps a place from the origin, and knows where all the others are.

Between two looks at its own error, it visits each neighbour's report once, one in a cycle.
"""

from flight.comms.downlink import Downlink
from flight.compat import TYPE_CHECKING, Final, Vec3
from flight.constants import CYCLES_PER_SECOND
from flight.keeping.control import Gains
from flight.keeping.frame import Frame
from flight.keeping.keeper import HOLDING, LOOK_PERIOD_S, Engine, Keeper
from flight.keeping.peers.bearings import Bearings
from flight.keeping.peers.estimate import QUIET, UPSET, OriginFilter
from flight.keeping.peers.reports import NO_CLAIM, Report, Reports
from flight.keeping.station import Station
from flight.maths.quaternion import rotate, rotate_back
from flight.maths.vector import ZERO, add, add_scaled, clamp, norm, sub
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit

if TYPE_CHECKING:
    from flight.keeping.listener import PlanListener
    from flight.keeping.peers.lookout import Lookout
    from flight.keeping.peers.origin import Origin

_OLDEST_CLAIM_S: Final = 15
_FOUNDING_S: Final = 20  # with no fix for so long, and 5 s more for each senior, found the origin
_ASTRAY_S: Final = 30.0  # an error of velocity counts as this long a drift
_UPSET_M: Final = 1000.0
_HOME_M: Final = 0.01
_SAME_ORBIT_M: Final = 200.0
_CLEAR_S: Final = 120


class Peer(Keeper):
    """With an `origin` the structure is virtual. Without, the origin is satellite 0's own path."""

    def __init__(
        self,
        station: Station,
        estimate: OriginFilter,
        bearings: Bearings,
        reports: Reports,
        origin: "Origin | None",
        lookout: "Lookout | None",
        own: Orbit,
        reference: Orbit,
        earth: Earth,
        engine: Engine,
        listener: "PlanListener | None",
        downlink: Downlink,
        boots: int,
    ) -> None:
        super().__init__(station, estimate, 0, engine, listener, downlink)
        self._filter = estimate
        self._bearings = bearings
        self._reports = reports
        self._origin = origin
        self._lookout = lookout
        self._own = own
        self._reference = reference
        self._earth = earth
        spec = station.spec
        self._astray_m: float = spec["astray_m"]
        self._is_first = station.sat == 0 and boots == 1
        self._patience_s: int = _FOUNDING_S + LOOK_PERIOD_S * spec["seniors"]
        self._report = Report()  # our own
        self._report.burden = NO_CLAIM
        self._unvisited: list[int] = []
        self._was_upset = False
        self._dodged_s: int | None = None
        # They take turns on the crosslink, so that no port overflows.
        self.stages.append((station.sat % CYCLES_PER_SECOND, self._speak))

    def _predict(self) -> None:
        super()._predict()
        estimate = self._filter
        if self._is_first and self._own.known:  # nobody can have founded it yet
            self._is_first = False
            estimate.found(ZERO, ZERO)
            estimate.age_s = _FOUNDING_S  # blind, until another reports
        self._visit()

    def _speak(self) -> None:
        estimate, report = self._filter, self._report
        if estimate.is_worth_telling() and estimate.second >= 0:
            report.second, report.grade = estimate.second, estimate.grade()
            report.slip_m_s = estimate.slip_m_s()
            report.position, report.velocity = estimate.position, estimate.velocity
            self._reports.send(report)

    def _take_fixes(self) -> None:
        self._bearings.update()
        self._follows = self._bearings.base
        is_upset = self._filter.grade() == UPSET
        if is_upset != self._was_upset:
            self._was_upset = is_upset
            self._downlink.event("fault" if is_upset else "recovered", {"what": "stray thrust"})
        self._visit()

    def _aim(self) -> None:
        self._visit()  # only a large cluster has any left by the time of the next look
        super()._aim()

    def _find_frame(self, time_ms: int) -> Frame | None:
        """That of the leader's beacon while it is the origin's, as a follower's is; or our own."""
        own, estimate, origin = self._own, self._filter, self._reference
        if not own.known:
            return None
        place = add_scaled(estimate.position, estimate.velocity, (own.time_ms - time_ms) / 1000)
        position = sub(own.position, place)
        if not (origin.known and norm(sub(origin.position, position)) < _SAME_ORBIT_M):
            origin = Orbit(self._earth)
            origin.set(own.time_ms, position, sub(own.velocity, estimate.velocity))
        return Frame(origin, time_ms, self._earth)

    def _look(self, frame: Frame, second: int) -> None:
        estimate, controller, report = self._filter, self._controller, self._report
        if not estimate.is_started() and estimate.age_s > self._patience_s:
            path = controller.own
            velocity = frame.inertial_velocity(path.position, path.velocity)
            estimate.found(frame.to_gcrf(path.position), frame.to_gcrf(velocity))
        super()._look(frame, second)
        report.astray_m = norm(controller.error) + _ASTRAY_S * norm(controller.velocity_error)
        if self._was_upset:
            report.astray_m = _UPSET_M
        if report.astray_m > self._astray_m and estimate.is_settled():
            self._burned_s = second
        self._unvisited = list(range(self._station.followers + 1))

    def _shortfall(self, frame: Frame) -> Vec3:
        return self._controller.shortfall(frame, sub(self._filter.drag(), self._filter.sway))

    def _choose_gains(self, second: int) -> Gains:
        return self._arriving if self._was_upset else super()._choose_gains(second)

    def _visit(self) -> None:
        frame, origin, estimate = self._frame, self._origin, self._filter
        if frame is None or not self._unvisited or not estimate.is_settled():
            return
        sat = self._unvisited.pop()
        if sat == self._station.sat:
            self._review_report(frame)
            report: Report | None = self._report
        else:
            report = self._reports.latest(sat)
        if origin is not None:
            if report is not None and abs(estimate.second - report.second) <= _OLDEST_CLAIM_S:
                origin.count(report)
            if not self._unvisited:
                origin.settle()
                estimate.sway = frame.to_gcrf(frame.turned_for(origin.sway, LOOK_PERIOD_S))
        if self._lookout is not None and sat != self._station.sat:
            self._lookout.check(sat, report, self._report.astray_m, frame)

    def _review_report(self, frame: Frame) -> None:
        """The parts of it that change slowly."""
        estimate, report, station = self._filter, self._report, self._station
        report.push = frame.from_gcrf(estimate.drag())
        is_held = self._state >= HOLDING and report.astray_m < self._astray_m
        if self._origin is not None:
            report.demand = self._controller.shortfall(frame, estimate.drag())
            report.burden = station.used_m_s() * station.spec["burden"] if is_held else NO_CLAIM
        elif self._follows == station.sat == 0 and 0.0 < report.astray_m < _HOME_M:
            estimate.found(ZERO, ZERO)  # back from a dodge, and the origin once more

    def _thrust(self, second: int) -> Vec3:
        engine, lookout = self._engine, self._lookout
        self._visit()
        if not (self._filter.is_settled() and engine.may_thrust()) or engine.is_empty():
            return ZERO
        if lookout is not None:
            self._owed = lookout.avoidance.blend(self._owed)
            self._tell_of_dodge(lookout.avoidance.dodged, second)
            lookout.avoidance.dodged = -1
        leak = self._filter.leak() if self._state >= HOLDING else ZERO
        dv = self._pay(second, self._owed if leak == ZERO else self._against(leak))
        if leak != ZERO:
            self._owed = sub(self._owed, leak)
        if lookout is not None and (dv != ZERO or leak != ZERO):
            lookout.avoidance.note(add(dv, leak))
            if self._bearings.base_grade != QUIET or not self._filter.is_fresh():
                lookout.doubt_origin(0.25 * self._station.spec["thrust_error"] * norm(dv))
        return dv

    def _against(self, leak: Vec3) -> Vec3:
        """A thruster that only cancels a stuck one must not hold back those of the other axes."""
        attitude, most = self._engine.attitude.attitude, self._station.spec["acceleration_m_s2"]
        x, y, z = rotate_back(attitude, sub(self._owed, leak))
        return rotate(attitude, (clamp(x, most), clamp(y, most), clamp(z, most)))

    def _tell_of_dodge(self, dodged: int, second: int) -> None:
        if dodged >= 0:
            if self._dodged_s is None:
                self._downlink.event("dodge", {"neighbour": dodged})
            self._dodged_s = second
        elif self._dodged_s is not None and abs(second - self._dodged_s) > _CLEAR_S:
            self._dodged_s = None
            self._downlink.event("clear", {})
