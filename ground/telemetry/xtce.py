"""The telemetry dictionary as an XTCE 1.2 document."""

import struct
from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from flight.wire.definition import Packet
from flight.wire.dictionary import VERSION
from flight.wire.packets import CRC_SIZE, HEADER_SIZE
from ground.telemetry.catalogue import CURRENT
from ground.telemetry.header import CRC, PRIMARY_HEADER, SECONDARY_HEADER
from ground.telemetry.units import unit_symbol

_NAMESPACE = "http://www.omg.org/spec/XTCE/20180204"
_SCHEMA = "https://www.omg.org/spec/XTCE/20180204/SpaceSystem.xsd"

SYSTEM = "Boresight"
ROOT = "CCSDSPacket"  # the name that parsers look for by default


def xtce_document() -> bytes:
    system = Element(
        "SpaceSystem",
        {
            "xmlns": _NAMESPACE,
            "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
            "xsi:schemaLocation": f"{_NAMESPACE} {_SCHEMA}",
            "name": SYSTEM,
        },
    )
    SubElement(system, "Header", version=str(VERSION), validationStatus="Working")
    _Telemetry(SubElement(system, "TelemetryMetaData")).describe()
    indent(system)
    return bytes(tostring(system, encoding="utf-8", xml_declaration=True)) + b"\n"


class _Telemetry:
    """Each parameter has a type of its own, which carries its unit."""

    def __init__(self, parent: Element) -> None:
        self._types = SubElement(parent, "ParameterTypeSet")
        self._parameters = SubElement(parent, "ParameterSet")
        self._containers = SubElement(parent, "ContainerSet")

    def describe(self) -> None:
        header = PRIMARY_HEADER + SECONDARY_HEADER
        for name, bits, meaning in header:
            self._integer(name, bits, meaning)
        root = self._container(ROOT, "The headers of every packet", [f[0] for f in header])
        root.set("abstract", "true")
        self._integer(*CRC).set("byteOrder", "leastSignificantByteFirst")
        # Parameters share one namespace, so a name that comes again gets its packet's in front.
        uses = Counter(name for name, _, _ in [*header, CRC])
        for packet in CURRENT.packets:
            names = []
            for field, code, meaning in packet.fields:
                names.append(f"{packet.name}_{field}" if uses[field] else field)
                self._field(names[-1], field, code, meaning)
                uses[field] += 1
            self._packet(packet, names or [self._message(packet)])

    def _packet(self, packet: Packet, names: list[str]) -> None:
        container = self._container(packet.name, packet.meaning, [*names, CRC[0]])
        base = SubElement(container, "BaseContainer", containerRef=ROOT)
        comparisons = _nest(base, "RestrictionCriteria", "ComparisonList")
        for name, value in (("apid", packet.apid), ("dictionary_version", VERSION)):
            SubElement(comparisons, "Comparison", parameterRef=name, value=str(value))

    def _container(self, name: str, meaning: str, parameters: list[str]) -> Element:
        container = SubElement(
            self._containers, "SequenceContainer", name=name, shortDescription=meaning
        )
        entries = SubElement(container, "EntryList")
        for parameter in parameters:
            SubElement(entries, "ParameterRefEntry", parameterRef=parameter)
        return container

    def _field(self, name: str, field: str, code: str, meaning: str) -> None:
        bits = 8 * struct.calcsize(">" + code)
        if code in "fd":
            kind = self._parameter(name, "Float", meaning, sizeInBits=str(bits))
            SubElement(kind, "FloatDataEncoding", sizeInBits=str(bits), encoding="IEEE754_1985")
        elif field in CURRENT.enumerations:
            kind = self._parameter(name, "Enumerated", meaning)
            SubElement(kind, "IntegerDataEncoding", sizeInBits=str(bits), encoding="unsigned")
            labels = SubElement(kind, "EnumerationList")
            for value, label in enumerate(CURRENT.enumerations[field]):
                SubElement(labels, "Enumeration", value=str(value), label=label)
        else:
            self._integer(name, bits, meaning, signed=code.islower())
        if flags := CURRENT.bit_fields.get(field):
            lines = (f"bit {k}, {flag}: {text}" for k, (flag, text) in enumerate(flags))
            SubElement(self._parameters[-1], "LongDescription").text = "\n".join(lines)

    def _integer(self, name: str, bits: int, meaning: str, signed: bool = False) -> Element:
        size = "64" if bits > 32 else "32"
        kind = self._parameter(
            name, "Integer", meaning, sizeInBits=size, signed=str(signed).lower()
        )
        encoding = "twosComplement" if signed else "unsigned"
        return SubElement(kind, "IntegerDataEncoding", sizeInBits=str(bits), encoding=encoding)

    def _message(self, packet: Packet) -> str:
        """A body of any size, which is whatever the headers and the CRC leave."""
        name = f"{packet.name}_message"
        kind = self._parameter(name, "Binary", packet.meaning)
        size = _nest(kind, "BinaryDataEncoding", "SizeInBits", "DynamicValue")
        SubElement(size, "ParameterInstanceRef", parameterRef="ccsds_length")
        intercept = 8 * (7 - HEADER_SIZE - CRC_SIZE)
        SubElement(size, "LinearAdjustment", slope="8", intercept=str(intercept))
        return name

    def _parameter(self, name: str, kind: str, meaning: str, **attributes: str) -> Element:
        """Declares a parameter, and returns its type for the encoding to go in."""
        reference = {"name": name, "parameterTypeRef": f"{name}_type", "shortDescription": meaning}
        SubElement(self._parameters, "Parameter", reference)
        element = SubElement(self._types, f"{kind}ParameterType", attributes, name=f"{name}_type")
        if unit := unit_symbol(name):
            _nest(element, "UnitSet", "Unit").text = unit
        return element


def _nest(parent: Element, *tags: str) -> Element:
    for tag in tags:
        parent = SubElement(parent, tag)
    return parent
