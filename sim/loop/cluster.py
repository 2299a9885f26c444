"""The lockstep loop's one step. Real time only adds pacing around it."""

from flight.clock import TICK_MASK
from flight.constants import CYCLE_MS, CYCLE_S, CYCLES_PER_SECOND
from sim.loop.network import Network
from sim.loop.observer import Observer
from sim.loop.satellite import Satellite
from sim.plants.plant import Plant


class Cluster:
    def __init__(
        self,
        plant: Plant,
        satellites: list[Satellite],
        network: Network,
        observer: Observer,
        epoch_ms: int,
    ) -> None:
        self.plant = plant
        self.satellites = satellites
        self.network = network
        self.observer = observer
        self.epoch_ms = epoch_ms  # GPS
        self.first_tick_ms = 0  # where the computers' millisecond counters start
        self.cycle = 0  # the next one
        self.skip_cycle = False  # the next cycle passes for the truth alone, as after a stall

    @property
    def t_s(self) -> float:
        return self.cycle * CYCLE_S

    @property
    def time_ms(self) -> int:
        return self.epoch_ms + self.cycle * CYCLE_MS

    def step(self) -> None:
        """Runs every flight computer at the present instant, then moves the world on a cycle.

        Attitudes move every cycle. Orbits and their surroundings move once a second, which is as
        often as anything measures them.
        """
        t_s, time_ms, sky = self.t_s, self.time_ms, self.plant.sky
        whole_second = self.cycle % CYCLES_PER_SECOND == 0
        if self.skip_cycle:
            self.skip_cycle = False
        else:
            tick_ms = (self.first_tick_ms + self.cycle * CYCLE_MS) & TICK_MASK
            for satellite in self.satellites:
                satellite.sense(t_s, time_ms, whole_second)
            for satellite in self.satellites:
                if satellite.is_running:
                    satellite.computer.cycle(tick_ms)
            for satellite in self.satellites:
                satellite.obey()
            self.network.carry(self.cycle)
            self.observer.listen(t_s)
        if whole_second:
            self.observer.look(t_s, sky)
        for satellite in self.satellites:
            satellite.turn()
        self.cycle += 1
        if self.cycle % CYCLES_PER_SECOND == 0:
            self.plant.advance()
