"""[keeping]: holding the formation with thrusters."""

from sim.scenario.section import Section


class Keeping(Section):
    enabled: bool = False
