"""The XTCE export against `space-packet-parser` and the XTCE schema, and the reference page."""

import io
import random
import struct
from importlib.resources import files
from pathlib import Path

import msgpack
import pytest
import space_packet_parser
from lxml import etree
from support.recordings import START_GPS_MS, body, event_body

from flight.wire.definition import Packet
from flight.wire.dictionary import EVENT, TELEMETRY, TIMING, VERSION
from flight.wire.packets import PacketMaker
from ground.telemetry import catalogue, read_telemetry, xtce
from ground.telemetry.reference import reference_page


def parse(packet):
    definition = space_packet_parser.XtcePacketDefinition.from_xtce(
        io.BytesIO(xtce.xtce_document())
    )
    return definition.parse_bytes(packet)


class XmlBase(etree.Resolver):
    """The XTCE schema imports one attribute from the web. This declares it instead."""

    def resolve(self, url, public_id, context):
        return self.resolve_string(
            '<schema xmlns="http://www.w3.org/2001/XMLSchema" '
            'targetNamespace="http://www.w3.org/XML/1998/namespace">'
            '<attribute name="base" type="anyURI"/></schema>',
            context,
        )


def test_the_document_is_valid_xtce_1_2(boresight):
    schema = files("space_packet_parser") / "xtce/schemas/SpaceSystem.xsd"
    parser = etree.XMLParser()
    parser.resolvers.add(XmlBase())
    document = etree.fromstring(boresight("dictionary", "--xtce").stdout.encode())
    etree.XMLSchema(etree.fromstring(schema.read_bytes(), parser)).assertValid(document)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [k for k in TELEMETRY if k.fields], ids=lambda kind: kind.name)
def test_space_packet_parser_reads_the_same_values(kind, tmp_path):
    draw = random.Random(1)
    negative = {name: -draw.randint(1, 100) for name, code, _ in kind.fields if code.islower()}
    packet = PacketMaker(5, 300).make(kind, START_GPS_MS + 750, body(kind, 3, **negative))
    (tmp_path / "one").write_bytes(packet)
    ours = read_telemetry(tmp_path / "one").tables[kind.name].row(0, named=True)
    theirs = {name.removeprefix(f"{kind.name}_"): value for name, value in parse(packet).items()}
    for name in ["sat", "boots", "sequence", *(field[0] for field in kind.fields)]:
        assert theirs[name.removeprefix(f"{kind.name}_")] == ours[name], name
    assert 1000 * theirs["gps_seconds"] + theirs["gps_milliseconds"] == ours["gps_time_ms"]
    assert (theirs["crc"],) == struct.unpack("<I", packet[-4:])


@pytest.mark.filterwarnings("error")
def test_space_packet_parser_finds_the_message_of_an_event():
    packet = PacketMaker(0).make(EVENT, 0, event_body("mode", to="track"))
    assert msgpack.unpackb(parse(packet)["event_message"]) == {"event": "mode", "to": "track"}


def test_a_new_packet_needs_no_other_change(monkeypatch, tmp_path):
    added = Packet(99, "added", "For the test", [("cycle_us", "d", "Again"), ("n", "q", "Signed")])
    dictionary = catalogue.Dictionary([TIMING, added], {}, {})
    monkeypatch.setitem(catalogue.DICTIONARIES, VERSION, dictionary)
    monkeypatch.setattr(xtce, "CURRENT", dictionary)
    packet = PacketMaker(0).make(added, 0, struct.pack(">dq", 0.1, -(2**40)))
    (tmp_path / "one").write_bytes(packet)
    table = read_telemetry(tmp_path / "one").tables["added"]
    theirs = parse(packet)
    assert table.select("cycle_us", "n").row(0) == (0.1, -(2**40))
    assert (theirs["added_cycle_us"], theirs["n"]) == (0.1, -(2**40))


def test_no_field_hides_another_column():
    for kind in TELEMETRY:
        names = [name for name, _, _ in kind.fields]
        names += ["packet", "time_utc", "received_utc", "gps_time_ms", "sat", "boots", "sequence"]
        assert len(set(names)) == len(names), kind.name


def test_the_reference_page_is_current():
    page = Path(__file__).parents[2] / "docs/telemetry-reference.md"
    advice = "run: boresight dictionary > docs/telemetry-reference.md"
    assert page.read_text(encoding="utf-8") == reference_page(), advice
