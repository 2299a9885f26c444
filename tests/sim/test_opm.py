from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.orbit_files import opm, read_orbit, saved

from flight.constants import EARTH_RADIUS, J2, MU
from sim.astro.elements import Elements, from_state, to_state
from sim.errors import InputError
from sim.scenario import parse_scenario

EPOCH = datetime(2027, 3, 20, 12, tzinfo=UTC)
ELEMENTS = Elements(7.0e6, 0.001, 0.9, 2.0, 0.5, 1.0)
STATE = to_state(ELEMENTS)
KM = (STATE / 1e3).tolist()
BURN = "2027-03-20T12:10:00", 20


@given(
    notation=st.sampled_from(["kvn", "xml"]),
    epoch=st.sampled_from(
        [
            ("UTC", "2027-03-20T12:00:00Z"),
            ("UTC", "2027-079T12:00:00.000"),
            ("GPS", "2027-03-20T12:00:18"),
            ("TAI", "2027-03-20T12:00:37"),
        ]
    ),
    case=st.sampled_from([str, str.lower]),
    newline=st.sampled_from(["\n", "\r\n", " \n  \n\t"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_every_form_gives_the_state(tmp_path_factory, notation, epoch, case, newline, encoding):
    text = case(opm(notation, KM, TIME_SYSTEM=epoch[0], EPOCH=epoch[1]))
    path = tmp_path_factory.getbasetemp() / "state.opm"
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    orbit = read_orbit(path)
    assert (orbit.name, orbit.epoch) == (case("CUBE 1"), EPOCH)
    assert np.hstack(orbit.states(EPOCH, 0.0))[0] == pytest.approx(STATE, abs=1e-6)


def test_the_node_turns_at_the_rate_of_j2_both_ways_from_the_epoch(tmp_path):
    a_m, _, inclination, *_ = ELEMENTS
    motion = np.sqrt(MU / a_m**3)
    t_s = np.array([-5, 5]) * 2 * np.pi / motion
    states = np.hstack(read_orbit(saved(tmp_path, opm("kvn", KM))).states(EPOCH, t_s))
    before, after = (from_state(state)[3] for state in states)
    expected = -1.5 * motion * J2 * (EARTH_RADIUS / a_m) ** 2 * np.cos(inclination)
    assert (after - before) / np.ptp(t_s) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("notation", ["kvn", "xml"])
@pytest.mark.parametrize("frame", ["RTN", "TNW", "GCRF"])
def test_a_manoeuvre_is_an_impulse_at_the_middle_of_its_burn(tmp_path, notation, frame):
    def flown(*manoeuvres):
        orbit = read_orbit(saved(tmp_path, opm(notation, KM, manoeuvres)))
        return orbit.states(EPOCH, [609.99, 610.01])

    (r, _), coasting = flown()
    first = {"RTN": r, "TNW": coasting[0], "GCRF": np.array([1.0, 0, 0])}[frame]
    normal = [0, 0, 1] if frame == "GCRF" else np.cross(r, coasting[0])
    expected = 3 * first / np.linalg.norm(first) + 4 * np.divide(normal, np.linalg.norm(normal))
    change = flown((*BURN, frame, 0.003, 0, 0.004))[1] - coasting
    assert change == pytest.approx(np.array([[0, 0, 0], expected]), abs=1e-3)


def test_a_scenario_starts_from_the_state(tmp_path):
    saved(tmp_path, opm("xml", KM), "state.xml")
    scenario = parse_scenario({"leader": {"orbit_file": "state.xml"}}, tmp_path)
    assert scenario.epoch == EPOCH
    assert to_state(scenario.leader.elements) == pytest.approx(STATE, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (opm("kvn", STATE.tolist()), "line 9: .* an OPM is in km"),
        (opm("kvn", [*KM[:3], 0, 0, 12]), "fast enough to escape"),
        (opm("kvn", KM).replace("\nY =", " [m]\nY ="), "line 9: X must be in km"),
        (opm("xml", KM, CENTER_NAME="MARS"), "CENTER_NAME is 'MARS'"),
        (opm("kvn", KM, [(*BURN, "RTN", 0, 25, 0)]), "line 16: this manoeuvre is too great"),
        (opm("kvn", KM, [(*BURN, "BODY", 0, 0.01, 0)]), "MAN_REF_FRAME is 'BODY'"),
        (opm("kvn", KM, [(*BURN, "RTN", 0, 0, 0)] * 1001), "limit of 1,000 manoeuvres"),
    ],
    ids=range(7),
)
def test_a_bad_message_names_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_orbit(saved(tmp_path, text))
