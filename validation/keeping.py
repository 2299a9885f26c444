"""Close formations at full length, on the perturbed plant. Exits with 1 on any miss.

python validation/keeping.py [holding] [moving] [virtual] [runtimes] [heaps]
"""

import sys

import numpy as np
from harness import chosen, varied

from hil.bench.figures import figures
from hil.bench.recording import record
from hil.bench.runtimes import on_micropython
from hil.board.runtime import MicroPythonRuntime
from hil.float32 import SinglePrecision
from sim.formation.linear import LinearMotion
from sim.operator.keeping.transfer import Transfer
from sim.run import fly
from sim.scenario import load_scenario

MOST_M_S_PER_ORBIT = 0.015  # asked of the first case only
CIRCLE = {"kind": "free-ellipse", "radius_m": [100], "per_ring": 3}
ECCENTRIC = {"leader": {"e": 0.03}}
RUNTIMES = {"CPython": None, "32-bit": SinglePrecision, "MicroPython": MicroPythonRuntime}

HOLDING = {
    "600 km": {},
    "250 km": {"leader": {"altitude_km": 250}},
    "1000 km": {"leader": {"altitude_km": 1000}},
    "600 km, e = 0.03": ECCENTRIC,
    "600 km, chain 0-1-2-3": {"keeping": {"follows": [0, 1, 2]}},
}
OPEN = {"do": "reconfigure", "at_s": 1500, "formation": CIRCLE, "duration_s": 4800}
SWAP = {"do": "reconfigure", "at_s": 1500, "slots": [2, 1], "duration_s": 900}
MOVING = {
    "pearls to circle, lp": {"command": [OPEN]},
    "the same, lambert": {"command": [OPEN | {"method": "lambert", "slots": [3, 2, 1]}]},
    "the same, lp, e = 0.03": {"command": [OPEN], **ECCENTRIC},
    "the same, lp, chain": {"command": [OPEN], "keeping": {"follows": [0, 1, 2]}},
    "swap across the leader": {"command": [SWAP], "formation": {"along_track_km": [-0.04, 0.04]}},
}
UNEQUAL = {  # the altitude, and the satellite that is lighter than the others' 10 kg
    "300 km, 2 of 6 kg": (300, 2, 6),
    "450 km, 0 of 4 kg": (450, 0, 4),
}


def show(name, cells, passed):
    print(
        f"{name:<26}" + "".join(f"{cell:>20}" for cell in cells),
        {True: "ok", False: "MISS"}.get(passed, ""),
        flush=True,
    )
    return passed is not False


def is_clean(summary):
    return summary["passed"] and not summary["warnings"]


def holding():
    """Ten orbits, after the first."""
    yield show("holding", ["RMS cm", "worst cm", "worst arcmin", "mm/s an orbit"], None)
    for name, changes in HOLDING.items():
        period_s = LinearMotion(varied("aperture-4", **changes)).period_s
        keeping = changes.get("keeping", {}) | {"settle_s": period_s}
        times = {"settle_s": period_s, "duration_s": 11 * period_s, "keeping": keeping}
        summary = fly(varied("aperture-4", **changes | times))
        kept = summary["keeping"]
        spent = [one["dv_per_orbit_m_s"] for one in kept["satellites"][1:]]
        cells = [
            f"{100 * kept['rms_m']:.2f}",
            f"{100 * kept['max_m']:.2f}",
            f"{summary['pointing']['max_arcmin']:.2f}",
            " ".join(f"{1000 * dv:.1f}" for dv in spent),
        ]
        is_frugal = bool(changes) or max(spent) <= MOST_M_S_PER_ORBIT
        yield show(name, cells, is_clean(summary) and is_frugal)


def moving():
    yield show("moving", ["planned, spent mm/s", "worst cm", "at the end cm", "closest m"], None)
    for name, changes in MOVING.items():
        summary = fly(varied("reconfiguration", **changes | {"duration_s": 7200}))
        (move,) = summary["keeping"]["moves"]
        cells = [
            f"{1000 * sum(move['planned_dv_m_s']):.0f}, {1000 * sum(move['dv_m_s']):.0f}",
            f"{100 * move['max_m']:.1f}",
            f"{100 * move['end_error_m']:.1f}",
            f"{summary['keeping']['closest_approach']['distance_m']:.1f}",
        ]
        yield show(name, cells, is_clean(summary))
    swap = MOVING["swap across the leader"] | {"duration_s": 2640}
    moves = [
        fly(varied("reconfiguration", **swap | {"seed": seed}))["keeping"]["moves"][0]
        for seed in range(20)
    ]
    worst_m, end_m = (max(move[key] for move in moves) for key in ("max_m", "end_error_m"))
    yield show(
        "the same, worst of 20",
        ["", f"{100 * worst_m:.1f}", f"{100 * end_m:.1f}", ""],
        end_m < 0.05,
    )
    motion = LinearMotion(load_scenario("aperture-4"))
    before, after = np.array([[[0, 0, 100, swing_m, 0]] for swing_m in (50.0, 150.0)])
    ratio = np.abs(Transfer(motion, 0, 97, 0.048).direct(before, after)).sum() / (100 * motion.n)
    yield show("Δz = 100 m: cost / n·Δz", [f"{ratio:.4f}"], bool(abs(ratio - 1) < 0.02))


