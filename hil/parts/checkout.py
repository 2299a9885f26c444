"""A bought part's first test, by the flight code's own driver. Nothing moves."""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from flight.constants import CYCLE_MS, CYCLE_S
from flight.drivers.parts import lsm6dsox, nsp, rm3100
from flight.drivers.parts.part import Part, load_driver
from flight.drivers.parts.receiver import Receiver, Solution
from flight.drivers.readings import Readings
from flight.wire import slip
from flight.wire.deframer import Deframer
from flight.wire.port import BUFFER_BYTES, Port
from hil.parts.lines import PartLink
from hil.serial_port import STRAY_BYTES
from sim.astro.timescales import utc_from_gps_ms
from sim.tables.parts import PRODUCTS

_LEAST_READINGS = 3
_SET_UP_CYCLES = 6  # in which no other sensor can measure yet
_IDENTITIES = {"lsm6dsox": lsm6dsox.IDENTITY, "rm3100": rm3100.IDENTITY}
_OTHER_BAUDS = {
    "ubx": "9600, 38400 or 115200",
    "novatel": "9600 or 115200",
    "stim300": "374400, 460800, 921600 or 1843200",
    "nsp": "115200",
}


@dataclass
class Verdict:
    figures: dict[str, Any]
    failure: str | None = None


def check_part(name: str, line: PartLink, duration_s: float, addresses: list[int]) -> Verdict:
    """`addresses` are those at which to look for NSP wheels."""
    if name == "nsp":
        return _wheels(line, addresses)
    readings = Readings()
    driver = load_driver({"driver": name, "delay_ms": 0, "magnetometer_nt": 0.0}, readings)
    cycles = _cycles(driver, line, duration_s)
    if isinstance(driver, Receiver):
        solutions = [one for _ in cycles for one in driver.solutions]
        driver.solve(driver.deframer.flush())
        return _receiver(name, line, solutions + driver.solutions)
    reading = readings.field if name == "rm3100" else readings.rate
    vectors = []
    for _ in cycles:
        driver.take_slow()
        if reading.is_new:
            reading.is_new = False
            vectors.append(reading.vector)
    if len(vectors) < _LEAST_READINGS:
        return Verdict({"readings": len(vectors)}, _why_no_readings(name, line, driver, readings))
    mean, spread = np.mean(vectors, axis=0), np.std(vectors, axis=0, ddof=1)
    if name == "rm3100":
        figures = {"field_nt": 1e9 * mean, "noise_nt": 1e9 * spread}
    else:
        walk = 60 * math.sqrt(CYCLE_S) * np.degrees(spread)
        figures = {"rate_deg_s": np.degrees(mean), "walk_deg_sqrt_h": walk}
    return Verdict({"readings": len(vectors)} | {key: one.tolist() for key, one in figures.items()})


def _cycles(driver: Part, line: PartLink, duration_s: float) -> Iterator[None]:
    """Yields whenever the driver has taken bytes."""
    port = Port()
    driver.run(port, 0)
    extra = 0 if isinstance(driver, Receiver) else _SET_UP_CYCLES
    for cycle in range(1, round(duration_s / CYCLE_S) + extra + 1):
        data = line.exchange(port.collect())
        while len(data) > BUFFER_BYTES:
            driver.take(data[:BUFFER_BYTES], cycle * CYCLE_MS)
            data = data[BUFFER_BYTES:]
            yield
        port.deliver(data)
        driver.run(port, cycle * CYCLE_MS)
        yield


