"""A bought part's driver and its model, back to back, with no flight code around them."""

from pathlib import Path

import pytest

from flight.drivers.parts.part import load_driver
from flight.drivers.readings import Readings
from flight.wire.port import Port
from sim.operator.configuration import part_sheets
from sim.run.assembly import assemble
from sim.scenario import parse_scenario
from sim.tables.parts import PRODUCTS

ALONE = {"formation": {"boresight_deg": []}, "duration_s": 3600}
REAL = {"gnss": "novatel", "gyro": "stim300", "magnetometer": "rm3100", "wheels": "nsp"}
CHEAP = REAL | {"gnss": "ubx", "gyro": "lsm6dsox"}


def capture(name):
    """Of a real receiver. These belong to other projects, and are not kept here."""
    path = Path(__file__).parents[3] / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the capture {name} is not here")
    return path.read_bytes()


def in_pieces(data, chance, longest=300):
    while data:
        size = chance.randint(1, longest)
        yield data[:size]
        data = data[size:]


def bare_driver(name, **sheet):
    readings = Readings()
    return load_driver({"driver": name, "delay_ms": 0, **sheet}, readings), readings


class Rig:
    """The body turns freely, and the orbit moves on."""

    def __init__(self, name, **tables):
        port = PRODUCTS[name].port
        scenario = parse_scenario(ALONE | {"parts": {port: name}} | tables)
        self.cluster = assemble(scenario, bytes(32))
        self.satellite = self.cluster.satellites[0]
        self.model, self.readings, self.port = self.satellite.parts[port], Readings(), Port()
        self.driver = load_driver(part_sheets(scenario.vehicle(0))[port], self.readings)
        self.heard = self.said = b""

    def cycle(self, over_the_wire=bytes):
        """Afterwards the truth is still that of the cycle."""
        cluster = self.cluster
        if self.said:
            self.satellite.turn()
            cluster.cycle += 1
            if cluster.cycle % 4 == 0:
                cluster.plant.advance()
        self.model.step(cluster.time_ms, cluster.cycle % 4 == 0)
        data = self.model.transmit()
        self.heard += data
        self.port.deliver(over_the_wire(data))
        self.driver.run(self.port, 250 * cluster.cycle)
        self.driver.take_slow()
        sent = self.port.collect()
        self.said += sent
        self.model.receive(sent)

    def readings_of(self, reading, cycles, **options):
        """Yields in each cycle that brought one."""
        for _ in range(cycles):
            reading.is_new = False
            self.cycle(**options)
            if reading.is_new:
                yield reading
