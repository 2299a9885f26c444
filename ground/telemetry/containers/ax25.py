"""Takes our packets out of one radio frame, with or without its AX.25 header."""

import re

from flight.wire.deframer import Deframer
from flight.wire.packets import PACKETS
from ground.telemetry.catalogue import resembles_packet
from ground.telemetry.containers.reader import DAMAGED, FOREIGN, Received, Skip, SkipLog

# Destination, source and up to eight repeaters, each six characters shifted left and an SSID;
# then the control byte of a UI frame, and the protocol. Many satellites set the address
# extension bit wrongly, so it is not relied on.
_CALLSIGN = b"[" + re.escape(bytes(range(0x40, 0xFF, 2))) + b"]{6}"
_UI_HEADER = re.compile(b"(?:" + _CALLSIGN + b".){2,10}?[\x03\x13].", re.DOTALL)


def unwrap(
    frame: bytes, received_ms: int | None, unit: str, at: int, skipped: SkipLog
) -> list[Received]:
    """The intact packets in a frame. The rest is logged at the frame's place in its file."""
    header = _UI_HEADER.match(frame)
    payload = frame[header.end() :] if header else frame
    deframer = Deframer(PACKETS)
    packets = deframer.feed(payload) + deframer.flush()
    if not packets:
        foreign = header and not resembles_packet(payload)
        skipped.add(Skip(unit, at, len(frame), FOREIGN if foreign else DAMAGED))
        return []
    if deframer.skipped:
        skipped.add(Skip(unit, at, deframer.skipped, DAMAGED))
        if not payload.startswith(packets[0]):
            received_ms = None  # two frames may have run together, and the time is the first's
    return [(packet, received_ms) for packet in packets]
