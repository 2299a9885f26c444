"""What a recording held, and what it lacked."""

from dataclasses import asdict, dataclass
from typing import Any

from ground.telemetry.containers.reader import Skip

FORMAT_VERSION = 1


@dataclass(frozen=True)
class FileSummary:
    path: str
    container: str | None  # None if the file holds no telemetry
    packets: int  # intact ones, with duplicates
    skipped_bytes: int
    foreign_frames: int
    skipped: list[Skip]  # the first thousand places


@dataclass(frozen=True)
class StreamSummary:
    """One type of packet from one satellite. A wheel capture names no satellite."""

    sat: int | None
    packet: str
    packets: int
    missing: int
    reboots: int


@dataclass(frozen=True)
class Summary:
    files: list[FileSummary]
    streams: list[StreamSummary]
    duplicates: int
    undecodable: dict[str, int]  # intact packets that no dictionary describes, by cause
    damaged_blocks: int  # in wheel frames that have an intact block too

    @property
    def packets(self) -> int:
        """Rows in all tables."""
        return sum(stream.packets for stream in self.streams)

    @property
    def missing(self) -> int:
        return sum(stream.missing for stream in self.streams)

    @property
    def skipped_bytes(self) -> int:
        return sum(file.skipped_bytes for file in self.files)

    @property
    def foreign_frames(self) -> int:
        return sum(file.foreign_frames for file in self.files)

    def to_json(self) -> dict[str, Any]:
        details = asdict(self)
        for file in details["files"]:
            file["skipped"] = [
                {unit: at, "bytes": size, "reason": reason}
                for unit, at, size, reason in file["skipped"]
            ]
        totals = ("packets", "duplicates", "missing", "skipped_bytes", "foreign_frames")
        return {
            "format_version": FORMAT_VERSION,
            **{name: getattr(self, name) for name in totals},
            **details,
        }
