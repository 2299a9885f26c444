"""The flight source, as it is, under real MicroPython."""

import msgpack
from support.flights import fault, flown
from support.micropython import REPOSITORY, run_micropython

from sim.devices.computer import Computer
from sim.run.attachment import Attachment

HOST_ONLY = {"flight.wire.codec.unboxed"}
NEEDS_PIO = {"flight.board.pio"}  # the emulated board imports it
REPLAY = """
import sys
from flight.comms.store import Medium
from flight.executive.schedule import Executive
from flight.wire import msgpack
from flight.wire.port import Ports

def read():
    size = sys.stdin.buffer.read(2)
    return size and msgpack.unpack(sys.stdin.buffer.read(size[0] << 8 | size[1]))

ports = Ports()
executive = Executive(read(), ports, Medium())
while cycle := read():
    for port, data in zip(ports.all, cycle[1:]):
        port.deliver(data)
    executive.cycle(cycle[0])
    sys.stdout.buffer.write(ports.wheel.collect())
    for port in ports.all:
        port.collect()
assert executive.topology.supervisor.exceptions == 0
"""


def test_every_module_imports():
    files = (REPOSITORY / "flight").rglob("*.py")
    names = {".".join(file.relative_to(REPOSITORY).with_suffix("").parts) for file in files}
    names = sorted(name.removesuffix(".__init__") for name in names - HOST_ONLY - NEEDS_PIO)
    script = f"import sys\nfor name in {names}: __import__(name)\nprint(*sys.modules)"
    assert set(run_micropython(script).decode().split()) >= set(names)


class Tap(Computer):
    def __init__(self, satellite):
        self.ports, self.computer = satellite.ports, satellite.computer
        self.records, self.commands = [satellite.configuration], b""

    def cycle(self, tick_ms):
        inputs = [port.read() for port in self.ports.all]
        self.records.append([tick_ms, *inputs])
        for port, data in zip(self.ports.all, inputs, strict=True):
            port.deliver(data)
        self.computer.cycle(tick_ms)
        sent = self.ports.wheel.collect()
        self.commands += sent
        self.ports.wheel.write(sent)


class TapFollower(Attachment):
    def attach(self, cluster):
        self.tap = cluster.satellites[1].computer = Tap(cluster.satellites[1])


def test_it_sends_the_wheels_the_same_bytes_as_cpython_in_every_mode():
    orders = [
        {"do": "mode", "mode": mode, "sat": 1, "at_s": 170 + 10 * index}
        for index, mode in enumerate(["nadir", "safe", "detumble", "track"])
    ]
    follower = TapFollower()
    flight = flown(
        follower,
        plant="perturbed",
        duration_s=260,
        initial={"attitude": "random", "rate_deg_s": 1},
        fault=[fault("gnss-outage", 1, 160, 8), fault("satellite-lost", 0, 210)],
        command=[*orders, {"do": "target", "sat": 1, "at_s": 230, "lat_deg": 9, "lon_deg": 110}],
    )
    assert {"acquire", "track", "coast", "nadir", "safe", "detumble"} <= set(flight.modes[:, 1])
    records = map(msgpack.packb, follower.tap.records)
    stdin = b"".join(len(record).to_bytes(2, "big") + record for record in records)
    assert run_micropython(REPLAY, stdin) == follower.tap.commands
