"""A unit's first test. Each step yields its finding, or raises RunError with the likely cause."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from statistics import median

from flight.constants import CYCLES_PER_SECOND
from flight.drivers.mai400 import commands
from hil.wheel.bench import AT_REST_RPM, Bench
from hil.wheel.link import WheelLink

STEP_RPM = 200
_FRAMES_HEARD = 8
_RATE_TOLERANCE = 0.2
_STEP_S = 3.0
_LAG_SHARE = 0.632  # of a step: one time constant
_SETTLED_SHARE = 0.9


@dataclass(frozen=True)
class Finding:
    name: str
    text: str
    figures: dict[str, float] = field(default_factory=dict)


def check_link(link: WheelLink) -> Iterator[Finding]:
    """Changes no mode and moves nothing."""
    yield _framing(link)
    yield _rate(link)
    yield _command(link)


def _framing(link: WheelLink) -> Finding:
    frames = link.first_frames(_FRAMES_HEARD)
    lost = sum(later.lost_since(earlier) for earlier, later in pairwise(frames))
    if spoilt := lost + sum(not frame.is_whole for frame in frames):
        raise link.error(
            f"noise: {spoilt} of {len(frames) + lost} frames were lost or damaged; "
            "check the ground wire and the cable"
        )
    mode = frames[-1].mode
    return Finding("framing", f"{len(frames)} intact frames, in mode {mode}", {"mode": mode})


def _rate(link: WheelLink) -> Finding:
    for count in (_FRAMES_HEARD, 2 * _FRAMES_HEARD):  # a busy host may mistime a few frames
        pairs = combinations(enumerate(link.first_frames(count)), 2)
        period_s = median((b.arrived_s - a.arrived_s) / (k - j) for (j, a), (k, b) in pairs)
        if abs(period_s * CYCLES_PER_SECOND - 1) < _RATE_TOLERANCE:
            return Finding("rate", f"{1 / period_s:.2f} frames a second", {"rate_hz": 1 / period_s})
    raise link.error(
        f"frames come every {1000 * period_s:.0f} ms, not every 250: another firmware?"
    )


def _command(link: WheelLink) -> Finding:
    before, sent_s = link.latest(), time.perf_counter()
    answer = link.ask(commands.set_time(before.gps_time_s))
    latency_ms = 1000 * (answer.arrived_s - sent_s)
    text = f"set its clock to its own time; counted after {latency_ms:.0f} ms"
    return Finding("command", text, {"latency_ms": latency_ms})


def check_wheels(bench: Bench) -> Iterator[Finding]:
    """Steps one wheel at a time."""
    for axis in range(3):
        yield _step(bench, axis)


def _step(bench: Bench, axis: int) -> Finding:
    link, name = bench.link, f"wheel {'XYZ'[axis]}"
    frame = before = link.latest()
    sent_s = time.perf_counter()
    link.send(commands.wheel_speed(*(STEP_RPM * (k == axis) for k in range(3))))
    response = [(0.0, frame.rpm[axis])]
    while abs(frame.rpm[axis]) < _SETTLED_SHARE * STEP_RPM and response[-1][0] < _STEP_S:
        frame = link.frame_after(frame.arrived_s)
        bench.check_speed(frame)
        response.append((frame.arrived_s - sent_s, frame.rpm[axis]))

    rpm, level = frame.rpm[axis], _LAG_SHARE * STEP_RPM
    asked = f"{name} was asked for +{STEP_RPM} rpm"
    if frame.accepted == before.accepted:
        raise link.not_accepted(since=before)
    if rpm < -AT_REST_RPM:
        raise link.error(f"{asked} and turns at {rpm}: its sign is reversed")
    if rpm < level <= frame.fastest_rpm:
        raise link.error(f"{asked}, but the speeds are {frame.rpm}: the axes are in another order")
    if rpm < level:
        raise link.error(f"{asked} and reached {rpm}: it is stuck, or its motor has no power")
    lag_s = next(
        t0 + (t1 - t0) * (level - rpm0) / (rpm1 - rpm0)
        for (t0, rpm0), (t1, rpm1) in pairwise([(0.0, 0), *response[1:]])
        if rpm1 >= level
    )
    text = f"sign +, lag {1000 * lag_s:.0f} ms to 63% of a {STEP_RPM} rpm step"
    return Finding(name, text, {"sign": 1, "lag_ms": 1000 * lag_s})
