"""How the origin of a virtual structure sways, so that the use of fuel evens out.

It takes the weighted mean of the accelerations with which the satellites would leave their paths.
A weight grows e-fold with each unit of burden, so the origin goes along with whoever has burnt the
most, until the others have caught up. Every satellite works out the same mean from the reports.
"""

import math

from flight.keeping.peers.reports import Report
from flight.maths.vector import ZERO, add_scaled, scale


class Origin:
    def __init__(self) -> None:
        self._heaviest = 0.0  # weights are taken against this burden, or they would overflow
        self._weight = 0.0
        self._sum = ZERO
        self.sway = ZERO  # in LVLH

    def count(self, report: Report) -> None:
        if not report.burden >= 0.0:
            return
        if report.burden > self._heaviest:
            shrink = math.exp(self._heaviest - report.burden)
            self._weight, self._sum = self._weight * shrink, scale(self._sum, shrink)
            self._heaviest = report.burden
        weight = math.exp(report.burden - self._heaviest)
        self._weight += weight
        self._sum = add_scaled(self._sum, report.demand, weight)

    def settle(self) -> None:
        """After a round in which each satellite was counted. With none, the sway stays."""
        if self._weight:
            self.sway = scale(self._sum, -1.0 / self._weight)
        self._heaviest, self._weight, self._sum = 0.0, 0.0, ZERO
