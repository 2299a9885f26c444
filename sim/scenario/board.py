"""[board]: how a flight computer is wired."""

from sim.scenario.section import Section


class Board(Section):
    pass