def ten_orbits(altitude_km, structure, lost_orbit=None, **changes):
    """Of `aperture-4`, after the first. Satellite 0 is lost at the end of `lost_orbit`."""
    changes["leader"] = {"altitude_km": altitude_km}
    period_s = LinearMotion(varied("aperture-4", **changes)).period_s
    if lost_orbit:
        changes["fault"] = [{"kind": "satellite-lost", "at_s": lost_orbit * period_s}]
    keeping = {"structure": structure, "settle_s": period_s}
    summary = fly(varied("aperture-4", **changes, duration_s=11 * period_s, keeping=keeping))
    kept = summary["keeping"]
    spent = [one["dv_per_orbit_m_s"] for one in kept["satellites"]]
    errors = [f"{100 * kept[key]:.2f}" for key in ("rms_m", "max_m")]
    return [*errors, " ".join(f"{1000 * dv:.1f}" for dv in spent)], max(spent), is_clean(summary)


def virtual():
    yield show("virtual structure", ["RMS cm", "worst cm", "mm/s an orbit"], None)
    cells, _, passed = ten_orbits(600, "virtual", lost_orbit=3)
    yield show("600 km, 0 lost", cells, passed)
    for name, (altitude_km, sat, mass_kg) in UNEQUAL.items():
        light = [{"sat": sat, "spacecraft": {"mass_kg": mass_kg}}]
        cells, led, _ = ten_orbits(altitude_km, "leader-follower", satellite=light)
        yield show(f"{name}, led", cells, None)
        cells, shared, passed = ten_orbits(altitude_km, "virtual", satellite=light)
        yield show("the same, virtual", cells, passed and shared < led)


def runtimes():
    """An eccentric chain, through a move that the leader plans; then `virtual-structure`."""
    command = OPEN | {"at_s": 600, "method": "lambert", "duration_s": 1800}
    keeping = {"follows": [0, 1, 2], "settle_s": 600, "keep_out_m": 10}
    changes = {"duration_s": 3000, "command": [command], "keeping": keeping, **ECCENTRIC}
    scenario = varied("reconfiguration", **changes)
    yield show("runtimes", ["RMS cm", "worst cm", "at the end cm"], None)
    for name, runtime in RUNTIMES.items():
        summary = fly(scenario, attachments=[runtime()] if runtime else [])
        kept = summary["keeping"]
        errors = kept["rms_m"], kept["max_m"], kept["moves"][0]["end_error_m"]
        yield show(name, [f"{100 * error:.2f}" for error in errors], is_clean(summary))
    yield show("virtual-structure", ["worst cm", "closest m"], None)
    swap = SWAP | {"at_s": 3700, "slots": [1, 3, 2], "duration_s": 2400}
    scenario = varied("virtual-structure", command=[swap, {"do": "abort", "at_s": 4000}])
    for name, runtime in RUNTIMES.items():
        summary = fly(scenario, attachments=[runtime()] if runtime else [])
        kept = summary["keeping"]
        cells = [f"{100 * kept['max_m']:.2f}", f"{kept['closest_approach']['distance_m']:.1f}"]
        yield show(name, cells, is_clean(summary) and kept["moves"][0]["aborted"])
    yield show("MicroPython's heap", ["mean kB a cycle", "worst kB a cycle", "least free kB"], None)
    short = varied("reconfiguration", **changes | {"duration_s": 1200})
    for sat in (0, 2):
        heap = figures(on_micropython(record(short, sat)))
        sizes = [heap[key] for key in ("mean_bytes", "worst_bytes", "free_heap_bytes")]
        yield show(
            f"satellite {sat}", [f"{size / 1000:.1f}" for size in sizes], sizes[2] > sizes[1]
        )


class LeastHeap(MicroPythonRuntime):
    least = np.inf

    def before_cycle(self, cluster):
        if cluster.t_s > 2:
            self.least = np.minimum(self.least, [one.free_heap_bytes for one in self.computers])


def heaps():
    """A virtual structure that dodges, through a move, its abort and a loss."""
    yield show("least free kB", ["satellite 0", "the others"], None)
    for count in (4, 6, 16):
        wider = CIRCLE | {"per_ring": count - 1, "radius_m": [110]}
        move = SWAP | {"at_s": 0, "formation": wider, "slots": list(range(1, count))}
        changes = {
            "duration_s": 520,
            "formation": {"per_ring": count - 1},
            "keeping": {"structure": "virtual", "avoid": True, "settle_s": 0},
            "command": [move | {"duration_s": 1200}, {"do": "abort", "at_s": 330}],
            "fault": [{"kind": "satellite-lost", "sat": 3, "at_s": 440}],
        }
        summary = fly(varied("aperture-4", **changes), attachments=[runtime := LeastHeap()])
        cells = [f"{size / 1000:.0f}" for size in (runtime.least[0], runtime.least[1:].min())]
        yield show(f"{count} satellites", cells, is_clean(summary))


if __name__ == "__main__":
    parts = chosen(holding, moving, virtual, runtimes, heaps)
    verdicts = [verdict for part in parts for verdict in part()]
    sys.exit(not all(verdicts))
