"""Fuzzes each parser with atheris, one after another. Needs the plain Python build.

    python validation/fuzz.py [TARGET...] [--seconds 120] [--out runs/fuzz]

A target fails if it raises anything but its documented error, breaks its invariant, or takes over
ten seconds. The first input of each kind of failure is saved, and `--replay FILE` runs it again.
"""

import argparse
import contextlib
import io
import json
import re
import struct
import subprocess
import sys
import traceback
import zlib
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris
import msgpack as reference
import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests"))

with (
    contextlib.redirect_stderr(io.StringIO()),
    atheris.instrument_imports(include=["flight", "ground", "sim"]),
):
    from support import orbit_files, recordings
    from support.coding import coded_frames
    from support.orbit_files import read_orbit

    from flight.autonomy.supervisor import Supervisor
    from flight.comms import frames as coded
    from flight.comms.store import Medium
    from flight.drivers.mai400 import telemetry as wheel_telemetry
    from flight.drivers.mai400.framing import COMMANDS, FRAME_SIZE, FRAMES, MAIN_SIZE
    from flight.executive.schedule import Executive
    from flight.wire import msgpack
    from flight.wire.auth import KEY_SIZE, SIGNATURE_SIZE, Signer
    from flight.wire.deframer import Deframer
    from flight.wire.dictionary import COMMAND
    from flight.wire.packets import CRC_SIZE, HEADER_SIZE, MAX_SIZE, PACKETS, PacketMaker
    from flight.wire.port import Ports
    from flight.wire.reed_solomon import CODEWORD_SIZE, DATA_SIZE, parity
    from ground.telemetry.catalogue import UndecodableError
    from ground.telemetry.containers.coded import CodedReader
    from ground.telemetry.containers.detect import AnyReader
    from ground.telemetry.containers.raw import WheelReader
    from ground.telemetry.export import write_table
    from ground.telemetry.packet import decode_packet
    from ground.telemetry.recording import Recording
    from sim.astro.files.oem_writer import write_oem
    from sim.astro.files.reader import read_orbits
    from sim.devices.computer import Computer
    from sim.devices.correction import MOST_ERRORS, corrected
    from sim.errors import InputError
    from sim.run.assembly import assemble
    from sim.scenario import load_scenario, parse_scenario
    from sim.scenario.dump import to_toml
    from sim.scenario.load import bundled_scenarios

KEY = bytes(KEY_SIZE)
SIGNER = Signer(KEY)
SENT = recordings.flight_packets(seconds=1, sats=1)
WHEEL_FRAMES = [recordings.wheel_frame(tick) for tick in (0, 2, 23)]
SCRATCH = TemporaryDirectory()


def saved(data: bytes) -> Path:
    path = Path(SCRATCH.name, "input")
    path.write_bytes(data)
    return path


# A fuzzer cannot guess a checksum or a signature. To get behind them, an input is read as a list
# of pieces, and each piece is sealed afresh.


def joined(pieces: list[tuple[int, bytes]]) -> bytes:
    return b"".join(bytes([label, len(piece)]) + piece for label, piece in pieces)


def split(data: bytes) -> list[tuple[int, bytes]]:
    stream = io.BytesIO(data)
    return [(head[0], stream.read(head[-1])) for head in iter(lambda: stream.read(2), b"")]


def sealed_packet(piece: bytes, signed: bool = False) -> bytes:
    trailer = CRC_SIZE + signed * SIGNATURE_SIZE
    data = bytearray(piece[: MAX_SIZE - trailer].ljust(HEADER_SIZE, b"\0"))
    struct.pack_into(">H", data, 4, len(data) + trailer - 7)
    data += SIGNER.sign(bytes(data)) if signed else b""
    return bytes(data) + struct.pack("<I", zlib.crc32(data))


def sealed_frame(piece: bytes) -> bytes:
    frame = bytearray(piece[:FRAME_SIZE].ljust(FRAME_SIZE, b"\0"))
    struct.pack_into("<H", frame, MAIN_SIZE, sum(frame[:MAIN_SIZE]))
    return bytes(frame)


