"""Keys, places, times and addresses, as operators give them."""

import stat

import pytest

from ground.commanding.address import parse_address
from ground.commanding.keys import read_key
from ground.commanding.tnc import parse_route
from ground.commanding.typed import parse_moment, parse_place, parse_satellites
from sim.errors import InputError

KEY = bytes(range(160, 192))


def test_keygen_makes_a_private_key_and_never_overwrites(boresight, tmp_path):
    boresight("keygen")
    path = tmp_path / "boresight.key"
    key = read_key(path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert "never overwritten" in boresight("keygen", status=2).stderr
    assert key.hex() not in boresight("keygen", "other.key").stdout
    assert read_key(path) == key != read_key(tmp_path / "other.key")


@pytest.mark.parametrize(
    "saved",
    [
        KEY.hex().encode(),
        f"# flight\r\n\r\n {KEY.hex().upper()}\xa0 # spare\r\n".encode("utf-8-sig"),
        f"0x{KEY.hex()}\r\n".encode("utf-16"),
        f"{KEY[:16].hex(':')}\n{KEY[16:].hex(' ')}\n".encode(),
    ],
)
def test_a_key_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "a.key").write_bytes(saved)
    assert read_key(tmp_path / "a.key") == KEY


@pytest.mark.parametrize(
    ("text", "problem"),
    [("", "0 digits"), (KEY.hex()[1:], "63 digits"), (f"\n{KEY.hex()[1:]}O", "line 2: not hex")],
)
def test_a_bad_key_is_refused_without_being_quoted(tmp_path, text, problem):
    (tmp_path / "a.key").write_text(text)
    with pytest.raises(InputError, match=problem) as refusal:
        read_key(tmp_path / "a.key")
    assert KEY.hex()[8:16] not in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        "-33.5 -70.75",
        "−33.5, −70.75",
        "33.5s,70.75w",
        "33.5° S, 70.75° W",
        "70.75W 33.5S",
        "S33.5 W70.75",
        "33.5 S -70.75",
        "-33° 30' -70° 45'",
        "33°30'S 70°45'W",
        "33°30′00″S 70°45′00.0″W",
    ],
)
def test_a_southern_and_western_place_is_easy_to_type(text):
    assert parse_place(text) == (-33.5, -70.75)


@pytest.mark.parametrize(
    "text", ["48", "48,1 11,6", "-33S 18E", "33N 18S", "nan 0", "1°60' 2", "1 2 3", "1e1 2"]
)
def test_a_doubtful_place_is_refused(text):
    with pytest.raises(InputError):
        parse_place(text)


def test_times_and_delays():
    assert parse_moment("+1.5m").gps_ms(1000) == 91_000
    assert parse_moment("2017-01-01T01:00:00+01:00").gps_ms(0) == 1_167_264_018_000
    with pytest.raises(InputError, match="not a delay"):
        parse_moment("+soon")


def test_satellites_and_addresses():
    assert parse_satellites("4, 0-2,1") == [0, 1, 2, 4]
    assert parse_address("5000") == parse_address(":5000") == ("127.0.0.1", 5000)
    assert parse_address("[::1]:80").is_loopback
    assert not parse_address("0.0.0.0:80").is_loopback
    for parse, text in [
        (parse_satellites, "3-1"),
        (parse_satellites, "256"),
        (parse_address, "70000"),
    ]:
        with pytest.raises(InputError):
            parse(text)


def test_the_ax25_header_shifts_each_callsign():
    header = parse_route(0, "n0call-7:CQ", None).ax25_header
    assert header.hex(" ") == "86 a2 40 40 40 40 e0 9c 60 86 82 98 98 6f 03 f0"


@pytest.mark.parametrize("via", ["WIDE1-1,ARISS", "wide1-1, ariss", "WIDE1-1 ARISS,"])
def test_digipeaters_follow_the_source_and_the_last_ends_the_addresses(via):
    assert parse_route(0, "N0CALL-7:CQ", via).ax25_header[7:].hex(" ") == (
        "9c 60 86 82 98 98 6e ae 92 88 8a 62 40 62 82 a4 92 a6 a6 40 61 03 f0"
    )


@pytest.mark.parametrize(("port", "command"), [(0, "00"), (1, "10"), (12, "db dc"), (15, "f0")])
def test_the_tnc_port_is_in_the_kiss_command(port, command):
    assert parse_route(port, None, None).wrap(b"\x18\xdb").hex(" ") == f"c0 {command} 18 db dd c0"


@pytest.mark.parametrize(
    ("callsigns", "via", "message"),
    [
        ("N0CALL", None, "FROM:TO"),
        (None, "ARISS", "--via needs --callsigns"),
        ("N0CALL:SAT", "WIDE1-16", "--via takes callsigns"),
        ("N0CALL:SAT", "A," * 9, "9 digipeaters"),
    ],
)
def test_a_wrong_route_is_explained(callsigns, via, message):
    with pytest.raises(InputError, match=message):
        parse_route(0, callsigns, via)
