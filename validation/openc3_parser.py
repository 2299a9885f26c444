"""OpenC3's own Python library reads `dictionary --openc3`, and then a run's packets with it.

    python validation/openc3_parser.py

Each packet must be told by type and satellite, and give the decoder's values and its own CRC.
No OpenC3 server is started. Needs `pip install '.[openc3]'`.
"""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ["OPENC3_NO_STORE"] = "1"  # or its logger would look for a server's database

from openc3.packets.packet_config import PacketConfig

from flight.wire.deframer import Deframer
from flight.wire.packets import CRC_SIZE, PACKETS, body_of
from ground.telemetry.openc3 import openc3_definitions
from ground.telemetry.packet import decode_packet
from sim.run import fly
from sim.scenario import load_scenario


def agrees(definitions, packet):
    ours = decode_packet(packet)
    (theirs,) = (one for one in definitions if one.identify(packet))
    theirs.buffer = packet
    expected = {
        name.upper(): value.upper() if isinstance(value, str) else value
        for name, value in ours.items()
        if name.upper() in theirs.items and value is not None
    }
    expected["CRC"] = int.from_bytes(packet[-CRC_SIZE:], "little")
    if ours["packet"] == "event":
        expected["MESSAGE"] = body_of(packet)
    is_named_right = theirs.packet_name == f"sat{ours['sat']}_{ours['packet']}".upper()
    return is_named_right and all(theirs.read(name) == value for name, value in expected.items())


def main(folder):
    (folder / "tlm.txt").write_text(openc3_definitions(9), "utf-8")
    config = PacketConfig()
    config.process_file(str(folder / "tlm.txt"), "BORESIGHT")
    fly(load_scenario("ellipse-9", duration_s=60), folder / "run")
    packets = Deframer(PACKETS).feed((folder / "run/telemetry.bin").read_bytes())
    same = sum(agrees(config.telemetry["BORESIGHT"].values(), packet) for packet in packets)
    print(f"OpenC3 read {same} of {len(packets)} packets alike", *config.warnings, sep="\n")
    return int(same < len(packets) or bool(config.warnings))


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