def decode_and_export(data: bytes, suffix: str) -> int:
    """The rows written."""
    try:
        recording = Recording(saved(data))
    except InputError:
        return 0
    with recording:
        for name in recording.names:
            path = Path(SCRATCH.name, name + suffix)
            write_table(recording.batches(name), path)
            if suffix == ".jsonl":
                assert all(map(json.loads, path.read_bytes().splitlines()))
        summary = recording.summary()
    json.dumps(summary.to_json(), allow_nan=False)
    assert summary.duplicates >= 0 and summary.missing >= 0
    return summary.packets + summary.duplicates


def fuzz_containers(data: bytes) -> None:
    """Nothing is invented, and how the file is cut into chunks changes nothing."""
    try:
        whole = recordings.in_chunks(AnyReader(), data, len(data) + 1)
    except InputError:  # JSON that is nested too deeply
        return
    assert whole == recordings.in_chunks(AnyReader(), data, 64 + len(data) % 200)
    for found, _ in whole:
        assert PACKETS.intact(found) or any(wheel_telemetry.valid_blocks(found))


def container_seeds() -> list[bytes]:
    seeds = [wrap(SENT) for wrap in recordings.CONTAINERS.values()]
    seeds.append(recordings.satnogs(SENT[:1], more="|1|station").decode().encode("utf-16"))
    pieces = [piece for _, piece in recordings.rows_of(b"".join(SENT), 64)]
    seeds += [recordings.kiss(pieces), recordings.satnogs(pieces, wrap=b"CSP!".__add__)]
    starred = b"0000000 0108 00c0\n*\n0000010 0000\n0000012\n"
    return [*seeds, WHEEL_FRAMES[0], recordings.xxd(WHEEL_FRAMES[0]), starred]


def fuzz_packets(data: bytes) -> None:
    """Intact packets of any content: the bulk and the single decoder accept the same ones."""
    stream = b"".join(sealed_packet(piece) for _, piece in split(data))
    decodable = 0
    for packet in recordings.in_chunks(Deframer(PACKETS), stream, len(stream) + 1):
        with contextlib.suppress(UndecodableError):
            decode_packet(packet)
            decodable += 1
    assert decode_and_export(stream, (".csv", ".jsonl")[len(data) % 2]) == decodable


def fuzz_deframer(data: bytes) -> None:
    """Any chunking gives the same frames, and every byte is accounted for."""
    for framing in (PACKETS, FRAMES, COMMANDS):
        deframer = Deframer(framing)
        frames = recordings.in_chunks(deframer, data, 1 + zlib.crc32(data) % 300)
        assert frames == recordings.in_chunks(Deframer(framing), data, len(data) + 1)
        assert deframer.skipped + sum(map(len, frames)) == deframer.offset == len(data)


def fuzz_frames(data: bytes) -> None:
    """Codewords of any content, damaged or not: a correction is the nearest codeword, and only
    intact packets come out, however the stream is cut."""
    stream = b""
    for label, piece in split(data)[:8]:
        content = piece[:DATA_SIZE].ljust(DATA_SIZE, b"\0")
        codeword = content + parity(content)
        word = bytearray(codeword)
        for at, flips in zip(piece[: label % 32], reversed(piece), strict=False):
            word[at % CODEWORD_SIZE] ^= flips
        if (wrong := sum(map(int.__ne__, word, codeword))) <= MOST_ERRORS:
            assert corrected(bytes(word)) == (codeword, wrong)
        stream += coded.MARKER + (piece if label & 128 else word)
    whole, cut = CodedReader(), CodedReader()
    found = recordings.in_chunks(whole, stream, len(stream) + 1)
    assert found == recordings.in_chunks(cut, stream, 1 + zlib.crc32(data) % 300)
    assert whole.skipped.coding.counts() == cut.skipped.coding.counts()
    assert all(PACKETS.intact(packet) for packet, _ in found)


def frame_seeds() -> list[bytes]:
    contents = [frame[coded.MARKER_SIZE :][:DATA_SIZE] for frame in coded_frames(SENT * 2)]
    return [joined([(label, content) for content in contents]) for label in (0, 16, 17, 128)]


def fuzz_msgpack(data: bytes) -> None:
    """Whatever we accept, the library reads to the same value, and packs to the same bytes."""
    try:
        value = msgpack.unpack(data)
    except ValueError:
        return
    assert repr(value) == repr(reference.unpackb(data, strict_map_key=False))
    packed = reference.packb(value)
    assert len(packed) > msgpack.MAX_SIZE or msgpack.pack(value) == packed


