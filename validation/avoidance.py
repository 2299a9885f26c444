"""Dodging and aborting, over seeded cases on the perturbed plant. Exits with 1 on any miss.

python validation/avoidance.py [dodging] [aborting]
"""

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from harness import chosen

from sim.formation.linear import LinearMotion, formation_of
from sim.formation.spacing import least_gap, orbit_of_places
from sim.run import Simulation, fly
from sim.scenario import parse_scenario

KINDS = ("stuck", "dead in a move", "stuck", "dead with drag", "abort")


class Flight:
    """An orbit, a spacecraft and a structure, drawn from the seed. The slots are yet to be set."""

    def __init__(self, seed, attempt, is_low=False, start_s=900, move_s=3600):
        self.dice = dice = np.random.default_rng([seed, attempt])
        self.start_s, self.move_s = start_s, move_s
        self.keep_out_m = float(dice.choice([10, 15, 25]))
        self.table = {
            "seed": seed,
            "plant": "perturbed",
            "settle_s": 0,
            "target": {"kind": "own-nadir"},
            "leader": {
                "altitude_km": dice.uniform(280, 320) if is_low else dice.uniform(500, 900),
                "e": 0.0 if is_low else float(dice.choice([0.0, 0.0, 0.02])),
                "inclination_deg": dice.uniform(30, 100),
                "true_anomaly_deg": dice.uniform(0, 360),
            },
            "spacecraft": {"mass_kg": dice.uniform(6, 14)},
            "link": {"loss": float(dice.choice([0.0, 0.1]))},
            "keeping": {
                "enabled": True,
                "structure": str(dice.choice(["leader-follower", "virtual"])),
                "keep_out_m": self.keep_out_m,
            },
        }
        self.motion = LinearMotion(parse_scenario(self.table | {"formation": {"radius_m": 50}}))
        self.slots = self.goals = None

    def scenario(self, avoid):
        table = self.table | {"formation": formation_of(self.slots).model_dump()}
        table["keeping"] = table["keeping"] | {"avoid": avoid}
        if self.goals is not None:
            move = {
                "do": "reconfigure",
                "formation": formation_of(self.goals).model_dump(),
                "slots": list(range(1, len(self.slots) + 1)),
                "duration_s": self.move_s,
                "execute_at_s": self.start_s,
            }
            table["command"] = [move, *table.get("command", [])]
        return parse_scenario(table)

    def layout(self, count):
        slots = np.empty((0, 5))
        while len(slots) < count:
            if self.is_clear(more := np.vstack([slots, self.any_slot()])):
                slots = more
        return slots

    def any_slot(self):
        return self.dice.normal(size=5) * self.keep_out_m * np.array([1, 1, 4, 2, 2])

    def is_clear(self, slots):
        return least_gap(orbit_of_places(self.motion, slots))[0] > 1.2 * self.keep_out_m


class Hazard(Flight):
    """A flight in which a satellite strays, with another's slot put right in its way."""

    def __init__(self, seed):
        self.kind = KINDS[seed % len(KINDS)]
        for attempt in itertools.count():
            super().__init__(seed, attempt, self.kind == "dead with drag", 300, 1200)
            if self._block_the_way(self._draw_fault()):
                break

    def _draw_fault(self):
        """Returns the satellite that it strikes."""
        dice, count = self.dice, int(self.dice.integers(2, 5))
        self.slots, self.goals = self.layout(count), None
        stray, at_s = int(dice.integers(count + 1)), self.start_s + int(dice.integers(500))
        fault = {"kind": "satellite-lost", "sat": stray, "at_s": at_s}
        self.table["duration_s"] = 5000 if self.kind == "dead with drag" else 2000
        if self.kind == "stuck":
            axis, duration_s = str(dice.choice(list("xyz"))), int(dice.integers(60, 1500))
            fault |= {"kind": "thruster-stuck", "axis": axis, "duration_s": duration_s}
        elif self.kind != "dead with drag":
            self.goals = self.layout(count)
        if self.kind == "abort":  # one is out of touch when the others stop
            self.table["command"] = [{"do": "abort", "at_s": at_s}]
            fault |= {"kind": "link-outage", "at_s": at_s + 10, "duration_s": 900}
        self.table["fault"] = [fault]
        return stray

    def _block_the_way(self, stray):
        """Adds a satellite where the stray goes without `avoid`. False if there is no room."""
        with tempfile.TemporaryDirectory() as folder:
            summary = fly(self.scenario(False), folder)
            table = pl.read_csv(Path(folder, "keeping.csv")).filter(sat=stray)
        places, ideal = (table.select(f"^{p}[xyz]_m$").to_numpy() for p in ("", "ref_"))
        off = np.linalg.norm(places - ideal, axis=1) / self.keep_out_m
        far = np.flatnonzero((off > 1.5) & (off < 10))
        if not len(far) or (self.goals is not None and not summary["keeping"]["moves"]):
            return False
        for t_s in self.dice.choice(far, 30):
            effects, slot = self.motion.slot_states(np.eye(5), [t_s])[0, :, :3], self.any_slot()
            slot += (places[t_s] - slot @ effects) @ np.linalg.pinv(effects)
            sets = [np.vstack([one, slot]) for one in (self.slots, self.goals) if one is not None]
            if all(map(self.is_clear, sets)):
                self.slots, self.goals = sets[0], None if self.goals is None else sets[1]
                self.table["duration_s"] = int(t_s) + 900
                return True
        return False


