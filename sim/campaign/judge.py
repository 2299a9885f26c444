"""Measures a run from the truth, second by second, in memory that does not grow."""

import math
from collections import deque
from typing import Any

from flight.constants import CYCLES_PER_SECOND
from sim.attachment import Attachment
from sim.campaign.expectations import Phase, Upset, causes_for_safe_mode, spans, upsets
from sim.campaign.measures import NEEDLESS_SAFE
from sim.loop.cluster import Cluster
from sim.loop.scoring import LOWEST_ELEVATION_DEG, Score, Tally
from sim.run.doubts import law_failure
from sim.scenario import Scenario
from sim.tables.dispersion import Limits


class Judge(Attachment):
    def __init__(self, scenario: Scenario, limits: Limits) -> None:
        count = scenario.satellite_count
        self._watches = [Watch(scenario, limits, sat) for sat in range(count)]
        self._leaders = [0] * count  # whom each satellite follows
        self._leaderless_s = 0.0
        self._takeover_s = 0.0
        self._exceptions = 0
        self.first_exception = ""

    def attach(self, cluster: Cluster) -> None:
        self._cluster = cluster

    def before_cycle(self, cluster: Cluster) -> None:
        if cluster.cycle % CYCLES_PER_SECOND == 1:
            self._look()

    def close(self) -> None:
        self.before_cycle(self._cluster)  # the last second has no cycle after it
        observer = self._cluster.observer
        failures = observer.law_failures
        self.first_exception = law_failure(failures[0]) if failures else observer.first_exception

    def hear(self, packets: list[bytes], events: list[dict[str, Any]]) -> None:
        for event in events:
            if event["event"] in ("leader", "boot"):
                self._leaders[event["sat"]] = event.get("leader", 0)
            self._exceptions += event["event"] in ("exception", "law-failed")

    def measures(self) -> dict[str, float]:
        """The worst satellite's figure, for each measure that the run put to the test."""
        found = [pair for watch in self._watches for pair in watch.measures()]
        if self._takeover_s:
            found.append(("takeover_s", self._takeover_s))
        found.append(("exceptions", self._exceptions))
        return dict(sorted(found))  # the largest of each key comes last

    def _look(self) -> None:
        t_s = self._cluster.cycle // CYCLES_PER_SECOND
        satellites, scores = self._cluster.satellites, self._cluster.observer.scores
        for watch, satellite, score in zip(self._watches, satellites, scores, strict=True):
            watch.look(t_s, score, satellite.wheel_unit.fastest_rpm())
        if satellites[0].is_lost and not all(satellite.is_lost for satellite in satellites):
            led = any(s.is_running and self._leaders[s.sat] == s.sat for s in satellites)
            self._leaderless_s = 0.0 if led else self._leaderless_s + 1
            # The loss fell somewhere in the second before it was seen.
            self._takeover_s = max(self._takeover_s, self._leaderless_s + 1)


class Watch:
    """One satellite's record."""

    def __init__(self, scenario: Scenario, limits: Limits, sat: int) -> None:
        self._spans = spans(scenario, limits, sat)
        self._coming = deque(upsets(scenario, limits, sat))
        self._causes = causes_for_safe_mode(scenario, limits, sat)
        self._needless_safe_s = 0
        self._period_s = scenario.leader.period_s
        self._allowed_arcmin = dict.fromkeys(Phase, scenario.requirement_arcmin)
        self._allowed_arcmin[Phase.QUIET] = limits.max_arcmin
        self._allowed_arcmin[Phase.UNJUDGED] = math.inf
        self._settled_arcmin = limits.max_arcmin
        self._phase = Phase.QUIET
        self._upset: Upset | None = None
        self._next_change_s = 0.0
        self._errors = {phase: Tally() for phase in Phase}
        self._rpm = 0.0
        self._back_after_s: dict[Upset, float] = {}

    def look(self, t_s: float, score: Score, rpm: float) -> None:
        if t_s >= self._next_change_s:
            self._move_on(t_s)
        if score.mode == "safe" and not any(start <= t_s <= end for start, end in self._causes):
            self._needless_safe_s += 1
        in_view = score.is_on_duty and score.elevation_deg > LOWEST_ELEVATION_DEG
        if self._upset and self._is_recovering(self._upset, t_s, score, in_view):
            return
        if in_view:
            self._errors[self._phase].add(score.error_arcmin)
        if self._phase is Phase.QUIET and rpm > self._rpm:
            self._rpm = rpm

    def measures(self) -> list[tuple[str, float]]:
        found = [
            ("detumble_orbits", s / self._period_s) if upset.is_tumble else ("recovery_s", s)
            for upset, s in self._back_after_s.items()
        ]
        found.append((NEEDLESS_SAFE, self._needless_safe_s))
        if (quiet := self._errors[Phase.QUIET]).count:
            found.append(("quiet_rms_arcmin", math.sqrt(quiet.sum_of_squares / quiet.count)))
            found.append(("quiet_wheel_rpm", self._rpm))
        return found + [
            (f"{phase.name.lower()}_max_arcmin", errors.largest)
            for phase, errors in self._errors.items()
            if errors.count and phase is not Phase.UNJUDGED
        ]

    def _move_on(self, t_s: float) -> None:
        while self._coming and self._coming[0].start_s <= t_s:
            self._upset = self._coming.popleft()
        self._spans = [span for span in self._spans if span.end_s > t_s]
        begun = (span.phase for span in self._spans if span.start_s <= t_s)
        self._phase = max(begun, default=Phase.QUIET)
        changes = [span.start_s if span.start_s > t_s else span.end_s for span in self._spans]
        changes += [upset.start_s for upset in self._coming]
        self._next_change_s = min(changes, default=math.inf)

    def _is_recovering(self, upset: Upset, t_s: float, score: Score, in_view: bool) -> bool:
        """Times the last second off target. One that is late is timed until it does get back."""
        elapsed_s = t_s - upset.cleared_s
        if elapsed_s < 0:
            return True
        allowed = self._settled_arcmin if upset.is_tumble else self._allowed_arcmin[self._phase]
        is_back = score.mode in ("track", "coast") and (
            score.error_arcmin <= allowed or not in_view
        )
        if not is_back:
            self._back_after_s[upset] = elapsed_s + 1
            return True
        self._back_after_s.setdefault(upset, 0.0)
        if elapsed_s >= upset.allowed_s:
            self._upset = None
        return self._upset is not None
