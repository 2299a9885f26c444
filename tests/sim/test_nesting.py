import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.orbit_files import cubesat_omm, read_orbit, saved

from ground.run_folder import events
from sim.errors import InputError
from sim.scenario.load import read_toml
from sim.text import MAX_DEPTH

TOML = [
    lambda n: "a" + ".a" * (n - 1) + " = 1",
    lambda n: "a" + " . 'b.c'" * (n - 1) + " = 1",
    lambda n: "[a" + '."a"' * (n - 1) + "]",
    lambda n: "a = " + "[" * n + "]" * n,
    lambda n: "a = " + "[ # ]\n" * n + "]" * n,
    lambda n: "a = " + "{ b = '}', a = " * n + "1" + "}" * n,
]


@given(st.sampled_from(TOML), st.integers(1, 2 * MAX_DEPTH) | st.just(5000))
def test_toml_is_read_up_to_the_limit_and_refused_past_it(nested, depth):
    if depth <= MAX_DEPTH:
        assert "a" in read_toml(nested(depth), "a.toml")
    else:
        with pytest.raises(InputError, match=r"a\.toml, line \d+: nested too deeply"):
            read_toml(nested(depth), "a.toml")


@pytest.mark.parametrize("quote", ["'", '"', "'''", '"""'])
def test_text_and_numbers_are_no_nesting(quote):
    text = "[{a.b.c" * 40
    table = read_toml(f"a = {quote}{text}{quote} # {text}\nb = [{'[1.5],' * 40}]", "a.toml")
    assert table == {"a": text, "b": [[1.5]] * 40}


@pytest.mark.parametrize("depth", [MAX_DEPTH + 2, 100_000])
@pytest.mark.parametrize(
    "nested",
    [
        lambda n: "[" * n,
        lambda n: '{"a":' * n + "1" + "}" * n,
        lambda n: cubesat_omm("json").replace('"CUBE 1"', "[" * n + "]" * n),
        lambda n: "<ndm>" + "<a>" * n,
    ],
    ids=["lists", "objects", "a value", "xml"],
)
def test_a_deep_orbit_file_is_refused(tmp_path, nested, depth):
    with pytest.raises(InputError, match="nested too deeply"):
        read_orbit(saved(tmp_path, nested(depth)))


def test_a_deep_line_of_a_runs_events_is_no_event(tmp_path):
    assert list(events(saved(tmp_path, "[" * 100_000))) == [None]
