import subprocess
import sys

import numpy as np
import polars as pl
import pytest
from support.flights import PAIR
from support.plants import states_at

from ground.run_folder import STATE
from sim.astro.mean import mean_semi_major_axis
from sim.formation.states import initial_states
from sim.orbit.truth import propagate_cluster
from sim.plants.build import make_plant
from sim.run import Simulation
from sim.scenario import parse_scenario


def plant_of(scenario):
    return make_plant(scenario, initial_states(scenario))


@pytest.mark.parametrize(
    ("name", "within_m"), [("hcw", 1e-4), ("kepler", 1e-4), ("perturbed", 0.3)]
)
def test_open_loop_states_are_those_of_a_run(name, within_m):
    """With drag on a body at its own nadir, the follower would be metres off."""
    scenario = parse_scenario({"plant": name, "formation": PAIR, "leader": {"altitude_km": 500}})
    t_s = [0, 7, 1500, 2001]
    with Simulation(scenario) as simulation:
        simulation.step(t_s[-1])
        truth = simulation.truth.filter(pl.col("t_s").is_in(t_s))
    flown = truth[STATE].to_numpy().reshape(4, 2, 6)
    error = propagate_cluster(scenario, t_s[::-1])[::-1] - flown
    assert np.abs(error[..., :3]).max() < within_m
    assert np.abs(error[..., 3:]).max() < within_m / 500


def test_the_perturbed_plant_does_not_fly_backwards():
    with pytest.raises(ValueError, match="forward"):
        propagate_cluster(parse_scenario({"plant": "perturbed"}), [-1.0])


def test_formations_start_with_matched_mean_axes():
    plant = plant_of(parse_scenario({"plant": "perturbed"}))
    assert np.ptp(mean_semi_major_axis(states_at(plant, 0), plant.sky.pole)) < 1e-6


def test_orbits_given_as_elements_are_left_as_they_are():
    formation = {"kind": "elements", "satellite": [{"altitude_km": 610, "true_anomaly_deg": 3}]}
    scenario = parse_scenario({"plant": "perturbed", "formation": formation})
    assert np.array_equal(states_at(plant_of(scenario), 0), initial_states(scenario))


@pytest.mark.parametrize(("name", "allowed"), [("kepler", set()), ("perturbed", {"pymsis"})])
def test_plants_load_no_heavy_library(name, allowed):
    script = (
        "import sys; from sim.orbit.truth import initial_states\n"
        "from sim.plants.build import make_plant\n"
        "from sim.scenario import parse_scenario\n"
        f"s = parse_scenario(dict(plant='{name}')); make_plant(s, initial_states(s)).advance()\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"scipy", "pandas", "ppigrf", "pymsis"} & set(loaded) == allowed
