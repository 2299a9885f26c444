"""Runs that start long after the flight computers did."""

from datetime import timedelta

from flight.clock import TICK_MASK
from sim.astro.frames import itrf_to_gcrf
from sim.astro.timescales import gps_ms
from sim.run.attachment import Attachment

DAY_MS = 86_400_000


class OldConfiguration(Attachment):
    """Earth's orientation is as the ground gave it at boot. List this before other computers."""

    def __init__(self, scenario, days):
        self.boot = scenario.epoch - timedelta(days=days)

    def attach(self, cluster):
        for satellite in cluster.satellites:
            satellite.configuration["earth_epoch_ms"] = gps_ms(self.boot)
            satellite.configuration["itrf_to_gcrf"] = itrf_to_gcrf(self.boot, [0.0], 0)[0].tolist()
            satellite.computer.reboot()


class LongUptime(Attachment):
    """Ticks each onboard clock through those days, wraps included. The days are not flown."""

    def __init__(self, days):
        self.days = days

    def attach(self, cluster):
        cluster.first_tick_ms = self.days * DAY_MS
        for satellite in cluster.satellites:
            for day in range(self.days + 1):
                satellite.computer.executive.topology.clock.tick(day * DAY_MS & TICK_MASK)
