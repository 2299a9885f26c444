"""A small cluster to command, with packets that are built without the sender's code."""

import hmac
import struct
import zlib

import msgpack

from flight.comms.store import Medium
from flight.wire.packets import sat_of
from ground.telemetry.packet import decode_packet
from sim.devices.computer import LocalComputer
from sim.run.assembly import assemble
from sim.scenario import parse_scenario

KEY = bytes(range(32))
SAFE = {"do": "mode", "mode": "safe"}


def small_scenario(followers=1, **keys):
    formation = {"kind": "string-of-pearls", "along_track_km": [60, -90, 120][:followers]}
    return parse_scenario({"settle_s": 0, "formation": formation} | keys)


def sealed(data):
    return data + struct.pack("<I", zlib.crc32(data))


def signed(data, key):
    return sealed(data + hmac.digest(key, data, "sha256")[:16])


def command_packet(message, counter, time_ms, sat=0, key=KEY):
    packed = message if isinstance(message, bytes) else msgpack.packb(message)
    body = struct.pack(">I", counter) + packed
    primary = struct.pack(">HHH", 0x1810, 0xC000, 10 + len(body) + 16 + 4 - 1)
    return signed(primary + struct.pack(">IHBBH", *divmod(time_ms, 1000), sat, 1, 0) + body, key)


class Flash(Medium):
    """Can be read-only, or full: then a write empties its slot before it fails."""

    fault = None

    def write(self, slot, record):
        if self.fault == "full":
            super().write(slot, b"")
        if self.fault:
            raise OSError(28 if self.fault == "full" else 30, self.fault)
        super().write(slot, record)


class Bench:
    def __init__(self, followers=1, **keys):
        self.cluster = assemble(small_scenario(followers, **keys), KEY)
        self.flash = [Flash() for _ in self.cluster.satellites]
        for one, flash in zip(self.cluster.satellites, self.flash, strict=True):
            one.computer = LocalComputer(one.configuration, one.ports, flash)
        self.events = self.cluster.observer.events
        self.telemetry = self.cluster.observer.telemetry
        self.run(2)

    def run(self, seconds):
        for _ in range(round(4 * seconds)):
            self.cluster.step()

    def packet(self, message, counter, sat=0, key=KEY):
        return command_packet(message, counter, self.cluster.time_ms, sat, key)

    def inject(self, data, sat=0, seconds=1):
        """The acknowledgements that follow."""
        seen = len(self.events)
        self.cluster.satellites[sat].ports.radio.deliver(data)
        self.run(seconds)
        return [event for event in self.events[seen:] if event["event"] == "ack"]

    def command(self, message, sat=0):
        counter = self.latest("status", sat)["command_counter"] + 1
        return self.inject(self.packet(message, counter, sat), sat)[0]

    def latest(self, name, sat=0):
        decoded = (decode_packet(one) for one in reversed(self.telemetry) if sat_of(one) == sat)
        return next(values for values in decoded if values["packet"] == name)

    def mode(self, sat=0):
        return self.latest("attitude", sat)["mode"]

    def parts(self, sat=0):
        return self.cluster.satellites[sat].computer.executive.topology

    def reboot(self, sat=0):
        self.run(1)
        self.cluster.satellites[sat].computer.reboot()
        self.run(2)
