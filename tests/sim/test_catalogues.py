"""Files of many element sets: the prose around them, and which set is meant."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.orbit_files import (
    catalogue,
    cubesat_omm,
    cubesat_tle,
    read_orbit,
    saved,
    with_checksum,
)

from sim.astro.files import reader
from sim.astro.files.choice import named, one_each, told_apart
from sim.astro.files.reader import read_orbits
from sim.errors import InputError
from sim.scenario import load_scenario, parse_scenario, scenario_warnings

EPOCH = datetime(2027, 3, 20, 12, tzinfo=UTC)
SETS = [text for text in catalogue(3) if text]
PROSE = [
    "From: Orbits <orbits@example.org>",
    "1 NNNNNU YYLLLP   YYDDD.DDDDDDDD  .DDDDDDDD  00000-0  BBBBB-B 0  SSSC",
    "2 NNNNN III.IIII RRR.RRRR EEEEEEE PPP.PPPP MMM.MMMM NN.NNNNNNNNRRRRRC",
    "2 satellites were added this week, and 1 decayed.",
    "1 43017 was renamed",
    "-----",
    "/EX",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("catalogues")


@given(st.lists(st.lists(st.sampled_from(PROSE), max_size=3), min_size=4, max_size=4))
def test_prose_around_sets_is_left_out_and_reported(folder, paragraphs):
    clean, lines, prose = read_orbits(saved(folder, SETS)), [], set()
    for paragraph, elements in zip(paragraphs, [*SETS, ""], strict=True):
        prose |= {len(lines) + 1 + k for k in range(len(paragraph))}
        lines += [*paragraph, *elements.splitlines()]
    warnings = []
    assert read_orbits(saved(folder, lines), warnings.append) == clean
    runs = re.findall(r"(\d+)(?: to (\d+))?[,;]", "".join(warnings).partition("; the")[0] + ";")
    assert {k for a, b in runs for k in range(int(a), int(b or a) + 1)} == prose


@given(st.sampled_from([1, 2]), st.integers(0, 67), st.sampled_from(["", *"123456789"]))
def test_a_mistyped_set_in_a_bulletin_is_never_taken_for_prose(folder, which, column, typed):
    lines = SETS[1].splitlines()
    line = lines[which]
    column = next(k for k in range(column, 68) if line[k] in "123456789")  # 0 adds nothing
    typed = "0" if typed == line[column] else typed
    lines[which] = line[:column] + typed + line[column + 1 :]
    with pytest.raises(InputError, match=rf"line {11 + which}: "):
        read_orbits(saved(folder, [*PROSE, SETS[0].strip(), *lines, SETS[2]]))


@given(st.lists(st.tuples(st.sampled_from("AB"), st.integers(1, 4)), min_size=1, max_size=6))
def test_satellites_that_share_a_name_stay_apart(folder, entries):
    text = "".join(cubesat_omm("kvn", OBJECT_NAME=n, NORAD_CAT_ID=k) for n, k in entries)
    orbits = told_apart(one_each(read_orbits(saved(folder, text)), None, lambda _: None))
    assert sorted(int(orbit.identifier) for orbit in orbits) == sorted({k for _, k in entries})
    assert len({orbit.name for orbit in orbits}) == len(orbits)
    assert all(named(orbits, o.name) == named(orbits, o.identifier) == [o] for o in orbits)


@pytest.mark.parametrize(("day", "chosen"), [(None, 2), (0, 0), (2, 1), (5, 2)])
def test_a_scenario_takes_the_set_nearest_its_epoch_or_the_newest(tmp_path, day, chosen):
    _, first, second = cubesat_tle().splitlines()
    sets = [f"{with_checksum(first.replace('27079', f'270{d}'))}\n{second}" for d in (79, 82, 85)]
    saved(tmp_path, [sets[1], sets[2], sets[0], *SETS], "all.tle")
    saved(tmp_path, sets[chosen], "one.tle")
    epoch = {} if day is None else {"epoch": EPOCH + timedelta(days=day)}
    found, expected = (
        parse_scenario({"leader": leader, **epoch}, tmp_path)
        for leader in ({"orbit_file": "all.tle", "orbit_sat": 99001}, {"orbit_file": "one.tle"})
    )
    assert found.model_dump() == expected.model_dump()


def test_each_satellite_of_a_scenario_is_chosen_by_name_or_number(tmp_path):
    def leader(**keys):
        return parse_scenario({"leader": keys}, tmp_path).leader

    saved(tmp_path, SETS, "all.tle")
    followers = [{"orbit_file": "all.tle", "orbit_sat": one} for one in ("sat-2", "00003")]
    table = {
        "leader": {"orbit_file": "all.tle", "orbit_sat": 1},
        "formation": {"kind": "elements", "satellite": followers},
    }
    scenario = parse_scenario(table, tmp_path)
    for orbit, text in zip([scenario.leader, *scenario.formation.satellite], SETS, strict=True):
        assert orbit.elements == leader(orbit_file=saved(tmp_path, text).name).elements
    with pytest.raises(InputError, match="orbit_sat: no satellite is called 'ISS'"):
        leader(orbit_file="all.tle", orbit_sat="ISS")
    with pytest.raises(InputError, match=r"orbit_sat: .* there is none"):
        leader(orbit_sat="ISS")


def test_a_code_page_is_read_with_a_warning_in_a_scenario_and_its_orbit_file(tmp_path):
    (tmp_path / "orbits").mkdir()
    (tmp_path / "orbits/a.tle").write_bytes(SETS[0].replace("SAT", "Ørsted").encode("cp1252"))
    text = "name = 'Côte'\n[leader]\norbit_file = 'orbits\\a.tle'\norbit_sat = 'Ørsted-1'"
    (tmp_path / "a.toml").write_bytes(text.encode("cp1252"))
    scenario = load_scenario(tmp_path / "a.toml")
    assert scenario.name == "Côte"
    assert sum("Windows-1252" in warning for warning in scenario_warnings(scenario)) == 2


@pytest.mark.parametrize("notation", ["tle", "kvn", "xml", "json", "csv"])
def test_too_many_sets_are_refused_before_any_is_parsed(tmp_path, monkeypatch, notation):
    path = saved(tmp_path, "".join(catalogue(6, notation)).replace("80.5", "8O.5"))
    with pytest.raises(InputError, match=r"8O\.5"):
        read_orbit(path)
    monkeypatch.setattr(reader, "MAX_SETS", 5)
    with pytest.raises(InputError, match="limit of 5 sets"):
        read_orbit(path)
