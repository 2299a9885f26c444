"""Nine satellites in a 10:30 Sun-synchronous orbit: the optimiser against a MISR-like string.

The goal is half the string's albedo noise factor. Held to MISR's own 70.5°, the search ends just
short of that; two wider views show what half would take. Each winner then flies an orbit
closed-loop.
"""

import sys

from ground.design.optimise import optimise, sun_synchronous
from ground.design.settings import Limits
from sim.run import fly
from sim.scenario import load_scenario

BEST_KNOWN_AT_70_5, GOAL = 0.502, 0.5
CASES = {Limits.max_view_zenith_deg: BEST_KNOWN_AT_70_5, 72.0: BEST_KNOWN_AT_70_5, 75.0: GOAL}
RMS_ARCMIN, WORST_ARCMIN = 1.0, 3.0


def passes(view_zenith_deg: float, ratio_limit: float) -> bool:
    scenario = sun_synchronous(load_scenario("string-of-pearls"), 10.5)
    best = optimise(scenario, limits=Limits(max_view_zenith_deg=view_zenith_deg))
    assert best.noise_factor and best.pearls_noise_factor
    ratio = best.noise_factor / best.pearls_noise_factor
    print(
        f"view zenith to {view_zenith_deg:g}°: noise factor {best.noise_factor:.4f} against "
        f"{best.pearls_noise_factor:.4f}, ratio {ratio:.4f}: half is "
        f"{'reached' if ratio <= GOAL else 'not reached'}",
        flush=True,
    )
    flown = fly(best.scenario)
    rms, worst = flown["pointing"]["rms_arcmin"], flown["pointing"]["max_arcmin"]
    print(f"  flown for {best.scenario.duration_s:g} s: {rms:.2f}′ RMS, {worst:.2f}′ at worst")
    pointed = flown["status"] == "complete" and rms <= RMS_ARCMIN and worst <= WORST_ARCMIN
    return bool(ratio <= ratio_limit and pointed)


if __name__ == "__main__":
    missed = [f"{zenith:g}°" for zenith, limit in CASES.items() if not passes(zenith, limit)]
    sys.exit(f"missed at {', '.join(missed)}" if missed else 0)
