"""What `dictionary` writes for Yamcs and OpenC3. In validation/, the real ones read it."""

import shlex
import stat

import pytest

from ground.telemetry.catalogue import CURRENT, packet_size
from ground.telemetry.openc3 import openc3_definitions
from ground.telemetry.xtce import xtce_document


def test_a_yamcs_folder_has_each_satellite_and_is_not_overwritten_unasked(boresight, tmp_path):
    options = "--satellites", 2, "--link", "udp://127.0.0.1:5123", "--web-port", 8123
    assert "--serve" in boresight("dictionary", "--yamcs", "my $y", *options).stdout
    folder = tmp_path / "my $y"
    assert (folder / "mdb/boresight.xml").read_bytes() == xtce_document()
    server, instance = folder / "etc/yamcs.yaml", folder / "etc/yamcs.boresight.yaml"
    assert "{address: 127.0.0.1, port: 8123}" in server.read_text()
    assert stat.S_IMODE(server.stat().st_mode) == 0o600
    for expected in ("port: 5123", "streams: [sat0, sat1, others]", f'"{folder}/mdb/'):
        assert expected in instance.read_text()
    assert "--force" in boresight("dictionary", "--yamcs", folder, status=2).stderr


@pytest.mark.parametrize("index", range(len(CURRENT.packets)))
def test_openc3s_items_fill_each_packet_and_end_with_its_crc(index):
    kind = CURRENT.packets[index]
    block = openc3_definitions(2).split("\n\n")[len(CURRENT.packets) + index]
    lines = list(map(shlex.split, block.splitlines()))
    assert lines[0][2] == f"SAT1_{kind.name.upper()}"
    identity = {line[1]: int(line[4]) for line in lines if line[0] == "APPEND_ID_ITEM"}
    assert (identity["APID"], identity["SAT"]) == (kind.apid, 1)
    if kind.fields:
        bits = sum(int(line[2]) for line in lines if line[0].startswith("APPEND"))
        assert (bits, lines[-1][1]) == (8 * packet_size(kind), "CRC")
    else:
        places = [line[1:4] for line in lines[-2:]]
        assert places == [["MESSAGE", "128", "-32"], ["CRC", "-32", "32"]]