def fuzz_mai400(data: bytes) -> None:
    frames = [sealed_frame(piece) if label % 2 else piece for label, piece in split(data)]
    for frame in frames:
        wheel_telemetry.decode(frame[:FRAME_SIZE].ljust(FRAME_SIZE, b"\0"))
    stream = b"".join(frames)
    found = recordings.in_chunks(WheelReader(), stream, 100)
    assert all(any(wheel_telemetry.valid_blocks(frame)) for frame, _ in found)
    if zlib.crc32(data) % 32 == 0:  # a table costs as much as fifty inputs without one
        decode_and_export(stream, ".csv")


def fuzz_orbits(data: bytes) -> None:
    """An orbit that is accepted gives finite states, or says why not."""
    with contextlib.suppress(InputError):
        for orbit in read_orbits(saved(data))[:3]:
            orbit.warnings(orbit.epoch, 60.0)
            assert np.isfinite(orbit.states(orbit.epoch, [0.0, 60.0])).all()


def orbit_seeds() -> list[bytes]:
    texts = [orbit_files.cubesat_omm(notation) for notation in ("json", "csv", "xml", "kvn")]
    texts.append(orbit_files.cubesat_tle())
    orbit, t_s = read_orbit(saved(texts[-1].encode())), np.arange(0.0, 240, 30)
    write_oem(oem := saved(b""), "CUBE", orbit.epoch, t_s, *orbit.states(orbit.epoch, t_s))
    return [*(text.encode() for text in texts), oem.read_bytes()]


def fuzz_scenarios(data: bytes) -> None:
    """A scenario that is accepted can be written out and read again."""
    try:
        text = to_toml(load_scenario(saved(data)))
    except InputError:
        return
    assert to_toml(load_scenario(saved(text.encode()))) == text


def scenario_seeds() -> list[bytes]:
    texts = [path.read_text(encoding="utf-8") for path in bundled_scenarios().values()]
    texts += to_toml(parse_scenario({"fault": [{"kind": "reboot"}]})).split("\n\n")
    return [re.sub(r" *#.*|description.*", "", text).encode() for text in texts]


# A piece's label is the index of a port, with a bit that leaves the piece unsealed; or CYCLE.
SENSORS, WHEEL, CROSSLINK, RADIO, CYCLE = range(5)
UNSEALED = 8
CLUSTER = assemble(parse_scenario({"formation": {"boresight_deg": [20], "per_ring": 1}}), KEY)


def fuzz_ports(data: bytes) -> None:
    """No bytes on any port, however well signed, raise in a cycle or spoil the next boot."""
    configuration, ports, medium = CLUSTER.satellites[1].configuration, Ports(), Medium()
    executive, tick_ms = Executive(configuration, ports, medium), 0
    for label, piece in [*split(data)[:100], *[(CYCLE, b"")] * 4]:
        port = label % UNSEALED
        if port >= CYCLE:
            executive.cycle(tick_ms := tick_ms + 250)
            commands = Deframer(COMMANDS)
            commands.feed(ports.wheel.collect())
            assert not commands.skipped
        elif label & UNSEALED:
            ports.all[port].deliver(piece)
        elif port == WHEEL:
            ports.wheel.deliver(sealed_frame(piece))
        else:
            ports.all[port].deliver(sealed_packet(piece, signed=port != SENSORS))
    Executive(configuration, ports, medium).cycle(0)


class Tap(Computer):
    """Stands in for a flight computer, and keeps what reaches its ports as pieces."""

    def __init__(self, ports: Ports) -> None:
        self._ports = ports
        self.pieces: list[tuple[int, bytes]] = []

    def cycle(self, tick_ms: int) -> None:
        for port, trailer in ((SENSORS, CRC_SIZE), (CROSSLINK, CRC_SIZE + SIGNATURE_SIZE)):
            packets = Deframer(PACKETS).feed(self._ports.all[port].read())
            self.pieces += [(port, packet[:-trailer]) for packet in packets]
        self.pieces += [(WHEEL, self._ports.wheel.read()), (CYCLE, b"")]


