"""`boresight decode` as an operator uses it, on the telemetry of a real run."""

import csv
import json
import random

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy.spatial.transform import Rotation
from support.browser import open_page
from support.recordings import (
    CONTAINERS,
    START_GPS_MS,
    START_UTC,
    ax25,
    event_body,
    kiss,
    kiss_frame,
    satnogs,
    separate_wheels,
    wheel_frame,
    xxd,
)

from flight.wire.dictionary import EVENT
from flight.wire.packets import PacketMaker
from ground.report.telemetry import main_stretch, telemetry_page
from ground.telemetry import Recording, read_telemetry
from ground.telemetry.export import write_table
from sim.devices.computer import Computer
from sim.errors import InputError
from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario import parse_scenario

SECONDS = 60
WHEELS = [f"wheel_{axis}_rpm" for axis in "xyz"]
SCENARIO = {
    "epoch": START_UTC,
    "duration_s": SECONDS,
    "formation": {"boresight_deg": [30], "per_ring": 1},
    "initial": {"rate_deg_s": 1.0},  # so that the wheels work, and a wrong second shows
    "fault": [{"kind": "reboot", "sat": 1, "at_s": 40, "duration_s": 3}],
}


class WheelCapture(Computer):
    """Listens in on a satellite's serial line."""

    def __init__(self, satellite):
        self.port, self.computer, self.data = satellite.ports.wheel, satellite.computer, b""

    def cycle(self, tick_ms):
        self.port.deliver(frame := self.port.read())
        self.data += frame
        self.computer.cycle(tick_ms)


class Tap(Attachment):
    def attach(self, cluster):
        self.capture = cluster.satellites[0].computer = WheelCapture(cluster.satellites[0])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder, tap = tmp_path_factory.mktemp("run"), Tap()
    fly(parse_scenario(SCENARIO), folder, attachments=[tap])
    (folder / "wheel.bin").write_bytes(tap.capture.data)
    return folder


@pytest.fixture(scope="module")
def sent(run):
    """The run's packets, split by their length fields alone."""
    data, packets = (run / "telemetry.bin").read_bytes(), []
    while data:
        size = int.from_bytes(data[4:6]) + 7
        packets.append(data[:size])
        data = data[size:]
    return packets


def saved(folder, data, name="recording"):
    (folder / name).write_bytes(data)
    return folder / name


@pytest.mark.parametrize("container", CONTAINERS)
def test_attitude_and_wheels_match_the_truth_through_every_container(
    run, sent, container, tmp_path
):
    telemetry = read_telemetry(saved(tmp_path, CONTAINERS[container](sent)))
    summary = telemetry.summary
    assert (summary.packets, summary.missing, summary.skipped_bytes) == (len(sent), 0, 0)
    assert {s.sat: s.reboots for s in summary.streams if s.packet == "attitude"} == {0: 0, 1: 1}

    t_s = (pl.col("time_utc") - START_UTC).dt.total_milliseconds() / 1000
    truth = pl.read_csv(run / "truth.csv").cast({"t_s": pl.Float64})
    rows = telemetry.tables["attitude"].with_columns(t_s=t_s).join(truth, on=["t_s", "sat"])
    assert rows.height == 2 * (SECONDS + 1) - 3
    wheels = rows.select(f"{name}_right" for name in WHEELS).to_numpy()
    assert np.abs(wheels).max() > 500
    assert np.abs(rows.select(WHEELS).to_numpy() - wheels).max() <= 1

    rows = rows.drop_nulls("q_est_x")
    assert rows.height >= 2 * SECONDS - 6
    estimated, true = (
        Rotation.from_quat(rows.select(f"{name}_{axis}" for axis in "xyzw").to_numpy().copy())
        for name in ("q_est", "q")
    )
    error_arcsec = 3600 * (true.inv() * estimated).as_rotvec(degrees=True)
    assert (np.sqrt((error_arcsec**2).mean(axis=0)) < [150, 30, 30]).all()  # the tracker's 1σ


@pytest.mark.parametrize("wrap", [bytes, xxd])
def test_a_wheel_capture_matches_the_truth(run, wrap, tmp_path):
    capture = wrap((run / "wheel.bin").read_bytes())
    telemetry = read_telemetry(saved(tmp_path, capture))
    table = telemetry.tables["mai400"]
    truth = pl.read_csv(run / "truth.csv").filter(sat=0).select(WHEELS).to_numpy()
    assert (table.height, telemetry.summary.missing) == (4 * SECONDS + 1, 0)
    assert np.abs(table.select(WHEELS).to_numpy()[::4] - truth).max() <= 1


