import csv
import io
from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.astro.places.place import Station, Target
from sim.astro.places.reader import read_places
from sim.errors import InputError


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Gives the places of a list, and its warnings."""
    path = tmp_path_factory.mktemp("places") / "list.csv"

    def run(text, encoding="utf-8", kind=Station, **limit):
        path.write_bytes(text.encode(encoding))
        warnings = []
        return read_places(path, kind, warnings.append, **limit), warnings

    return run


def sheet(rows, separator=",", newline="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(rows)
    return text.getvalue()


# Each way to write an angle gives its cells by heading, from the angle's parts.
def decimal(axis, compass, south, d, m, s):
    return {f"{axis} (degrees)": f"{(-1) ** south * (d + m / 60 + s / 3600):.8f}"}


def lettered(axis, compass, south, d, m, s):
    return {axis: f"{d + m / 60 + s / 3600:.8f} {compass[south]}"}


def marked(axis, compass, south, d, m, s):
    return {axis: f"{d}°{m:02}'{s:02}\"{compass[south]}"}


def nautical(axis, compass, south, d, m, s):
    return {axis: f"{compass[south]} {d}° {m + s / 60:.6f}′"}


def hemisphere_column(axis, compass, south, d, m, s):
    return {axis: f"{d + m / 60 + s / 3600:.8f}", "/".join(compass): compass[south]}


def hemisphere_heading(axis, compass, south, d, m, s):
    return {f"{axis} [°{compass[1]}]": f"{-((-1) ** south) * (d + m / 60 + s / 3600):.8f}"}


def parts(axis, compass, south, d, m, s):
    return {f"{axis}_deg": f"{'-' * south}{d}", f"{axis}_min": f"{m}", f"{axis}_sec": f"{s}"}


FORMS = [decimal, lettered, marked, nautical, hemisphere_column, hemisphere_heading, parts]
NAMES = ["Concepción", "#1 dish", 'The "big" one', "Cape Town, ZA; roof", "ماه\u200cدشت", "=1+1"]


def angles(limit):
    return st.tuples(st.booleans(), st.integers(0, limit - 1), *[st.integers(0, 59)] * 2)


def degrees(south, d, m, s):
    return (-1) ** south * (d + m / 60 + s / 3600)


@given(
    places=st.dictionaries(st.sampled_from(NAMES), st.tuples(angles(90), angles(180)), min_size=1),
    form=st.sampled_from(FORMS),
    axes=st.sampled_from([("lat", "lon"), ("Latitude", "Longitude"), ("LAT", "LNG")]),
    order=st.permutations(range(3)),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", ",,"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_every_form_of_a_list_gives_its_places(
    read, places, form, axes, order, marks, newline, encoding
):
    separator, point = marks
    rows = []
    for name, (lat, lon) in places.items():
        groups = [form(axes[0], "NS", *lat), form(axes[1], "EW", *lon)]
        groups = [{k: v.replace(".", point) for k, v in group.items()} for group in groups]
        groups.append({"Station": name})
        rows.append({k: v for index in order for k, v in groups[index].items()})
    table = [rows[0], [""] * len(rows[0]), *(row.values() for row in rows)]
    found, warnings = read(sheet(table, separator, newline), encoding)
    assert [place.name for place in found] == list(places) and warnings == []
    for place, (lat, lon) in zip(found, places.values(), strict=True):
        expected = degrees(*lat), degrees(*lon)
        assert (place.lat_deg, place.lon_deg) == pytest.approx(expected, abs=1e-7)


@given(
    height=st.integers(0, 9000),
    unit=st.sampled_from([("m", 1), ("metres", 1), ("ft", 0.3048), ("feet", 0.3048)]),
    heading=st.sampled_from(["alt_{}", "Height ({})", "ELEVATION [{}]", "Altitude in {}", "alt"]),
    marks=st.sampled_from([".,", ",.", ". ", ",\u202f", ".'"]),
    separator=st.sampled_from(",;\t"),
)
def test_heights_follow_their_unit_and_the_files_decimal_mark(
    read, height, unit, heading, marks, separator
):
    (word, metres), (point, thousands) = unit, marks
    cell = f"{height:,}".replace(",", thousands) + f" {word}" * (heading == "alt")
    rows = [["lat", "lon", heading.format(word)], [f"19{point}82", f"-155{point}47", cell]]
    assert read(sheet(rows, separator))[0][0].alt_m == pytest.approx(height * metres)


@pytest.mark.parametrize(
    "heading",
    ["min_elevation_deg", "el_min", "el_mask", "minEl", "Min. El. (°)", "Horizon", "MASK"],
)
def test_a_mask_under_any_of_its_headings(read, heading):
    assert read(f"name,lat,lon,{heading}\nA,1,2,20\n") == ([Station("A", 1, 2, 0, 20)], [])


@given(
    st.lists(
        st.sampled_from(
            ["Total,3,4,", "TOTAL (2 stations),,,", "Europe,,,", "GPS,,,", "# old,3,4,", "B,3,4,x"]
        ),
        max_size=5,
    ),
    st.sampled_from(["owner", "Band", "antenna height (m)", ""]),
)
def test_no_row_or_column_is_dropped_in_silence(read, others, extra):
    lines = ["Our network", f"name,lat,lon,{extra}", *others, "A,1,2,x"]
    places, warnings = read("\n".join(lines))
    assert [place.name for place in places] == ["B"] * others.count("B,3,4,x") + ["A"]
    for number, line in enumerate(lines, 1):
        assert any(f"line {number}:" in text for text in warnings) != line.endswith(",x")
    assert f"not read: {repr(extra) if extra else 4}" in "".join(warnings)


@pytest.mark.parametrize(
    "text",
    [
        "Stations\r\n\r\nName;Latitude;Longitude;Alt (m)\r\nConcepción;-36,8;-73,05;12\r\n;;;",
        "```\nStation name,lat,lon,alt\n# ours\nConcepción,-3.68E+01,-73.05,1.2e1\n```",
        "lon\tlat\tsite\theight\n73.05W\t36.8S\tConcepción\t12 m\n",
        "| name | lat | lon | alt |\n|---|---|---|---|\n| Concepción | -36.8 | -73.05 | 12 |",
        "# name  lat  lon  alt_km\nConcepción  -36.8  -73.05  0.012",
        '"Site\nname","Latitude\n(°S)","Longitude\n(°W)","Height\n(m)"\nConcepción,36.8,73.05,12',
        "name,lat,lon,alt\ntext,deg,deg,km\nConcepción,-36.8,-73.05,0.012",
        "name,Latitude,,Longitude,,alt\n,deg,min,deg,min,m\nConcepción,-36,48,-73,3,12",
        "name,lat,lon,N or S,E or W,alt\nConcepción,36.8,73.05,South,west,12",
        "lat,lon,alt,name\n-36.8,-73.05,12,Concepción\n-36.8,-73.05,12,Total",
        "name,lat,lon,alt,band,unit\nConcepción,-36.8,-73.05,12,S,m",
    ],
)
def test_lists_as_people_lay_them_out(read, text):
    [place], _ = read(text)
    assert astuple(place) == pytest.approx(("Concepción", -36.8, -73.05, 12, None))


def test_a_target_list_has_priorities_and_no_mask(read):
    places, [warning] = read("name,lat,lon,priority,mask\nA,1,2,3,9\nB,4,5,,9", kind=Target)
    assert places == [Target("A", 1, 2, priority=3), Target("B", 4, 5)]
    assert "not read: 'mask'" in warning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,lat,lon\nA,1,2\nB,,2\n", "line 3.*latitude"),
        ("A,1,2\n", "no line of headings"),
        ("name,lat,lon\n", "no place under the headings"),
        ("name,lat,lon,elevation\nA,1,2,10\n", "line 1.*'elevation' is unclear"),
        ("name,lat,lon,alt (yards)\nA,1,2,10\n", "yards.* is unclear"),
        ("name,lat,lon,alt,unit\nA,1,2,10,ft\n", "'unit' is unclear"),
        ("name,lat,lon,a,b\nA,1,2,S,W\n", "'a' is unclear"),
        ("name,lat,lon,alt_m,alt_ft\nA,1,2,3,10\n", "give the same thing"),
        ("name;lat;lon;alt\nA;1;2;4.205\n", "line 2: '4.205' is ambiguous"),
        ("name,lat,lon,alt\nA,1,2,4,205\n", "line 2: 5 cells under 4 headings"),
        ("name,lat,N/S,lon,E/W\nA,-1,S,2,E\n", "line 2.*both a minus sign and a hemisphere"),
        ("name,lat,N/S,lon,E/W\nA,1,,2,E\n", "line 2: the latitude has no hemisphere"),
        ("name,lat,lon\nA,11E,48N\n", "line 2: '11E' is not a latitude"),
        ('name,lat,lon,notes\nA,1,2,"x\nB,3,4,y\nC,5,6,"z"\n', "line 2: a quote .* never closed"),
        ("name,lat,lon\nA,1,2\nB;3;4\n", "line 3.*not separated as the headings are"),
        ("name,lat,lon\nA,1,2\nname,lon,lat\nB,3,4\n", "line 3: other headings"),
        ("lat,lon\n" + "1,2\n" * 4, "line 5: over the limit of 3 rows"),
        ("lat,lon\n1,2" + "," * 1000, "line 2: over the limit of 1,000 columns"),
    ],
    ids=range(18),
)
def test_a_doubtful_list_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, most=3)
