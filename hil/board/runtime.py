"""Flies every satellite's flight code in a MicroPython process of its own."""

import tempfile
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path

from hil.board import tools
from hil.board.bundle import build_default_bundle
from hil.board.process import Process
from hil.board.remote import RemoteComputer
from sim.attachment import Attachment, Summary
from sim.loop.cluster import Cluster


class MicroPythonRuntime(Attachment):
    """The processes run the .mpy bundle in a board's heap. Raises RunError without the tools.

    With `sats`, only those satellites fly so. Adds `micropython` to the summary.
    """

    def __init__(self, sats: Collection[int] | None = None) -> None:
        self._sats = sats
        tools.micropython()
        tools.mpy_cross()
        self.computers: list[RemoteComputer] = []
        self._resources = ExitStack()

    def attach(self, cluster: Cluster) -> None:
        satellites = [s for s in cluster.satellites if self._sats is None or s.sat in self._sats]
        folder = Path(self._resources.enter_context(tempfile.TemporaryDirectory()))
        build_default_bundle(folder, flights=[one.configuration for one in satellites])
        for satellite in satellites:
            process = Process(folder, name=f"satellite {satellite.sat}'s MicroPython")
            self._resources.callback(process.close)
            computer = RemoteComputer(process.connect(), satellite.configuration, satellite.ports)
            satellite.computer = computer
            self.computers.append(computer)
        for computer in self.computers:
            computer.start()

    def close(self) -> None:
        self._resources.close()

    def summarise(self, summary: Summary) -> None:
        summary["micropython"] = [
            {"cycle_time": one.cycle_time.figures(), "free_heap_bytes": one.free_heap_bytes}
            for one in self.computers
        ]
