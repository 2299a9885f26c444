"""Flies a scenario in memory, and keeps what a test wants to look at."""

import struct

import numpy as np

from flight.wire.dictionary import ATTITUDE
from flight.wire.packets import HEADER_SIZE, apid_of
from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario import parse_scenario

PAIR = {"kind": "free-ellipse", "boresight_deg": [30], "per_ring": 1}
TRIO = {"kind": "free-ellipse", "boresight_deg": [30], "per_ring": 2}


class Flown(Attachment):
    """`errors` (arcmin) and `modes` are indexed by second, then by satellite."""

    def __init__(self):
        self.errors, self.modes, self.events, self.packets = [], [], [], []

    def attach(self, cluster):
        self.cluster = cluster

    def before_cycle(self, cluster):
        if cluster.cycle % 4 == 1:
            scores = cluster.observer.scores
            self.errors.append([score.error_arcmin for score in scores])
            self.modes.append([score.mode for score in scores])

    def hear(self, packets, events):
        self.packets += packets
        self.events += events

    def summarise(self, summary):
        self.summary = summary
        self.errors, self.modes = np.array(self.errors), np.array(self.modes)

    def said(self, name, sat=None):
        return [e for e in self.events if e["event"] == name and sat in (None, e["sat"])]

    def parts(self, sat):
        return self.cluster.satellites[sat].computer.executive.topology


class EachCycle(Attachment):
    def __init__(self, act):
        self.before_cycle = act


def flown(*attachments, **scenario):
    result = Flown()
    fly(parse_scenario({"formation": PAIR} | scenario), attachments=[result, *attachments])
    assert result.summary["status"] == "complete", result.summary["failure"]
    return result


def fault(kind, sat, at_s, duration_s=None, **more):
    return {"kind": kind, "sat": sat, "at_s": at_s, "duration_s": duration_s, **more}


def flags_seen(flight):
    seen = 0
    for packet in flight.packets:
        if apid_of(packet) == ATTITUDE.apid:
            seen |= struct.unpack_from(ATTITUDE.layout, packet, HEADER_SIZE)[2]
    return seen
