"""The pointing and fault figures of docs/validation.md. Takes about two minutes, compiled."""

import sys

import numpy as np

from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario import load_scenario, parse_scenario

BUNDLED = ("ellipse-9", "string-of-pearls", "cross-track-scan", "ellipse-15-30-45", "analemma")
FAULT_S = 600
misses = []


class Trace(Attachment):
    def __init__(self):
        self.errors, self.modes = [], []

    def before_cycle(self, cluster):
        if cluster.cycle % 4 == 1:
            self.errors.append([score.error_arcmin for score in cluster.observer.scores])
            self.modes.append([score.mode for score in cluster.observer.scores])


def traced(**changes):
    trace = Trace()
    table = load_scenario("ellipse-9", plant="perturbed").model_dump() | changes
    fly(parse_scenario(table), attachments=[trace])
    return np.array(trace.errors), np.array(trace.modes)


def show(what, value, limit, unit):
    print(f"{what:<58} {value:9.2f} {unit:<7} limit {limit:g}", flush=True)
    if not value <= limit:
        misses.append(what)


def last_second(is_bad):
    return np.flatnonzero(is_bad.any(axis=1)).max(initial=-1) + 1


def bundled():
    for name in (*BUNDLED, "cluster-2", "ground-pass"):
        for plant in ("hcw", "kepler"):
            pointing = fly(load_scenario(name, plant=plant))["pointing"]["in_view"]
            show(f"{name}, {plant}: RMS", pointing["rms_arcmin"], 1, "arcmin")
            show(f"{name}, {plant}: worst", pointing["max_arcmin"], 3, "arcmin")


def a_day():
    summary = fly(load_scenario("ellipse-9", plant="perturbed", duration_s=86400))
    show("24 h, perturbed: RMS", summary["pointing"]["rms_arcmin"], 1, "arcmin")
    show("24 h, perturbed: worst", summary["pointing"]["max_arcmin"], 3, "arcmin")
    fastest = max(one["peak_wheel_rpm"] for one in summary["satellites"])
    show("24 h, perturbed: fastest wheel", fastest, 5000, "rpm")


def acquisition():
    def ring(count):
        return {"kind": "free-ellipse", "boresight_deg": [20], "per_ring": count - 1}

    errors, _ = traced(formation=ring(250), initial={"attitude": "random"}, duration_s=240)
    show("250 random attitudes: last within 3′", last_second(errors > 3), 180, "s")
    tumble = {"attitude": "random", "rate_deg_s": 5}
    errors, modes = traced(formation=ring(60), initial=tumble, duration_s=4 * 5801 + 600)
    orbits = last_second((errors > 3) | (modes != "track")) / 5801
    show("60 tumbles of 5°/s: last tracking", orbits, 4, "orbits")


def faults():
    def everyone(kind, duration_s, sats=range(9)):
        fault = {"kind": kind, "at_s": FAULT_S, "duration_s": duration_s}
        tables = [fault | {"sat": sat} for sat in sats]
        return traced(fault=tables, duration_s=FAULT_S + 1200)[0][FAULT_S:]

    for kind, duration_s in (
        ("gnss-outage", 300),
        ("link-outage", 300),
        ("tracker-outage", 120),
        ("serial-noise", 1200),
    ):
        show(f"{kind}, {duration_s} s: worst", everyone(kind, duration_s).max(), 10, "arcmin")
    for kind, duration_s in (("reboot", 5), ("wheel-silent", 600)):
        errors = everyone(kind, duration_s)[duration_s:]
        show(f"{kind}, {duration_s} s: back within 3′ after", last_second(errors > 3), 300, "s")
    show("wheel-failed (X): worst", everyone("wheel-failed", None).max(), 10, "arcmin")
    survivors = everyone("satellite-lost", None, [0])[:600, 1:]
    show("leader lost: worst of the next 600 s", survivors.max(), 10, "arcmin")


if __name__ == "__main__":
    for check in (bundled, a_day, acquisition, faults):
        check()
    sys.exit(f"missed: {'; '.join(misses)}" if misses else 0)
