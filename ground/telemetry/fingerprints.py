"""Notices a satellite whose dictionary differs from ours of the same version."""

import struct
from collections import defaultdict
from dataclasses import dataclass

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

    def check(self, manifest: bytes) -> None:
        """It starts with the fingerprint, even if the rest has changed and cannot be decoded."""
        version, (found,) = manifest[VERSION_AT], struct.unpack_from(">I", manifest, HEADER_SIZE)
        if found != self._expected.get(version, found) and len(self._sats) < _MOST_KINDS:
            self._sats[version, found].add(sat_of(manifest))

    @property
    def mismatches(self) -> list[Mismatch]:
        return [
            Mismatch(version, found, self._expected[version], sorted(sats))
            for (version, found), sats in sorted(self._sats.items())
        ]
