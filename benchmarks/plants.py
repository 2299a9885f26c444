"""What each plant costs alone, and how long a 16-day open-loop flight takes. CPU time."""

import time

import numpy as np

from sim.build import is_compiled
from sim.orbit.formation import initial_states
from sim.orbit.truth import propagate_cluster
from sim.plants.build import make_plant
from sim.scenario import parse_scenario

ORBIT_S = 5800


def cost_us(name: str, satellites: int) -> float:
    formation = {"boresight_deg": [30], "per_ring": satellites - 1}
    scenario = parse_scenario({"plant": name, "formation": formation})
    plant = make_plant(scenario, initial_states(scenario))
    start = time.process_time()
    for _ in range(ORBIT_S):
        plant.advance()
    return 1e6 * (time.process_time() - start) / (ORBIT_S * satellites)


def open_loop_s(name: str) -> float:
    start = time.process_time()
    propagate_cluster(parse_scenario({"plant": name}), np.arange(0.0, 16 * 86400, 60))
    return time.process_time() - start


if __name__ == "__main__":
    print("compiled" if is_compiled() else "plain Python")
    for name in ("hcw", "kepler", "perturbed"):
        print(
            f"{name:9}  µs per satellite-second: {cost_us(name, 9):.2f} with 9, "
            f"{cost_us(name, 90):.2f} with 90;  16 days open loop: {open_loop_s(name):.2f} s"
        )
