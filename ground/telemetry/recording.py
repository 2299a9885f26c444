"""Reads files of any container and size into tables in time order."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Self

import polars as pl

from flight.drivers.mai400.commands import SYNC
from flight.flags import STORE_LOST
from flight.wire.dictionary import MANIFEST, PLAYBACK, RECORDER
from ground.telemetry import receiver, wheel
from ground.telemetry.containers.detect import AnyReader
from ground.telemetry.containers.reader import Received
from ground.telemetry.containers.receiver import MARK
from ground.telemetry.device_tally import DeviceTally
from ground.telemetry.fingerprints import Fingerprints
from ground.telemetry.history import History
from ground.telemetry.merge import Merger
from ground.telemetry.recorders import RecorderSummary, recorder_summaries
from ground.telemetry.summary import FileSummary, StreamSummary, Summary
from ground.telemetry.tables import packet_tables
from ground.telemetry.tally import Tally
from sim.errors import InputError, located

BATCH_ROWS = 65536

_CHUNK_SIZE = 2**20
_SPOOL_IN_MEMORY = 2**22

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


@dataclass(frozen=True)
class Telemetry:
    tables: dict[str, pl.DataFrame]  # by packet name; only the types that were found
    summary: Summary


def read_telemetry(paths: Paths) -> Telemetry:
    """Everything in these files, in memory. Raises InputError if they hold no telemetry."""
    with Recording(paths) as recording:
        tables = {name: pl.concat(recording.batches(name)) for name in recording.names}
        return Telemetry(tables, recording.summary())


class Recording:
    """Files too large for memory. Their packets wait in a temporary file until it is closed.

    `progress` is told the bytes read so far.
    """

    def __init__(self, paths: Paths, progress: Callable[[int], None] | None = None) -> None:
        self._spool = SpooledTemporaryFile(_SPOOL_IN_MEMORY)  # noqa: SIM115
        self._mergers: defaultdict[str, Merger] = defaultdict(lambda: Merger(self._spool))
        self._tallies: dict[str, Tally | DeviceTally] = {}
        self._undecodable: Counter[str] = Counter()
        self._fingerprints = Fingerprints()
        self._has_lost_store = False
        self._progress = progress
        self._bytes_read = 0
        try:
            several = [paths] if isinstance(paths, str | os.PathLike) else paths
            self._files = [self._read(Path(path)) for path in several]
            if not self._mergers:
                raise InputError(self._why_nothing())
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._spool.close()

    @property
    def names(self) -> list[str]:
        """The tables that have rows."""
        return sorted(self._mergers)

    def batches(self, name: str, rows: int = BATCH_ROWS) -> Iterator[pl.DataFrame]:
        """One table in time order and without duplicates, about `rows` rows at a time."""
        if name not in self._mergers:
            return
        is_a_device = name in (wheel.TABLE, receiver.TABLE)
        tally = DeviceTally(name) if is_a_device else Tally(name, self._history)
        for batch in self._mergers[name].batches(rows):
            tally.add(batch)
            yield batch
        self._tallies[name] = tally

    def summary(self) -> Summary:
        """Quick for the tables whose batches have all been taken; the others are read now."""
        for name in self._mergers.keys() - self._tallies.keys():
            for _ in self.batches(name):
                pass
        streams = [stream for name in self.names for stream in self._tallies[name].streams()]
        added = sum(merger.rows_added for merger in self._mergers.values())
        return Summary(
            files=self._files,
            streams=sorted(streams, key=lambda stream: (stream.sat is None, stream.sat)),
            duplicates=added - sum(stream.packets for stream in streams),
            undecodable=dict(self._undecodable),
            damaged_blocks=sum(tally.damaged_blocks for tally in self._tallies.values()),
            unknown_values={
                field: dict(sorted(counts.items()))
                for name in self.names
                for field, counts in self._tallies[name].unknown_values.items()
            },
            dictionary_mismatches=self._fingerprints.mismatches,
            recorders=self._recorders(streams),
        )

    def _recorders(self, streams: list[StreamSummary]) -> list[RecorderSummary]:
        if RECORDER.name not in self._mergers:
            return []
        missing: Counter[int] = Counter()
        unseen: Counter[int] = Counter()
        for stream in streams:
            if stream.sat is not None and stream.packet != PLAYBACK.name:  # never recorded
                missing[stream.sat] += stream.missing
        for name, tally in self._tallies.items():
            if isinstance(tally, Tally) and name != PLAYBACK.name:
                unseen += tally.unseen()
        return recorder_summaries(self._mergers[RECORDER.name].batches(BATCH_ROWS), missing, unseen)

    @cached_property
    def _history(self) -> History:
        def rows(name: str) -> Iterable[pl.DataFrame]:
            return self._mergers[name].batches(BATCH_ROWS) if name in self._mergers else ()

        attitudes = rows("attitude") if self._has_lost_store else ()
        return History(rows("manifest"), rows("event"), attitudes)

    def _read(self, path: Path) -> FileSummary:
        reader, capture = AnyReader(), wheel.Capture()
        with located(str(path)):
            count = sum(self._add(reader.feed(chunk), capture) for chunk in self._chunks(path))
            count += self._add(reader.flush(), capture)
        log = reader.skipped
        container = reader.name if count or reader.is_a_receivers else None
        counts = log.coding.counts()
        return FileSummary(
            str(path), container, count, log.size, log.foreign_frames, log.places, **counts
        )

    def _chunks(self, path: Path) -> Iterator[bytes]:
        try:
            with path.open("rb") as file:
                while chunk := file.read(_CHUNK_SIZE):
                    yield chunk
                    self._bytes_read += len(chunk)
                    if self._progress:
                        self._progress(self._bytes_read)
        except FileNotFoundError:
            raise InputError("no such file") from None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None

    def _add(self, packets: list[Received], capture: wheel.Capture) -> int:
        if packets and packets[0][0].startswith(SYNC):
            self._mergers[wheel.TABLE].add(capture.table(packets))
        elif packets and packets[0][0].startswith(MARK):
            self._mergers[receiver.TABLE].add(receiver.table(packets))
        else:
            for manifest in [data for data, _ in packets if data[1] == MANIFEST.apid]:
                self._fingerprints.check(manifest)
            for name, table in packet_tables(packets, self._undecodable):
                self._mergers[name].add(table)
                if "flags" in table and (table["flags"] & STORE_LOST).max():
                    self._has_lost_store = True
        return len(packets)

    def _why_nothing(self) -> str:
        if self._undecodable:
            causes = "; ".join(f"{n} with {cause}" for cause, n in self._undecodable.most_common(3))
            return f"no packet can be decoded: {causes}"
        return "\n".join(file.why_empty() for file in self._files) or "no file was given"
