"""Keeps each packet until the ground says that it has it, or a better one needs the room.

Events, summaries and all the rest are three lanes, which share the pages. An earlier lane is
played first and dropped last, and within a lane the oldest goes first either way.
"""

from flight.comms.store import Medium, Saver
from flight.compat import Final
from flight.relay.pages import HEADER_SIZE, MOST_PACKETS, PAGE_BYTES, Pages
from flight.wire import dictionary, packets

EVENTS: Final = 0
SUMMARIES: Final = 1
ROUTINE: Final = 2
LONGEST_BURST: Final = 24  # packets

_SUMMARY_APIDS: Final = (
    dictionary.MANIFEST.apid,
    dictionary.RECORDER.apid,
    dictionary.POWER.apid,
    dictionary.MAINTENANCE.apid,
    dictionary.KEEPING.apid,
    dictionary.BURN.apid,
    dictionary.SATURATION.apid,
)
_MOST_UNWRITTEN_BYTES: Final = 1024
_NONE: Final = -1


def lane_of(apid: int) -> int:
    if apid == dictionary.EVENT.apid:
        return EVENTS
    return SUMMARIES if apid in _SUMMARY_APIDS else ROUTINE


class Recorder(Saver):
    def __init__(self, medium: Medium, size_bytes: int) -> None:
        super().__init__()
        self.pages = Pages(medium)
        slots = size_bytes // PAGE_BYTES
        # By slot: how many packets the page holds, and a bit for each that is still wanted.
        self._counts = bytearray(slots)
        self._wanted = [0] * slots
        self._free: list[int] = []
        # By lane: its slots, the oldest first; the one that is being filled; and its bytes.
        self._lanes: list[list[int]] = [[], [], []]
        self._open = [_NONE] * 3
        self._open_bytes = [0] * 3
        self._number = 0  # of the newest page
        self._gone = 0  # packets that no page holds any more, delivered or not
        # By CRC: the last burst's places, as slot * MOST_PACKETS + bit. That spares the heap.
        self._played: dict[int, int] = {}
        self.waiting = [0] * 3
        self.dropped = [0] * 3
        self.has_overflowed = False  # since this was last cleared
        self._find_pages()

    def _find_pages(self) -> None:
        """None of them is filled further: it may end in half a packet."""
        found: list[tuple[int, int, int]] = []
        for slot in range(len(self._counts)):
            header, count = self.pages.header(slot), 0
            if header:
                self._number = max(self._number, header[1])
                self._gone = max(self._gone, header[2])
                self.dropped = [max(self.dropped[lane], header[3 + lane]) for lane in range(3)]
                count = min(len(self.pages.packets(slot)), MOST_PACKETS)
            if count:
                self._counts[slot] = count
                self._wanted[slot] = (1 << count) - 1
                self.waiting[header[0]] += count
                found.append((header[1], header[0], slot))
            else:
                self._free.append(slot)
        for _, lane, slot in sorted(found):
            self._lanes[lane].append(slot)

    def recorded(self) -> int:
        """Since it was new. A reboot takes back what was not yet written."""
        return self._gone + sum(self._counts)

    def fill(self) -> float:
        """The share of its pages that hold something still wanted."""
        return len([wanted for wanted in self._wanted if wanted]) / len(self._wanted)

    def record(self, packet: bytes) -> None:
        lane = lane_of(packets.apid_of(packet))
        slot = self._open[lane]
        is_roomy = self._open_bytes[lane] + len(packet) <= PAGE_BYTES
        if slot == _NONE or self._counts[slot] == MOST_PACKETS or not is_roomy:
            slot = self._turn_page(lane)
        if slot == _NONE:
            self._gone += 1
            self.dropped[lane] += 1
            return
        self.pages.add(slot, packet)
        self._wanted[slot] |= 1 << self._counts[slot]
        self._counts[slot] += 1
        self._open_bytes[lane] += len(packet)
        self.waiting[lane] += 1
        if lane == EVENTS or self.pages.unwritten_bytes >= _MOST_UNWRITTEN_BYTES:
            self.save()

    def write(self) -> None:
        super().write()
        self.pages.write(self._open)

    def _turn_page(self, lane: int) -> int:
        """Returns the new page's slot, unless earlier lanes have them all."""
        full, self._open[lane] = self._open[lane], _NONE
        if full != _NONE and not self._wanted[full]:
            self._release(lane, full)
        for victim in range(ROUTINE, lane - 1, -1):
            if self._lanes[victim] and not self._free:
                self._drop_page(victim)
        if not self._free:
            return _NONE
        slot = self._open[lane] = self._free.pop(0)  # in turn, to spread the wear
        self._open_bytes[lane] = HEADER_SIZE
        self._lanes[lane].append(slot)
        self._number += 1
        self.pages.begin(slot, lane, self._number, self._gone, self.dropped)
        return slot

    def _drop_page(self, lane: int) -> None:
        """The oldest that is not in the last burst, which has probably arrived."""
        in_doubt = [place // MOST_PACKETS for place in self._played.values()]
        others = [slot for slot in self._lanes[lane] if slot not in in_doubt]
        slot = (others or self._lanes[lane])[0]
        lost = bin(self._wanted[slot]).count("1")
        self.waiting[lane] -= lost
        self.dropped[lane] += lost
        self.has_overflowed = True
        self._release(lane, slot)

    def _release(self, lane: int, slot: int) -> None:
        self._gone += self._counts[slot]
        self._counts[slot] = self._wanted[slot] = 0
        self._lanes[lane].remove(slot)
        self._free.append(slot)
        if self._open[lane] == slot:
            self._open[lane] = _NONE
        for crc in [crc for crc in self._played if self._played[crc] // MOST_PACKETS == slot]:
            del self._played[crc]
        self.pages.begin(slot, lane, self._number, self._gone, self.dropped)

    def play(self, most_bytes: int) -> list[bytes]:
        """The first packets that are still wanted."""
        self._played = {}
        burst: list[bytes] = []
        for lane in range(3):
            for slot in [slot for slot in self._lanes[lane] if self._wanted[slot]][:LONGEST_BURST]:
                held = self.pages.packets(slot)
                for index in range(self._counts[slot]):
                    if not self._wanted[slot] >> index & 1:
                        continue
                    packet = held[index] if index < len(held) else b""
                    if not packets.PACKETS.intact(packet):
                        self.dropped[lane] += 1
                        self._strike(lane, slot, index)
                        continue
                    most_bytes -= len(packet)
                    if most_bytes < 0 or len(burst) == LONGEST_BURST:
                        return burst
                    burst.append(packet)
                    crc = int.from_bytes(packet[-packets.CRC_SIZE :], "big")
                    self._played[crc] = slot * MOST_PACKETS + index
        return burst

    def confirm(self, crcs: bytes) -> None:
        """The ground has the packets that end in these, of the last burst."""
        for start in range(0, len(crcs) - packets.CRC_SIZE + 1, packets.CRC_SIZE):
            crc = int.from_bytes(crcs[start : start + packets.CRC_SIZE], "big")
            if crc in self._played:
                slot, index = divmod(self._played.pop(crc), MOST_PACKETS)
                for lane in range(3):
                    if slot in self._lanes[lane]:
                        self._strike(lane, slot, index)

    def _strike(self, lane: int, slot: int, index: int) -> None:
        self._wanted[slot] &= ~(1 << index)
        self.waiting[lane] -= 1
        if not self._wanted[slot] and slot != self._open[lane]:
            self._release(lane, slot)