def closest_share(summary):
    """Of the keep-out distance."""
    assert summary["status"] == "complete", summary["failure"]
    assert not [warning for warning in summary["warnings"] if "exception" in warning]
    return summary["keeping"]["closest_approach"]["distance_m"] / summary["keeping"]["keep_out_m"]


def dodging(seeds=range(100)):
    found = {kind: [] for kind in KINDS}
    for seed in seeds:
        hazard = Hazard(seed)
        without, dodged = (fly(hazard.scenario(avoid)) for avoid in (False, True))
        row = [closest_share(without), closest_share(dodged)]
        found[hazard.kind].append(row)
        print(f"{seed:3} {hazard.kind:<16}{row[0]:6.2f}{row[1]:6.2f}", file=sys.stderr, flush=True)
    found["all"] = [row for rows in found.values() for row in rows]
    print("Cases within half the keep-out distance, and the closest, as a share of it")
    print(f"{'':<16}{'cases':>8}{'without':>10}{'with avoid':>12}{'closest':>10}{'median':>10}")
    for kind, rows in found.items():
        without, dodged = np.reshape(rows, (-1, 2)).T
        print(
            f"{kind:<16}{len(rows):8}{(without < 0.5).sum():10}{(dodged < 0.5).sum():12}"
            f"{dodged.min():10.2f}{np.median(dodged):10.2f}"
        )
    return np.mean(without < 0.5) >= 0.5 and dodged.min() >= 0.5


def aborting(seeds=range(12)):
    """Without `avoid`. As the shortened move ends, all lose their fixes, and so their thrust."""
    rows = []
    for seed in seeds:
        flights = (Flight(seed, attempt) for attempt in itertools.count())
        rows.append(next(filter(None, map(_abort, flights))))
        print(f"{seed:3}", np.round(rows[-1], 2), file=sys.stderr, flush=True)
    adrift, overall, delays_s, stopped = np.transpose(rows)
    print(f"{stopped.sum():.0f} of {len(rows)} moves were cut short")
    print(f"from command to rest: median {np.median(delays_s):.0f} s, most {delays_s.max():.0f} s")
    print(f"closest, in keep-outs: {overall.min():.2f}; in the orbit adrift, {adrift.min():.2f}")
    return stopped.all() and overall.min() >= 1


def _abort(flight):
    """A row of figures, or None if the ground finds no such move."""
    count = int(flight.dice.integers(2, 9))
    flight.slots, flight.goals = flight.layout(count), flight.layout(count)
    at_s = flight.start_s + int(flight.dice.integers(flight.move_s // 2))
    with Simulation(flight.scenario(False)) as simulation:
        simulation.step(flight.start_s)
        if not _said(simulation, "reconfigure"):
            return None
        simulation.step(at_s - flight.start_s)
        simulation.command("abort")
        while not (said := _said(simulation, "abort")):
            simulation.step(10)
        end_s = said.get("end_s", flight.start_s + flight.move_s)
        for sat in range(count + 1):
            simulation.fault("gnss-outage", sat=sat, at_s=end_s)
        simulation.step(end_s + flight.motion.period_s - simulation.t_s)
    places = simulation.truth.filter(pl.col("t_s") >= end_s).select("^r_[xyz]_m$").to_numpy()
    adrift = least_gap(places.reshape(-1, count + 1, 3))[0] / flight.keep_out_m
    return adrift, closest_share(simulation.close()), end_s - at_s, "end_s" in said


def _said(simulation, name):
    return next((event for event in simulation.events if event["event"] == name), None)


if __name__ == "__main__":
    verdicts = [part() for part in chosen(dodging, aborting)]
    sys.exit(not all(verdicts))
