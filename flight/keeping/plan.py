"""A move of the whole cluster from one set of slots to another, as the bytes that carry it.

    version | is a request | start (s since the epoch) | steps | a leg for each follower
    leg: slot before | slot after | count | burns, in order of time
    burn: step | Δv in LVLH, spread evenly over that step

A request has no burns yet: it asks the leader to find them. A formation at rest is a plan of no
steps, so the last plan is all that a satellite has to remember.
"""

import struct
from binascii import crc32

from flight.compat import Final, Vec3

FORMAT_VERSION: Final = 1
STEP_S: Final = 60
MAX_STEPS: Final = 720
MAX_SIZE: Final = 4096
PART_SIZE: Final = 128  # what fits in a command beside its keys and signature

SLOT: Final = ">5f"
BURN: Final = ">H3f"
BURN_SIZE: Final = 14
_SLOT_SIZE: Final = 20
_HEADER: Final = ">BBIH"
_HEADER_SIZE: Final = 8


class Leg:
    """One follower's share."""

    def __init__(self, before: bytes, after: bytes, burns: bytes) -> None:
        self.before = before
        self.after = after
        self.burns = burns

    def burn_count(self) -> int:
        return len(self.burns) // BURN_SIZE

    def step_of(self, index: int) -> int:
        """Past the last burn, a step that never comes."""
        at = index * BURN_SIZE
        return self.burns[at] << 8 | self.burns[at + 1] if at < len(self.burns) else MAX_STEPS

    def dv_of(self, index: int) -> Vec3:
        _, x, y, z = struct.unpack_from(BURN, self.burns, index * BURN_SIZE)
        return (x, y, z)


class Plan:
    """`legs[0]` is satellite 1's."""

    def __init__(self, start_s: int, steps: int, legs: list[Leg], is_request: bool = False) -> None:
        self.start_s = start_s
        self.steps = steps
        self.end_s = start_s + steps * STEP_S
        self.legs = legs
        self.is_request = is_request
        pieces = [struct.pack(_HEADER, FORMAT_VERSION, int(is_request), start_s, steps)]
        for leg in legs:
            pieces += [leg.before, leg.after, struct.pack(">H", leg.burn_count()), leg.burns]
        self.data = b"".join(pieces)
        if len(self.data) > MAX_SIZE:
            raise ValueError(f"the plan needs {len(self.data)} bytes, and the limit is {MAX_SIZE}")
        self.id = crc32(self.data)

    def part_count(self) -> int:
        return (len(self.data) + PART_SIZE - 1) // PART_SIZE

    def part(self, index: int) -> bytes:
        return self.data[index * PART_SIZE : (index + 1) * PART_SIZE]


def read_plan(data: bytes, followers: int) -> Plan:
    if len(data) < _HEADER_SIZE or data[0] != FORMAT_VERSION:
        raise ValueError("the plan has an unknown format version")
    _, is_request, start_s, steps = struct.unpack_from(_HEADER, data)
    legs: list[Leg] = []
    at = _HEADER_SIZE
    while at + 2 * _SLOT_SIZE + 2 <= len(data):
        after, count, burns = at + _SLOT_SIZE, at + 2 * _SLOT_SIZE, at + 2 * _SLOT_SIZE + 2
        end = burns + BURN_SIZE * (data[count] << 8 | data[count + 1])
        legs.append(Leg(data[at:after], data[after:count], data[burns:end]))
        at = end
    if at != len(data) or len(legs) != followers or steps > MAX_STEPS:
        raise ValueError(f"the plan is not one for {followers} followers")
    return Plan(start_s, steps, legs, bool(is_request))


class Assembly:
    """Gathers a plan's parts, in any order. A part of another plan starts it afresh."""

    def __init__(self) -> None:
        self._id = -1
        self._parts: dict[int, bytes] = {}

    def add(self, plan_id: int, index: int, count: int, part: bytes) -> bytes:
        """The whole plan's bytes once they are all here, and until then none."""
        if not (0 <= index < count <= MAX_SIZE // PART_SIZE + 1 and len(part) <= PART_SIZE):
            raise ValueError("no plan has such a part")
        if plan_id != self._id:
            self._id, self._parts = plan_id, {}
        self._parts[index] = part
        if len(self._parts) < count:
            return b""
        data = b"".join([self._parts[key] for key in sorted(self._parts)])
        self._parts = {}
        if crc32(data) != plan_id:
            raise ValueError("the plan's parts do not add up to its checksum")
        return data
