"""What defines a packet, and a checksum of all such definitions."""

from binascii import crc32


class Packet:
    """A field is (name, struct code, meaning). The flight code needs only `apid` and `layout`."""

    def __init__(
        self, apid: int, name: str, meaning: str, fields: list[tuple[str, str, str]]
    ) -> None:
        self.apid = apid
        self.name = name
        self.meaning = meaning
        self.fields = fields
        self.layout = ">" + "".join([field[1] for field in fields])


def each(name: str, code: str, meaning: str, axes: str = "xyz") -> list[tuple[str, str, str]]:
    return [(name.replace("*", axis), code, meaning) for axis in axes]


def fingerprint(
    packets: list[Packet],
    enumerations: dict[str, tuple[str, ...]],
    bits: dict[str, list[tuple[str, str]]],
) -> int:
    """A CRC-32 of all that decides what telemetry means, which changes even if VERSION does not."""
    crc = 0
    for packet in packets:
        crc = crc32(f"{packet.apid} {packet.name}".encode(), crc)
        for field in packet.fields:
            names = list(enumerations.get(field[0], ()))
            names += [bit[0] for bit in bits.get(field[0], [])]
            crc = crc32(" ".join(list(field) + names).encode(), crc)
    return crc
