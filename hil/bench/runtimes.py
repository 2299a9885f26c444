"""Replays a recording on each runtime."""

import operator
import pickle
import platform
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from flight.wire import msgpack, packets
from flight.wire.deframer import Deframer
from flight.wire.dictionary import EVENT
from flight.wire.port import Ports
from hil.bench import cpython
from hil.bench.cpython import Samples
from hil.bench.recording import Recording, deliver
from hil.board.bundle import BYTECODE, build_default_bundle
from hil.board.connection import Connection
from hil.board.process import Process
from hil.board.remote import RemoteComputer
from sim.build import is_compiled
from sim.errors import RunError


def on_compiled_cpython(recording: Recording) -> Samples:
    if not is_compiled():
        raise RunError("this copy is not compiled")
    return cpython.replay(recording.configuration, recording.cycles)


def on_plain_cpython(recording: Recording) -> Samples:
    job = pickle.dumps((recording.configuration, recording.cycles))
    done = subprocess.run([sys.executable, cpython.__file__], input=job, capture_output=True)
    if done.returncode:
        raise RunError(done.stderr.decode(errors="replace").strip().rpartition("\n")[2])
    samples: Samples = pickle.loads(done.stdout)
    return samples


def on_native_micropython(recording: Recording) -> Samples:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        raise RunError(f"MicroPython has no native emitter for {platform.machine()}")
    return on_micropython(recording, "x64")


def on_micropython(recording: Recording, arch: str = BYTECODE) -> Samples:
    with tempfile.TemporaryDirectory() as folder:
        build_default_bundle(Path(folder), arch)
        with closing(Process(Path(folder))) as process:
            return on_board(recording, process.connect())


def on_board(recording: Recording, connection: Connection) -> Samples:
    """Flies twice, so that the probes on the stages do not slow the cycles that are timed."""
    samples: Samples = {"cycle_us": [], "collection_us": [], "free_bytes": [], "profiles": []}
    for profile in (False, True):
        ports = Ports(recording.configuration)
        computer = RemoteComputer(connection, recording.configuration, ports, profile=profile)
        computer.start()
        for tick_ms, inputs in recording.cycles:
            deliver(ports, inputs)
            computer.cycle(tick_ms)
            _refuse_exceptions(ports.radio.collect())
            for port in ports.all:
                port.collect()
            if profile:
                samples["profiles"].append(
                    msgpack.unpack(computer.profile) | {"free_bytes": computer.free_heap_bytes}
                )
            else:
                samples["cycle_us"].append(computer.cycle_us)
                samples["collection_us"].append(computer.collection_us)
                samples["free_bytes"].append(computer.free_heap_bytes)
        computer.stop()
    # A collection follows its cycle's report, and so is told in the next one.
    collections_us = samples["collection_us"] = [*samples["collection_us"][1:], 0]
    samples["cycle_us"] = list(map(operator.add, samples["cycle_us"], collections_us))
    return samples


def _refuse_exceptions(telemetry: bytes) -> None:
    """The flight code contains them, running out of memory included, and would look cheap."""
    for frame in Deframer(packets.PACKETS).feed(telemetry):
        if packets.apid_of(frame) == EVENT.apid:
            event = msgpack.unpack(packets.body_of(frame))
            if event["event"] == "exception":
                raise RunError(f"under MicroPython the flight code failed in {event['what']}")
