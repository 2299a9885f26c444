"""[[command]]: one command from the ground, sent at a set time."""

from sim.scenario.section import Section


class Command(Section):
    sat: int = 0
