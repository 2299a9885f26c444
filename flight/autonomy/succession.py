"""Who leads, what the reference orbit and target are, and who relays.

The leader broadcasts a beacon each second. A satellite that does not hear it directly calls for
help, and whoever hears that call repeats each new beacon once, for a few seconds. So a cluster in
plain view sends nothing more, a far satellite has as many paths as neighbours, and nothing loops.

Satellite 0 leads with its own orbit. When a leader falls silent the others take over in the order
of their numbers, and carry on the last reference orbit. Of two leaders, the lower number wins.
If nobody remembers a reference orbit, the next in the order leads with its own.
"""

import struct

from flight.clock import Clock
from flight.comms.crosslink import ENVELOPE_SIZE, Crosslink
from flight.comms.downlink import Downlink
from flight.compat import Final, Vec3
from flight.config import Config
from flight.guidance.target import KINDS, LEADER_NADIR, Target, read_target
from flight.navigation.orbit import Orbit, is_plausible
from flight.wire import packets
from flight.wire.codec import Codec, Packer, Unpacker
from flight.wire.dictionary import BEACON, CALL

_MISSED_MS: Final = 1500  # without a direct beacon, call for help
_SILENT_MS: Final = 3000  # then follow any other leader
_TAKEOVER_MS: Final = 5000  # then lead, after a further wait for each satellite ahead in the order
_STAGGER_MS: Final = 1000
_FOUNDING_MS: Final = 30000  # with no reference orbit, wait this much longer for one
_RELAY_MS: Final = 3500
_SEARCH_PERIOD_MS: Final = 5000  # how often a successor's followers look for a senior leader

_BEACON: Final = Codec(BEACON.layout)
_BEACON_SIZE: Final = ENVELOPE_SIZE + _BEACON.size
_CALL_SIZE: Final = ENVELOPE_SIZE + struct.calcsize(CALL.layout)


