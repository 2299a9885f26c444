"""What is known of the cluster now. Packets are decoded only when someone looks."""

from collections import deque
from dataclasses import dataclass, field
from typing import Any

from flight.wire.dictionary import ATTITUDE, EVENT, MANIFEST, STATUS, WHEELS
from flight.wire.packets import PACKETS, apid_of, sat_of, time_of
from ground.telemetry.catalogue import VERSION_AT, UndecodableError, look_up
from ground.telemetry.fingerprints import Fingerprints
from ground.telemetry.packet import decode_packet
from sim.astro.timescales import format_utc

EVENTS_KEPT = 200
_LEAST_SILENCE_S = 5.0
_SILENT_PERIODS = 2.5  # so two packets in a row have not come
_LONGEST_STEP_MS = 3_600_000  # any more is a clock being set, not time passing

Values = dict[str, Any]


@dataclass
class _Satellite:
    onboard_ms: int
    heard_ms: int  # on the picture's own clock
    latest: dict[int, bytes] = field(default_factory=dict)  # by APID
    beat_ms: int = 0  # between its last two attitude packets


class Picture:
    """Its clock moves as the satellites' do, so ages are right however fast a run goes, and
    whatever one satellite's clock is set to."""

    def __init__(self) -> None:
        self._satellites: dict[int, _Satellite] = {}
        self._now_ms = 0
        self.events: deque[Values] = deque(maxlen=EVENTS_KEPT)
        self.event_count = 0
        self.fingerprints = Fingerprints()
        self.packets = 0
        self.unreadable = 0
        self.why_unreadable: str | None = None

    def take(self, packet: bytes) -> None:
        try:
            if not packet.startswith(PACKETS.sync):
                raise UndecodableError(
                    "a wheel unit's or a receiver's own frames, which `boresight decode` reads"
                )
            if apid_of(packet) == MANIFEST.apid:
                self.fingerprints.check(packet)
            look_up(packet[VERSION_AT], apid_of(packet), len(packet))
            if apid_of(packet) == EVENT.apid:
                self.events.append(_event(decode_packet(packet)))
                self.event_count += 1
        except UndecodableError as error:
            self.unreadable += 1
            self.why_unreadable = str(error)
            return
        self.packets += 1
        onboard_ms = time_of(packet)
        one = self._satellites.setdefault(sat_of(packet), _Satellite(onboard_ms, self._now_ms))
        if onboard_ms - one.onboard_ms < _LONGEST_STEP_MS:
            self._now_ms = max(self._now_ms, one.heard_ms + onboard_ms - one.onboard_ms)
        one.onboard_ms, one.heard_ms = onboard_ms, self._now_ms
        if apid_of(packet) == ATTITUDE.apid and (before := one.latest.get(ATTITUDE.apid)):
            step_ms = onboard_ms - time_of(before)
            one.beat_ms = step_ms if 0 < step_ms < _LONGEST_STEP_MS else one.beat_ms
        one.latest[apid_of(packet)] = packet

    def satellites(self, silence_s: float = 0.0) -> list[Values]:
        """`silence_s` has passed since the last packet of any satellite."""
        return [
            _row(sat, one, (self._now_ms - one.heard_ms) / 1000 + silence_s)
            for sat, one in sorted(self._satellites.items())
        ]


def _row(sat: int, one: _Satellite, age_s: float) -> Values:
    decoded = {apid: decode_packet(packet) for apid, packet in one.latest.items()}
    attitude, status = decoded.get(ATTITUDE.apid, {}), decoded.get(STATUS.apid, {})
    wheels = decoded.get(WHEELS.apid, {})
    # A wheel that is unread shows as a blank, and may simply not be fitted.
    wheel_flags = [flag for flag in wheels.get("wheel_flags_set", []) if "unread" not in flag]
    return {
        "sat": sat,
        "time_utc": format_utc(max(values["time_utc"] for values in decoded.values())),
        "age_s": round(age_s, 2),
        "silent": age_s > _patience_s(decoded.get(MANIFEST.apid, {}), one.beat_ms),
        "mode": attitude.get("mode"),
        "error_arcmin": attitude.get("error_arcmin"),
        "wheel_rpm": [attitude.get(f"wheel_{axis}_rpm") for axis in "xyz"],
        "separate_wheel_rpm": [wheels[f"wheel_{k}_rpm"] for k in range(1, 7)] if wheels else None,
        "link_age_s": status.get("link_age_s"),
        "command_counter": status.get("command_counter"),
        "flags": attitude.get("flags_set", []) + wheel_flags,
    }


def _patience_s(manifest: Values, beat_ms: int) -> float:
    """By the shortest period that it has announced, or else by the pace that it has kept."""
    told_ms = [ms for name, ms in manifest.items() if name.endswith("_period_ms") and ms]
    return max(_LEAST_SILENCE_S, _SILENT_PERIODS * min(told_ms, default=beat_ms) / 1000)


def _event(values: Values) -> Values:
    kept = {name: values[name] for name in ("sat", "event", "details")}
    return {"time_utc": format_utc(values["time_utc"]), **kept}
