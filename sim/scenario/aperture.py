"""[aperture]: the antenna that the satellites make together."""

from sim.scenario.section import Section


class Aperture(Section):
    pass
