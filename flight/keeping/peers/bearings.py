"""Which neighbour to take our position from.

A fix from a base, added to the position that the base reports, is our own from the origin. Each
satellite takes that of a base with a better grade than its own, or an equal and senior one. The one
that has no such base carries the origin by dead reckoning, and only checks itself against the rest.
So the duty passes on without a word, and no filter starts again.

A fix that disagrees says that one of the two has been pushed. The other bases tell which.
"""

from flight.compat import Final, Vec3
from flight.drivers.readings import Readings
from flight.drivers.sensors.baselines import Driver
from flight.keeping.peers.estimate import QUIET, YOUNG, OriginFilter
from flight.keeping.peers.reports import Reports
from flight.keeping.station import Station
from flight.maths.vector import ZERO, add, dot, sub
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit

_OLDEST_REPORT_S: Final = 4
_STRIKES_ALONE: Final = 3  # seconds in which no base agrees, before we take the blame
_STRIKES_BACKED: Final = 15  # or in which a better one does not, by when it would have taken it


class Bearings:
    def __init__(
        self,
        station: Station,
        estimate: OriginFilter,
        receiver: Driver,
        reports: Reports,
        readings: Readings,
        own: Orbit,
        earth: Earth,
    ) -> None:
        self._station = station
        self._estimate = estimate
        self._receiver = receiver
        self._reports = reports
        self._readings = readings
        self._own = own
        self._earth = earth
        self._seniors: list[int] = station.spec["bases"][: station.spec["seniors"]]
        self._strikes = 0
        self.base = station.sat  # our own number while we carry the origin
        self.base_grade = QUIET

    def update(self) -> None:
        estimate, receiver = self._estimate, self._receiver
        fixes, receiver.fixes = receiver.fixes, []
        if receiver.time_ms != self._station.epoch_ms + 1000 * estimate.second:
            return
        # The best base that agrees, and the best that does not, as (grade, base, miss).
        friend = critic = (YOUNG, 0, ZERO)
        for base, baseline in fixes:
            opinion = self._opinion(base, baseline)
            if opinion[0] >= YOUNG:
                continue
            if estimate.expects(opinion[2]):
                friend = opinion if opinion[0] < friend[0] else friend
            else:
                critic = opinion if opinion[0] < critic[0] else critic
            if friend[0] == QUIET:
                break
        if critic[0] < YOUNG and self._is_outvoted(critic[0], critic[1], friend[0]):
            if estimate.is_settled():
                estimate.upset(critic[2])
                self._take(critic[0], critic[1], critic[2])
            else:
                estimate.restart(add(estimate.position, critic[2]))
        elif friend[0] < YOUNG:
            self._take(friend[0], friend[1], friend[2])
        if critic[0] >= YOUNG:
            self._strikes = 0

    def _opinion(self, base: int, baseline: Vec3) -> tuple[int, int, Vec3]:
        """One that is `YOUNG` counts for nothing. NaN fails the check of the baseline."""
        estimate, time_ms = self._estimate, self._receiver.time_ms
        report = self._reports.latest(base) if base <= self._station.followers else None
        if report is None or not 0 <= estimate.second - report.second <= _OLDEST_REPORT_S:
            return (YOUNG, base, ZERO)
        if not dot(baseline, baseline) < 1e13:
            self._readings.rejected += 1
            return (YOUNG, base, ZERO)
        report.coast(estimate.second, time_ms, self._own, self._earth)
        place = add(report.position, self._earth.from_itrf(time_ms, baseline))
        return (report.grade, base, sub(place, estimate.position))

    def _is_outvoted(self, grade: int, base: int, friends_grade: int) -> bool:
        """By the best base that disagrees."""
        self._readings.rejected += int(self._estimate.is_started())
        is_alone = friends_grade >= YOUNG
        is_strike = is_alone or (grade <= friends_grade and self._outranks_us(grade, base))
        self._strikes = self._strikes + 1 if is_strike else 0
        most = _STRIKES_ALONE if is_alone else _STRIKES_BACKED
        if self._strikes < most and self._estimate.is_started():
            return False
        self._strikes = 0
        return True

    def _outranks_us(self, grade: int, base: int) -> bool:
        ours = self._estimate.grade()
        return grade < ours or (grade == ours and base in self._seniors)

    def _take(self, grade: int, base: int, miss: Vec3) -> None:
        if self._outranks_us(grade, base):
            self.base, self.base_grade = base, grade
            self._estimate.correct(miss)
        else:
            self.base, self.base_grade = self._station.sat, self._estimate.grade()
            self._estimate.carry_origin()