def _receiver(name: str, line: PartLink, solutions: list[Solution]) -> Verdict:
    fixes = [one for one in solutions if not one.problem and math.isfinite(sum(one.position))]
    figures: dict[str, Any] = {"solutions": len(solutions), "fixes": len(fixes), "position_m": None}
    if fixes:
        last = fixes[-1]
        velocity = list(last.velocity) if math.isfinite(sum(last.velocity)) else None
        figures |= {"position_m": list(last.position), "velocity_m_s": velocity}
        utc = utc_from_gps_ms(np.array([last.time_ms]))[0]
        return Verdict(figures | {"time_utc": f"{utc}Z", "satellites": last.satellites})
    if solutions:
        advice = "give its antenna the open sky, and a longer --duration"
        return Verdict(
            figures, f"the receiver answers but has no fix ({solutions[-1].problem}); {advice}"
        )
    if any(mark in line.heard for mark in (b"$GN", b"$GP", b"\xb5\x62\x01", b"\xaa\x44\x12")):
        cause = "a receiver talks, but not what it was asked for: check that its RX is wired, and "
        return Verdict(figures, cause + f"that it is a {PRODUCTS[name].title}")
    return Verdict(figures, _why_no_frames(name, line))


def _why_no_readings(name: str, line: PartLink, driver: Part, readings: Readings) -> str:
    if name not in _IDENTITIES:
        deframer = getattr(driver, "deframer", None)
        if deframer and deframer.offset > deframer.skipped:
            return (
                "it talks, but keeps its settings or reports a fault: check that its RX pair is "
                "wired, and its supply"
            )
        return _why_no_frames(name, line)
    if not line.heard.strip(b"\x00") or not line.heard.strip(b"\xff"):
        return "no answer: check its power, the bus's pins and pull-ups, and its address or select"
    if _IDENTITIES[name] not in line.heard:
        return f"something answers, but its identity is not that of the {PRODUCTS[name].title}"
    if readings.rejected:
        return "it measures over 100 µT, or nothing: move it away from magnets, and check its coils"
    return "it answers, but keeps no settings or makes no measurements: check its supply"


def _why_no_frames(name: str, line: PartLink) -> str:
    if len(line.heard) < STRAY_BYTES:
        return (
            "silence: check the part's power, that each TX goes to the other's RX, and the baud "
            f"rate, which is usually {_OTHER_BAUDS[name]}"
        )
    return (
        "bytes arrive but no message: another device, or the wrong baud rate; this part's is "
        f"usually {_OTHER_BAUDS[name]}"
    )


def _wheels(line: PartLink, addresses: list[int]) -> Verdict:
    """Starts each wheel's program, which leaves its motor idle."""
    deframer = Deframer(nsp.Replies())

    def ask(command: int, data: bytes = b"") -> dict[int, bytes]:
        requests = b"".join(nsp.request(address, command, data) for address in addresses)
        replies = map(slip.content_of, deframer.feed(line.exchange(requests)))
        wanted = nsp.ACKNOWLEDGED | command
        return {
            r[1]: r[3:-2] for r in replies if r[2] & (nsp.ACKNOWLEDGED | nsp.COMMAND_BITS) == wanted
        }

    def read(file: bytes) -> dict[int, float]:
        answers = {at: data for at, data in ask(nsp.READ, file).items() if len(data) == 5}
        values = {at: struct.unpack_from("<f", data, 1)[0] for at, data in answers.items()}
        return {at: value for at, value in values.items() if math.isfinite(value)}

    names = ask(nsp.PING) | ask(nsp.PING)
    if not names:
        tried = ", ".join(f"0x{address:X}" for address in addresses)
        return Verdict(
            {"wheels": []}, f"no wheel answers at {tried}; {_why_no_frames('nsp', line)}"
        )
    addresses = sorted(names)
    ask(nsp.START, nsp.APPLICATION)
    line.exchange(b"")
    volts, speeds = read(nsp.VOLTS_FILE), read(nsp.SPEED_FILE)
    wheels = [
        {
            "address": at,
            "name": "".join(filter(str.isprintable, names[at].decode("ascii", "replace"))),
            "volts": volts.get(at),
            "rpm": speeds[at] / nsp.RAD_S_PER_RPM if at in speeds else None,
        }
        for at in addresses
    ]
    mute = [f"0x{at:X}" for at in addresses if at not in speeds]
    failure = (
        f"wheel {', '.join(mute)} answers a ping but gives no speed; its model may differ from "
        "the facts in flight/drivers/parts/nsp.py"
    )
    return Verdict({"wheels": wheels}, failure if mute else None)
