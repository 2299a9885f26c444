"""Flight on bought parts, the flatsat on its wires, and the stop after a host's silence.

python validation/parts.py
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.board import emulated, read_until
from support.parts import CHEAP, REAL
from support.spacecraft import GROUND_PASS

from flight.wire.port import Ports
from hil.board.bundle import build_default_bundle
from hil.board.connection import Connection
from hil.board.flatsat import Flatsat
from hil.board.remote import RemoteComputer
from hil.board.runtime import MicroPythonRuntime
from hil.float32 import SinglePrecision
from hil.serial_port import SerialPort
from hil.terminal import Terminal
from hil.wheel.guard import STOP
from sim.operator.configuration import flight_configurations
from sim.run import fly
from sim.scenario import load_scenario

SEEDS = range(1, 11)
ASTRAY = {"initial": {"attitude": "random", "rate_deg_s": 1}, "settle_s": 900, "duration_s": 2000}
FLIGHTS = {"an orbit": {}, "overhead pass": GROUND_PASS, "from any attitude": ASTRAY}
SUITES = {"NovAtel, STIM300": (REAL, 1.0), "u-blox, LSM6DSOX": (CHEAP, 3.0)}  # with the most RMS
RUNTIMES = {"CPython": None, "MicroPython": MicroPythonRuntime, "32-bit": SinglePrecision}
PAIR = {"formation": {"boresight_deg": [20], "per_ring": 1}}

# A USB console that nobody reads: each write waits for half a second.
BLOCKING_CONSOLE = """
import time
from flight.board.lines import Console
class Unread:
    def write(self, data): time.sleep_ms(500)
read = Console.read
def read_and_block(self, timeout_ms):
    data = read(self, timeout_ms)
    if b"deaf" in data: self._sink = Unread()
    return data
Console.read = read_and_block
"""


def pointing(suite, flight, runtime, seed):
    """The slower runtimes fly two of the five satellites."""
    changes = FLIGHTS[flight] | (PAIR if RUNTIMES[runtime] else {})
    scenario = load_scenario("realistic-6u", parts=SUITES[suite][0], seed=seed, **changes)
    summary = fly(scenario, attachments=[RUNTIMES[runtime]()] if RUNTIMES[runtime] else [])
    assert {one["mode"] for one in summary["satellites"]} == {"track"}, (suite, flight, seed)
    in_view = summary["pointing"]["in_view"]
    return in_view["rms_arcmin"], in_view["max_arcmin"]


def flatsat():
    scenario = load_scenario("flatsat")
    on_wires, in_lockstep = (
        fly(scenario, attachments=attachments)["satellites"][1]["in_view"]
        for attachments in ([Flatsat(scenario, 1)], [])
    )
    return [(one["rms_arcmin"], one["max_arcmin"]) for one in (on_wires, in_lockstep)]


def stop_delay_s(cycles):
    configuration = flight_configurations(load_scenario("ellipse-9"), bytes(32))[1]
    with TemporaryDirectory() as flash, Terminal() as wheel:
        main = build_default_bundle(Path(flash)).folder / "main.py"
        main.write_text(BLOCKING_CONSOLE + main.read_text())
        with (
            emulated("board", "--flash", flash, "--uart", f"1={wheel.path}") as board,
            SerialPort(board.port) as console,
        ):
            (connection := Connection(console, 30)).hello()
            wiring = {"uart": 1, "baud": 115200}
            computer = RemoteComputer(
                connection, configuration, Ports(), realtime=True, wheel=wiring
            )
            computer.start()
            for cycle in range(cycles):
                time.sleep(0.2)
                last_s = time.perf_counter()
                computer.cycle(250 * cycle)
            console.write(b"deaf")
            read_until(wheel, STOP * 2)
            return time.perf_counter() - last_s


def main():
    delay_s = max(map(stop_delay_s, range(1, 7)))
    print(
        f"The stop is out {delay_s:.2f} s after the host's last request, at worst of 6", flush=True
    )
    missed = delay_s > 2.5
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        bench = pool.submit(flatsat)
        print("parts, with RM3100 and NSP   flight              runtime      RMS (′)  worst (′)")
        for suite, (_, most_rms) in SUITES.items():
            for flight in FLIGHTS:
                for runtime in RUNTIMES if flight == "an orbit" else ["CPython"]:
                    seeds = SEEDS if runtime == "CPython" else [1]
                    runs = [pool.submit(pointing, suite, flight, runtime, seed) for seed in seeds]
                    rms, worst = map(max, zip(*(run.result() for run in runs), strict=True))
                    print(
                        f"{suite:<28} {flight:<19} {runtime:<11} {rms:8.2f} {worst:10.2f}",
                        flush=True,
                    )
                    missed |= rms > most_rms
        (rms, worst), (usual_rms, usual_worst) = bench.result()
    print(f"flatsat, emulated: {rms:.2f}′ RMS and {worst:.2f}′ at worst on its wires; ", end="")
    print(f"{usual_rms:.2f}′ and {usual_worst:.2f}′ under `run`")
    return int(missed or worst > 3)


if __name__ == "__main__":
    sys.exit(main())
