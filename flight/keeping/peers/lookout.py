"""Keeps track of each neighbour for `Avoidance`. A silent one is taken to coast."""

from flight.comms.downlink import Downlink
from flight.compat import Final, Vec3
from flight.keeping.frame import Frame
from flight.keeping.motion import Instant
from flight.keeping.path import Path
from flight.keeping.peers.avoidance import Avoidance, doubt
from flight.keeping.peers.estimate import OriginFilter
from flight.keeping.peers.reports import Report
from flight.keeping.station import Station
from flight.maths.vector import ZERO, norm, scale, shrink_to, sub
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit

_SILENT_S: Final = 15
_LONGEST_STEP_S: Final = 60
_UNHEARD_MS: Final = 120000  # one that has not spoken by then is taken to have died in its slot
_MARGIN: Final = 0.25  # of the keep-out distance at most, and less as both near their paths
_SIGMAS: Final = 2.0
_LEAST_SLIP_M_S: Final = 5e-5
_DRAG_DOUBT: Final = 0.65  # of its drag: it may tumble
_ASIDE: Final = 0.2  # of the doubt in its height, since the air thickens and thins round the orbit
_FORGOTTEN: Final = 50.0  # when it may be this many keep-out distances off, it may be anywhere


class Lookout:
    def __init__(
        self, station: Station, estimate: OriginFilter, own: Orbit, earth: Earth, downlink: Downlink
    ) -> None:
        self._station = station
        self._estimate = estimate
        self._own = own
        self._earth = earth
        self._downlink = downlink
        spec = station.spec
        self._keep_out_m: float = spec["keep_out_m"]
        self._astray_m: float = spec["astray_m"]
        self._drags: list[float] = spec["drags_m_s2"]
        self._is_crowded: bool = spec["is_crowded"]
        # By neighbour: when it fell silent, and its last report, coasted. None once forgotten.
        self._silent: dict[int, tuple[int, Report] | None] = {}
        self.avoidance = Avoidance(spec)

    def doubt_origin(self, slip_m_s: float) -> None:
        """When the origin may have slipped by so much, so may every silent satellite from it."""
        for track in self._silent.values():
            if track is not None:
                track[1].slip_m_s += slip_m_s

    def check(self, sat: int, report: Report | None, astray_m: float, frame: Frame) -> None:
        """`astray_m` is our own."""
        second = self._estimate.second
        self.avoidance.ignore(sat)
        if report is None or abs(second - report.second) > _SILENT_S:
            if sat not in self._silent:
                self._lose(sat, report, frame)
            self._check_silent(sat, frame)
            return
        if sat in self._silent:
            del self._silent[sat]
            self._tell(sat, "heard")
        # Paths have been checked against each other, with their burns, which no prediction knows.
        are_checked = self._station.plan.start_s > 0 or not self._is_crowded
        if not are_checked or max(astray_m, report.astray_m) > self._astray_m:
            self._coast(report, ZERO)
            margin = _MARGIN * min(astray_m + report.astray_m, self._keep_out_m)
            self._watch(sat, report, frame, self._keep_out_m + margin, ZERO, ZERO)

    def _lose(self, sat: int, report: Report | None, frame: Frame) -> None:
        station, second = self._station, self._estimate.second
        if report is not None:
            self._silent[sat] = (report.second, report)
        elif station.clock.uptime_ms > _UNHEARD_MS and second >= station.plan.end_s:
            path, report = Path(station.motion, station.plan, sat), Report()
            path.look_at(second)
            report.second, report.position = second, frame.to_gcrf(path.position)
            report.velocity = frame.to_gcrf(frame.inertial_velocity(path.position, path.velocity))
            self._silent[sat] = (station.plan.end_s, report)
        else:
            return
        self._tell(sat, "silent")

    def _check_silent(self, sat: int, frame: Frame) -> None:
        track, estimate = self._silent.get(sat), self._estimate
        if track is None:
            return
        since_s, report = track
        push = shrink_to(report.push, estimate.most_drag)  # young filters make much of noise
        self._coast(report, sub(frame.to_gcrf(push), estimate.sway))
        n, seconds = self._station.motion.mean_motion, float(estimate.second - since_s)
        slip = _SIGMAS * report.slip_m_s + _LEAST_SLIP_M_S
        drag = _DRAG_DOUBT * (self._drags[sat] + norm(push))
        reach = doubt(seconds, n, slip, drag)
        if norm(reach) < _FORGOTTEN * self._keep_out_m and report.second == estimate.second:
            radius = (1.0 + _MARGIN) * self._keep_out_m + slip * min(seconds, 1.0 / n)
            later = doubt(seconds + self.avoidance.horizon_s, n, slip, drag)
            self._watch(sat, report, frame, radius + _ASIDE * abs(reach[0]), reach, later)
        else:
            self._silent[sat] = None
            self._tell(sat, "forgotten")

    def _coast(self, report: Report, push: Vec3) -> None:
        second = self._estimate.second
        if abs(second - report.second) <= _LONGEST_STEP_S:
            report.coast(second, self._now_ms(), self._own, self._earth, push)

    def _watch(
        self, sat: int, report: Report, frame: Frame, radius: float, reach: Vec3, later: Vec3
    ) -> None:
        estimate = self._estimate
        gap = frame.from_gcrf(sub(estimate.position, report.position))
        rate = frame.from_gcrf(sub(estimate.velocity, report.velocity))
        rate = frame.inertial_velocity(scale(gap, -1.0), rate)  # less the frame's own turning
        instant = Instant(self._station.motion, 0, 1000 * estimate.second)
        self.avoidance.watch(sat, frame, instant, gap, rate, radius, reach, later)

    def _now_ms(self) -> int:
        return self._station.epoch_ms + 1000 * self._estimate.second

    def _tell(self, sat: int, state: str) -> None:
        self._downlink.event("neighbour", {"neighbour": sat, "state": state})
