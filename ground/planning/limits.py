"""How much the planning tools take on."""

from sim.errors import InputError

LOWEST_ALTITUDE_KM = 100
HIGHEST_ALTITUDE_KM = 100_000
MAX_DAYS = 366
MAX_ECLIPSE_DAYS = 3660
MAX_STATIONS = 200
MAX_WALKER_SATELLITES = 5000
MAX_SATELLITE_DAYS = 10_000
MAX_PLANT_SATELLITE_DAYS = 2000  # hcw and perturbed hold the whole cluster's path at once
MAX_STATION_SATELLITE_DAYS = 100_000
MAX_GLOBE_SAMPLES = 2e10  # cells × satellites × time steps
MAX_EXPORTED_STATES = 5_000_000


def at_most(what: str, amount: float, limit: float, remedy: str) -> None:
    if amount > limit:
        raise InputError(f"that is {amount:,.0f} {what}, and the limit is {limit:,.0f}; {remedy}")
