"""Telemetry with known values, and the containers around it, written without the readers' code."""

import json
import struct
import zlib
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import msgpack

from flight.flags import SEPARATE_WHEELS, UNREAD_SHIFT
from flight.wire.dictionary import ATTITUDE, ENUMERATIONS, EVENT, STATUS, TIMING, VERSION, WHEELS
from flight.wire.packets import PacketMaker
from ground.telemetry import read_telemetry
from ground.telemetry.containers.detect import AnyReader

START_UTC = datetime(2027, 3, 20, 12, tzinfo=UTC)
START_GPS_MS = int((START_UTC - datetime(1980, 1, 6, tzinfo=UTC)).total_seconds() + 18) * 1000
START_UNIX_MS = int(START_UTC.timestamp()) * 1000


def body(packet, seed=0, **chosen):
    """Each field holds a value of its own, unless one is chosen."""
    values = {
        name: (seed * 7 + index) % 100 + (0.37 if code in "fd" else 0)
        for index, (name, code, _) in enumerate(packet.fields)
    }
    values |= {name: len(ENUMERATIONS[name]) // 2 for name in values if name in ENUMERATIONS}
    values |= {name: 2 for name in ("mode", "flags") if name in values}
    return struct.pack(packet.layout, *(values | chosen).values())


def event_body(name, **details):
    return msgpack.packb({"event": name, **details})


def packet(second=0, count=0, kind=TIMING, content=None, sat=0, boots=0, version=VERSION):
    maker = PacketMaker(sat, boots)
    data = bytearray(maker.make(kind, START_GPS_MS + round(1000 * second), content or body(kind)))
    data[2:4], data[13] = struct.pack(">H", 0xC000 | count % 16384), version
    return bytes(data[:-4]) + struct.pack("<I", zlib.crc32(data[:-4]))


def separate_wheels(sat, rpm, second=0, failed=0):
    """The attitude and wheels packets of a satellite with a wheel for each of these speeds."""
    speeds, unread = [*rpm, 0, 0, 0][:6], 0x3F >> len(rpm) << len(rpm)
    wheels = struct.pack(WHEELS.layout, unread << UNREAD_SHIFT | failed, *speeds, *speeds)
    contents = {ATTITUDE: body(ATTITUDE, flags=SEPARATE_WHEELS), WHEELS: wheels}
    return [packet(second, second, kind, content, sat) for kind, content in contents.items()]


def flight_packets(seconds=10, sats=2):
    makers = [PacketMaker(sat) for sat in range(sats)]
    packets = []
    for second in range(seconds):
        now = START_GPS_MS + 1000 * second
        for maker in makers:
            packets += [maker.make(kind, now, body(kind, second)) for kind in (ATTITUDE, STATUS)]
            if second % 5 == 0:
                packets.append(maker.make(EVENT, now, event_body("mode", to="track", n=second)))
    return packets


def ax25(payload, source="BORSGT", repeaters=()):
    calls = ["CQ", source, *repeaters]
    addresses = b"".join(
        bytes(ord(letter) << 1 for letter in call.ljust(6)) + bytes([0x60 | (call is calls[-1])])
        for call in calls
    )
    return addresses + b"\x03\xf0" + payload


def kiss_frame(content, command=0):
    escapes = {0xC0: b"\xdb\xdc", 0xDB: b"\xdb\xdd"}
    escaped = b"".join(escapes.get(byte, bytes([byte])) for byte in bytes([command]) + content)
    return b"\xc0" + escaped + b"\xc0"


def kiss(packets, timed=True, delay_ms=0, wrap=ax25):
    """Packet number n is received n seconds after the start."""
    stamps = [struct.pack(">Q", START_UNIX_MS + delay_ms + 1000 * n) for n in range(len(packets))]
    return b"".join(
        (kiss_frame(stamp, 9) if timed else b"") + kiss_frame(wrap(packet))
        for stamp, packet in zip(stamps, packets, strict=True)
    )


def newest_first(packets, wrap, per_second=1):
    """Each frame's reception time and digits."""
    return [
        (START_UTC + timedelta(seconds=n // per_second), wrap(packet).hex().upper())
        for n, packet in enumerate(packets)
    ][::-1]


def satnogs(packets, more="", wrap=ax25, per_second=1):
    frames = newest_first(packets, wrap, per_second)
    return "".join(f"{when:%Y-%m-%d %H:%M:%S}|{digits}{more}\n" for when, digits in frames).encode()


def satnogs_records(packets, wrap=ax25):
    return [
        {
            "norad_cat_id": 60001,
            "decoded": "",
            "frame": digits,
            "observer": 'Würzburg "{1"-JN49xs',
            "timestamp": f"{when:%Y-%m-%dT%H:%M:%SZ}",
            "observation_id": None,
            "associated_satellites": [],
        }
        for when, digits in newest_first(packets, wrap)
    ]


def satnogs_json(packets, wrap=ax25):
    return json.dumps({"next": None, "results": satnogs_records(packets, wrap)}).encode()


def gr_satellites(packets, wrap=ax25, old=False):
    """`old` is as under GNU Radio 3.8."""
    lines = []
    for frame in map(wrap, packets):
        lines += [
            "* MESSAGE DEBUG PRINT PDU VERBOSE *"
            if old
            else "***** VERBOSE PDU DEBUG PRINT ******",
            "((transmitter . 9k6 FSK downlink))",
            f"pdu_length = {len(frame)}" if old else f"pdu length = {len(frame):10} bytes",
            "contents = " if old else "pdu vector contents = ",
            *(f"{at:04x}: {row.hex(' ')} " for at, row in rows_of(frame)),
            "*" * 36,
        ]
    return "".join(f"{line}\n" for line in lines).encode()


def rows_of(data, width=16):
    return [(at, data[at : at + width]) for at in range(0, len(data), width)]


def xxd(data):
    def shown(row):
        return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)

    return "".join(
        f"{at:08x}: {row.hex(' ', -2):39}  {shown(row)}\n" for at, row in rows_of(data)
    ).encode()


CONTAINERS = {
    "raw": b"".join,
    "kiss": kiss,
    "old-kiss": lambda packets: kiss(packets, timed=False),
    "satnogs": satnogs,
    "satnogs-json": satnogs_json,
    "gr-satellites": gr_satellites,
    "hex-lines": lambda packets: "\n".join(packet.hex() for packet in packets).encode(),
    "xxd": lambda packets: xxd(b"".join(packets)),
}


def crc16_arc(data):
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return crc


def wheel_frame(
    tick, rpm=(100, -200, 300), rotating=bytes(12), start_s=START_GPS_MS // 1000, counter=None
):
    """The MAI-400's frame for this quarter second."""
    counter = tick % 256 if counter is None else counter
    main = bytearray(159)
    struct.pack_into("<2sBIB", main, 0, b"\x90\xeb", counter, start_s + tick // 4, tick % 4)
    struct.pack_into("<3h", main, 59, *rpm)
    main[135:147] = rotating
    frame = bytes(main) + struct.pack("<H", sum(main))
    horizon = b"\x34\x00\xa6\x01" + bytes(range(48))
    imu = b"\x11\x00\xc8\x00" + struct.pack("<6hB", 0, 0, 256, 1000, 0, 0, 19)
    for block in (horizon, imu):
        frame += b"\x91\xea" + block + struct.pack("<H", crc16_arc(block))
    return frame


def flipped(data, at, bit=0):
    return data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :]


def in_chunks(reader, data, size):
    """All that a reader or a deframer finds in data that comes `size` bytes at a time."""
    found = [item for at in range(0, len(data), size) for item in reader.feed(data[at : at + size])]
    return found + reader.flush()


def read(data, chunk_size=4096, evidence=32):
    """The packets and their reception times, and the reader that found them."""
    reader = AnyReader(evidence)
    return in_chunks(reader, data, chunk_size), reader


def decoded(*contents):
    """Each content is a file: its bytes, or a list of packets."""
    with TemporaryDirectory() as folder:
        paths = [Path(folder, str(number)) for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else b"".join(content))
        return read_telemetry(paths)