def test_stations_are_merged_and_the_losses_reported(boresight, sent, tmp_path):
    lost = 100
    saved(tmp_path, b"junk" + kiss(sent[:lost]), "north.kss")
    saved(tmp_path, satnogs(sent[lost - 10 : lost] + sent[lost + 1 :]), "south.csv")
    done = boresight("decode", "south.csv", "north.kss", "--out", "tables", "--json")
    result = json.loads(done.stdout)
    totals = [result[key] for key in ("packets", "duplicates", "missing", "skipped_bytes")]
    assert totals == [len(sent) - 1, 10, 1, 4]
    assert [file["container"] for file in result["files"]] == ["SatNOGS export", "KISS"]
    assert result["files"][1]["skipped"] == [
        {"offset": 0, "bytes": 4, "reason": "no intact packet"}
    ]
    tables = [pl.read_csv(path) for path in (tmp_path / "tables").glob("*.csv")]
    assert sum(table.height for table in tables) == len(sent) - 1
    assert all(table["time_utc"].is_sorted() for table in tables)


def test_results_are_not_overwritten_unasked(boresight, tmp_path):
    saved(tmp_path, b"".join(map(wheel_frame, range(3))), "bench.bin")
    assert "3 packets, 0 duplicates" in boresight("decode", "bench.bin", "--report").stdout
    folder = tmp_path / "runs/bench-decoded"
    assert {p.name for p in folder.iterdir()} == {"mai400.csv", "decode.json", "telemetry.html"}
    assert "--force" in boresight("decode", "bench.bin", "--out", folder, status=2).stderr
    assert "--force" in boresight("decode", "unread.bin", "--out", folder, status=2).stderr


def test_a_foreign_file_is_exit_2_and_leaves_nothing(boresight, tmp_path):
    saved(tmp_path, random.Random(1).randbytes(50_000), "noise")
    done = boresight("decode", "noise", "--out", "tables", "--json", status=2)
    assert "no telemetry found" in done.stderr
    assert not done.stdout
    assert not (tmp_path / "tables").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"time,value\n1,2\n", "no telemetry found"),
        (kiss_frame(ax25(b"Hello from orbit", "OTHER")), "only other spacecraft's frames"),
    ],
)
def test_a_file_without_telemetry_is_explained(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_telemetry(saved(tmp_path, content))


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(InputError, match=path.name):
            read_telemetry(path)


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "parquet"])
def test_each_format_holds_the_whole_table(run, suffix, tmp_path):
    expected = read_telemetry(run / "telemetry.bin").tables["attitude"]
    write_table(expected.iter_slices(50), path := tmp_path / f"attitude.{suffix}")
    reader = {"csv": pl.read_csv, "jsonl": pl.read_ndjson, "parquet": pl.read_parquet}[suffix]
    found = reader(path)
    if suffix != "parquet":
        assert found["time_utc"][0] == "2027-03-20T12:00:00.000Z"
        found = found.with_columns(pl.col("time_utc").str.to_datetime(time_zone="UTC"))
    found = found.select(expected.columns).cast(dict(expected.schema))
    assert_frame_equal(found, expected, check_exact=True)
    assert list(tmp_path.iterdir()) == [path]


def test_an_events_text_stays_text(tmp_path):
    packet = PacketMaker(0).make(EVENT, START_GPS_MS, event_body("=1+1", note='a,"b"\né'))
    events = read_telemetry(saved(tmp_path, packet)).tables["event"]
    for suffix in ("csv", "jsonl"):
        write_table([events], tmp_path / f"event.{suffix}")
    with (tmp_path / "event.csv").open(encoding="utf-8", newline="") as file:
        (row,) = csv.DictReader(file)
    assert (row["event"], json.loads(row["details"])) == ("'=1+1", {"note": 'a,"b"\né'})
    line = json.loads((tmp_path / "event.jsonl").read_bytes())
    assert (line["event"], line["details"]) == ("=1+1", {"note": 'a,"b"\né'})


def test_the_report_draws_the_telemetry_in_chromium(run, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    odd = PacketMaker(2).make(EVENT, START_GPS_MS, event_body(markup))
    pyramid = b"".join(separate_wheels(2, [10, -20, 30, -40]))
    with Recording([run / "telemetry.bin", saved(tmp_path, odd + b"junk" + pyramid)]) as recording:
        path = telemetry_page(recording).write(tmp_path / "telemetry.html")
    with open_page(path) as page:
        text = page.inner_text("body")
        plots = page.evaluate(
            """() => Object.fromEntries([...document.querySelectorAll('.js-plotly-plot')].map(
                plot => [plot.layout.title.text, plot._fullData.map(curve => Array.from(curve.y))]
            ))"""
        )
    assert plots["Wheel speed, 4"] == plots["Commanded wheel speed, 4"] == [[-40]]
    assert not [title for title in plots if title.endswith(", 5")]
    curves = plots["Wheel speed, Y"]
    assert markup in text
    assert f"offset {len(odd)}" in text
    truth = pl.read_csv(run / "truth.csv").filter(sat=0)["wheel_y_rpm"]
    assert len(curves) == 2
    assert curves[0] == pytest.approx(truth.to_list(), abs=1)


@pytest.mark.parametrize("strays_s", [[], [-1.4e9 + k for k in range(40)], [-7e6], [600.0, 4e8]])
def test_the_plots_open_on_the_times_of_the_right_clock(strays_s):
    right_ms = 1000.0 * np.arange(100)
    times_ms = np.sort(np.r_[right_ms, 1000.0 * np.array(strays_s)])
    assert main_stretch(times_ms).tolist() == right_ms.tolist()