class Succession:
    def __init__(
        self, config: Config, link: Crosslink, clock: Clock, downlink: Downlink, reference: Orbit
    ) -> None:
        self._sat = config.sat
        self._count = config.satellite_count
        self._link = link
        self._clock = clock
        self._downlink = downlink
        # The counters against replay: the newest time accepted from each leader, and each caller.
        self._newest_beacon_ms: dict[int, int] = {}
        self._newest_call_ms: dict[int, int] = {}
        # These four are uptimes.
        self._heard_ms = 0
        self._heard_directly_ms = 0
        self._called_ms = 0
        self._relay_until_ms = 0
        self._leads_with_own_orbit = config.sat == 0
        self.reference = reference
        target = config.values["target"]
        self.target = read_target(target, target.get("time_ms", 0))
        self.leader = 0
        self.hops = 0
        self.received = 0
        link.readers[BEACON.apid] = self._take_beacon
        link.readers[CALL.apid] = self._take_call

    def is_leading(self) -> bool:
        return self.leader == self._sat and self.reference.known

    def is_relaying(self) -> bool:
        return self._clock.uptime_ms < self._relay_until_ms

    def silence_ms(self) -> int:
        return 0 if self.is_leading() else self._clock.uptime_ms - self._heard_ms

    def anchor(self, time_ms: int, position: Vec3, velocity: Vec3) -> None:
        """For a successor that knows better than gravity alone where the reference should be."""
        if self._sat and self.is_leading():
            self._leads_with_own_orbit = False
            self.reference.set(time_ms, position, velocity)

    def speak(self, own: Orbit) -> None:
        """Once a second."""
        if self._leads_with_own_orbit and own.known:
            self.reference.copy(own)
            self._follow(self._sat, "satellite 0 leads whenever it can")
        elif self.reference.known and self.silence_ms() >= self._patience_ms():
            self._follow(self._sat, f"satellite {self.leader} fell silent")
        elif own.known and self._should_found():
            self._leads_with_own_orbit = True
            self.reference.copy(own)
            self._follow(self._sat, "nobody knows a leader's orbit")
        if self.is_leading():
            reference = self.reference
            reference.advance_to(self._clock.now_ms)
            self._heard_ms = self._clock.uptime_ms
            self.hops = 0
            if reference.known:
                self._send_beacon(0)
        elif self._clock.is_set:
            self._call_if_needed()

    def _patience_ms(self) -> int:
        return _TAKEOVER_MS + _STAGGER_MS * ((self._sat - self.leader - 1) % self._count)

    def _should_found(self) -> bool:
        """Not alone at a leader's nadir: that would be its own, which `nadir` mode says plainly."""
        is_of_use = self.target.kind != LEADER_NADIR or self.is_relaying()
        return is_of_use and self.silence_ms() >= _FOUNDING_MS + self._patience_ms()

    def _follow(self, leader: int, cause: str) -> None:
        if leader != self.leader:
            self.leader = leader
            self._downlink.event("leader", {"leader": leader, "cause": cause})

    def _call_if_needed(self) -> None:
        now_ms = self._clock.uptime_ms
        in_reach = now_ms - self._heard_directly_ms < _MISSED_MS
        if not in_reach or (self.leader and now_ms - self._called_ms >= _SEARCH_PERIOD_MS):
            self._called_ms = now_ms
            self._link.send(CALL, struct.pack(CALL.layout, self.leader, int(in_reach)))

    def _take_call(self, frame: bytes) -> None:
        if len(frame) != _CALL_SIZE:
            return
        leader, in_reach = struct.unpack_from(CALL.layout, frame, packets.HEADER_SIZE)
        caller, time_ms = packets.sat_of(frame), packets.time_of(frame)
        can_help = not in_reach or self.leader < leader
        is_new = time_ms > self._newest_call_ms.get(caller, 0)
        if can_help and is_new and self._link.is_genuine(frame, time_ms):
            self._newest_call_ms[caller] = time_ms
            self._start_relaying()

    def _take_beacon(self, frame: bytes) -> None:
        if len(frame) != _BEACON_SIZE:
            return
        fields = Unpacker(_BEACON, frame, packets.HEADER_SIZE)
        leader, hops, time_ms = fields.integer(), fields.integer(), fields.integer()
        target_ms, kind, site = fields.integer(), fields.integer(), fields.vector()
        position, velocity = fields.vector(), fields.vector()
        is_new = leader != self._sat and time_ms > self._newest_beacon_ms.get(leader, 0)
        has_newer_target = target_ms > self.target.time_ms and kind < len(KINDS)
        # Most relayed copies end here, before the cost of a signature.
        if not (is_new or has_newer_target) or not self._link.is_genuine(frame, time_ms):
            return
        if has_newer_target:
            self._take_target(Target(target_ms, kind, site[0], site[1], site[2]))
        if not is_new or not is_plausible(position, velocity):
            return
        self._newest_beacon_ms[leader] = time_ms
        if leader > self.leader and self.reference.known and self.silence_ms() < _SILENT_MS:
            self._start_relaying()  # so that the junior leader hears of ours
            return
        if leader != self.leader:
            self._follow(leader, "heard its beacon")
            self._leads_with_own_orbit = self._sat == 0
        self.reference.set(time_ms, position, velocity)
        self.received += 1
        self.hops = hops
        self._heard_ms = self._clock.uptime_ms
        if hops == 0:
            self._heard_directly_ms = self._heard_ms
        # Relaying also takes a newer target back to the leader.
        if self.is_relaying() or target_ms < self.target.time_ms:
            self._send_beacon(min(hops + 1, 255))

    def _take_target(self, target: Target) -> None:
        """Checked as a commanded one is, since it will be stored, and read again at boot."""
        try:
            self.target = read_target(target.message(), target.time_ms)
        except ValueError:
            self._link.rejected += 1

    def _start_relaying(self) -> None:
        if not self.is_leading():
            self._relay_until_ms = self._clock.uptime_ms + _RELAY_MS

    def _send_beacon(self, hops: int) -> None:
        target, reference = self.target, self.reference
        body = Packer(_BEACON).integer(self.leader).integer(hops).integer(reference.time_ms)
        body.integer(target.time_ms).integer(target.kind)
        body.number(target.lat_deg).number(target.lon_deg).number(target.alt_m)
        body.vector(reference.position).vector(reference.velocity)
        self._link.send(BEACON, body.finish())
