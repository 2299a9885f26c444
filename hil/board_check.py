"""All that can be known of a scenario's board before anything is built."""

from collections.abc import Callable

from flight.compat import Message
from hil.board.bundle import BYTECODE
from hil.board.fit import check_connected, choose_profile, heap_shortage
from hil.budget import check_loads
from sim.errors import InputError
from sim.scenario import Scenario
from sim.tables.profiles import PROFILES, Profile


def check_board(
    scenario: Scenario, settings: Message, standalone: bool, warn: Callable[[str], None]
) -> Profile | None:
    """`settings` are the bundle's. Raises InputError for what cannot work."""
    profile, wiring = choose_profile(scenario.board, settings["arch"]), settings["board"]
    if standalone:
        check_connected(settings)
    used = wiring if standalone else {name: wiring[name] for name in wiring.keys() & {"link"}}
    sat = settings["flight"]["sat"]
    loads = check_loads(scenario, sat, used) if used else {}
    delay_s = scenario.vehicle(sat).sensors.gnss_delay_s
    if "gnss" in loads and (wire_s := loads["gnss"].share) > delay_s:
        warn(
            f"a solution takes {wire_s:.2f} s on board.gnss, which is more than the whole of "
            f"gnss_delay_s = {delay_s:g}; raise that, or the flight clock will be slow"
        )
    if profile is None:
        return None
    if settings["arch"] == BYTECODE and not scenario.board.name and profile != PROFILES["pico2"]:
        warn(f"a Pico 2 cannot have this wiring, so the board is taken for the {profile.title}")
    if shortage := heap_shortage(settings, profile.heap_bytes, f"the {profile.title}"):
        if scenario.board.name:
            raise InputError(f'board.name: {shortage}; with more memory, it is name = "other"')
        warn(shortage)
    return profile
