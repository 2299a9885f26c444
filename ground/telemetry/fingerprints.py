"""Notices a satellite whose dictionary differs from ours of the same version."""

import struct
from collections import defaultdict
from dataclasses import dataclass

from flight.wire.dictionary import MANIFEST
from flight.wire.packets import HEADER_SIZE, sat_of
from ground.telemetry.catalogue import DICTIONARIES, VERSION_AT

_MOST_KINDS = 50


@dataclass(frozen=True)
class Mismatch:
    version: int
    fingerprint: int  # on board
    expected: int
    sats: list[int]

    def __str__(self) -> str:
        sats = ", ".join(map(str, self.sats))
        return (
            f"values may be wrong: dictionary version {self.version} has the fingerprint "
            f"{self.expected:08x} here, but {self.fingerprint:08x} on satellite {sats}"
        )


class Fingerprints:
    def __init__(self) -> None:
        self._expected = {version: one.fingerprint() for version, one in DICTIONARIES.items()}
        self._sats: defaultdict[tuple[int, int], set[int]] = defaultdict(set)

    def check(self, packet: bytes) -> None:
        """Takes any intact packet. A manifest starts with the fingerprint, whatever follows it."""
        if packet[1] != MANIFEST.apid or packet[VERSION_AT] not in self._expected:
            return
        version, (found,) = packet[VERSION_AT], struct.unpack_from(">I", packet, HEADER_SIZE)
        if found != self._expected[version] and len(self._sats) < _MOST_KINDS:
            self._sats[version, found].add(sat_of(packet))

    @property
    def mismatches(self) -> list[Mismatch]:
        return [
            Mismatch(version, found, self._expected[version], sorted(sats))
            for (version, found), sats in sorted(self._sats.items())
        ]