COMMAND_SEEDS = [
    {"do": "target", "kind": "ground", "lat_deg": 10.0, "lon_deg": 20.0, "alt_m": 0.0},
    {"do": "mode", "mode": "safe", "at_ms": CLUSTER.epoch_ms + 2000},
    {"do": "time", "time_ms": CLUSTER.epoch_ms},
    {"do": "parameter", "name": "max_wheel_rpm", "value": 5000.0},
    {"do": "earth", "time_ms": CLUSTER.epoch_ms, "itrf_to_gcrf": np.eye(3).ravel().tolist()},
    {"do": "reset-wheel"},
    {"do": "cancel"},
]


def port_seeds() -> list[bytes]:
    CLUSTER.satellites[1].computer = tap = Tap(CLUSTER.satellites[1].ports)
    for _ in range(10):
        CLUSTER.step()
    seeds = []
    for command in COMMAND_SEEDS:
        body = struct.pack(COMMAND.layout, 1) + reference.packb(command)
        packet = PacketMaker(1).make(COMMAND, CLUSTER.epoch_ms, body)[:-CRC_SIZE]
        seeds.append(joined([*tap.pieces[:-10], (RADIO, packet), *tap.pieces[-10:]]))
    return seeds


def let_through(supervisor: Supervisor, stage: str, error: Exception) -> None:
    raise error


TARGETS: dict[str, tuple[Callable[[bytes], None], Callable[[], list[bytes]]]] = {
    "containers": (fuzz_containers, container_seeds),
    "packets": (fuzz_packets, lambda: [joined([(0, p[:-CRC_SIZE])] * 2) for p in SENT]),
    "deframer": (fuzz_deframer, lambda: [b"".join(SENT), b"".join(WHEEL_FRAMES)]),
    "frames": (fuzz_frames, frame_seeds),
    "msgpack": (fuzz_msgpack, lambda: [reference.packb(seed) for seed in COMMAND_SEEDS]),
    "mai400": (fuzz_mai400, lambda: [joined([(1, frame) for frame in WHEEL_FRAMES])]),
    "orbits": (fuzz_orbits, orbit_seeds),
    "scenarios": (fuzz_scenarios, scenario_seeds),
    "ports": (fuzz_ports, port_seeds),
}


def fuzz(name: str, folder: Path, seconds: int) -> None:
    """Goes on after a failure, so that one does not hide the others. Ends the process."""
    target, seeds = TARGETS[name]
    corpus = folder / "corpus"
    corpus.mkdir(exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)

    @atheris.instrument_func
    def attempt(data: bytes) -> None:
        try:
            target(data)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            kind = f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
            if not (path := folder / f"failure-{kind}").exists():
                path.write_bytes(data)

    flags = [f"-max_total_time={seconds}", "-timeout=10", f"-artifact_prefix={folder}/failure-"]
    atheris.Setup([sys.argv[0], str(corpus), "-print_final_stats=1", *flags], attempt)
    atheris.Fuzz()


def fuzz_in_a_process(name: str, out: Path, seconds: int) -> bool:
    folder = out / name
    folder.mkdir(parents=True, exist_ok=True)
    for earlier in folder.glob("failure-*"):
        earlier.unlink()
    command = [sys.executable, __file__, name, f"--out={out}", f"--seconds={seconds}", "--here"]
    done = subprocess.run(command, stderr=subprocess.PIPE, text=True, errors="replace")
    inputs = re.search(r"executed_units: (\d+)", done.stderr)
    failures = sorted(folder.glob("failure-*"))
    print(f"{name:12}{inputs[1] if inputs else 0:>10}{len(failures):>10}", *failures, flush=True)
    if done.returncode:
        print(done.stderr[-2000:], file=sys.stderr)
    return not failures and not done.returncode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=int, default=120, help="for each target")
    parser.add_argument("--out", type=Path, default=Path("runs/fuzz"))
    parser.add_argument("--replay", type=Path, metavar="FILE", help="a saved failure")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"no such target: {', '.join(unknown)}")
    Supervisor.contain = let_through
    if options.replay:
        TARGETS[options.replay.resolve().parent.name][0](options.replay.read_bytes())
    elif options.here:
        fuzz(options.targets[0], options.out / options.targets[0], options.seconds)
    else:
        print(f"{'target':12}{'inputs':>10}{'failures':>10}", flush=True)
        names = options.targets or TARGETS
        passed = [fuzz_in_a_process(name, options.out, options.seconds) for name in names]
        sys.exit(not all(passed))


if __name__ == "__main__":
    main()
