"""Recognises a container by trying them all, so that no damaged start can mislead it."""

from collections.abc import Callable

from ground.telemetry.containers.gr_satellites import GrSatellitesReader
from ground.telemetry.containers.hexdump import HexReader
from ground.telemetry.containers.kiss import KissReader
from ground.telemetry.containers.raw import PacketReader, WheelReader
from ground.telemetry.containers.reader import Reader, Received, SkipLog
from ground.telemetry.containers.receiver import NovatelReader, ReceiverReader, UbxReader
from ground.telemetry.containers.satnogs import SatnogsReader
from ground.telemetry.containers.satnogs_json import SatnogsJsonReader

_BINARY: list[Callable[[SkipLog], Reader]] = [
    PacketReader, KissReader, WheelReader, UbxReader, NovatelReader,
]  # fmt: skip
_TRIAL_SIZE = 8192


class AnyReader:
    """Runs every reader until one has found `evidence` packets, then goes on with the best.

    Packets are held back until then, so a live view wants little evidence.
    """

    def __init__(self, evidence: int = 32) -> None:
        self._evidence = evidence
        readers = [make(SkipLog()) for make in _BINARY]
        readers.append(SatnogsJsonReader())  # early, since it may refuse the file
        readers += [*map(HexReader, _BINARY), SatnogsReader(), GrSatellitesReader()]
        self._trials: dict[Reader, list[Received]] = {reader: [] for reader in readers}
        self._reader = readers[0]

    @property
    def name(self) -> str:
        return self._reader.name

    @property
    def skipped(self) -> SkipLog:
        return self._reader.skipped

    @property
    def is_a_receivers(self) -> bool:
        """Whether most of it is a receiver's messages, even if they hold no solution."""
        return isinstance(self._reader, ReceiverReader) and self._reader.messages > 1

    def feed(self, data: bytes) -> list[Received]:
        if not self._trials:
            return self._reader.feed(data)
        for start in range(0, len(data), _TRIAL_SIZE):
            for reader, found in self._trials.items():
                found += reader.feed(data[start : start + _TRIAL_SIZE])
            if max(map(len, self._trials.values())) >= self._evidence:
                return self._decide() + self._reader.feed(data[start + _TRIAL_SIZE :])
        return []

    def flush(self) -> list[Received]:
        if not self._trials:
            return self._reader.flush()
        for reader, found in self._trials.items():
            found += reader.flush()
        return self._decide()

    def _decide(self) -> list[Received]:
        trials, self._trials = self._trials, {}
        # A reader may be behind, waiting for the end of a line or of a frame.
        enough = max(max(map(len, trials.values())) * 3 // 4, 1)
        leaders = [reader for reader, found in trials.items() if len(found) >= enough]
        self._reader = min(
            leaders or trials, key=lambda one: one.skipped.size + one.skipped.doubtful
        )
        return trials[self._reader]
