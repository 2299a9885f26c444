"""Building a bundle, and deploying it with the real mpremote."""

import pytest
from support.board import emulated, needs_micropython

from ground.cli.commands.board import build, deploy
from hil.board.bundle import build_default_bundle, read_bundle
from hil.board.code import NATIVE_MODULES, flight_sources
from hil.board.deploy import check_fit, reach_repl
from hil.terminal import Terminal
from sim.errors import InputError, RunError

pytestmark = needs_micropython

# `sys.implementation._mpy`, from the architecture numbers in MicroPython's .mpy reference.
PICO, PICO_2, ESP32 = (arch << 10 | 3 << 8 | 6 for arch in (4, 7, 10))


def files_of(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize(
    ("arch", "fits"),
    [
        ("bytecode", {PICO, PICO_2, ESP32}),
        ("armv6m", {PICO, PICO_2}),
        ("armv7emsp", {PICO_2}),
        ("xtensawin", {ESP32}),
    ],
)
def test_each_architecture_builds_and_fits_its_boards(tmp_path, arch, fits):
    bundle = build_default_bundle(tmp_path, arch)
    assert bundle.arch == arch
    native = [module for module in bundle.modules if module.read_bytes()[2]]
    assert len(native) == (0 if arch == "bytecode" else len(NATIVE_MODULES))
    for board in fits:
        check_fit(bundle, board, "1.26.0")
    for board in {PICO, PICO_2, ESP32} - fits:
        with pytest.raises(InputError, match="cannot run; build it with --arch"):
            check_fit(bundle, board, "1.26.0")
    with pytest.raises(InputError, match=r"1\.18\.0 loads \.mpy version 5"):
        check_fit(bundle, 5, "1.18.0")
    if arch != "bytecode":
        with pytest.raises(InputError, match=r"version 6\.2, and the bundle is version 6\.3"):
            check_fit(bundle, min(fits) - (1 << 8), "1.22.0")


def test_the_native_modules_exist():
    assert NATIVE_MODULES.issubset(flight_sources())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"arch": "z80"}, "unknown architecture"),
        ({"sat": 9}, "satellites 0 to 8"),
        ({"standalone": True}, "needs --key"),
    ],
)
def test_a_bad_build_leaves_nothing(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        build(tmp_path / "out", **arguments)
    assert not list(tmp_path.iterdir())


def test_a_standalone_bundle_knows_the_real_earth_whatever_the_plant(boresight, tmp_path):
    boresight("keygen", "cluster.key")
    boresight("board", "build", "--out", "out", "--standalone", "--key", "cluster.key")
    told = read_bundle(tmp_path / "out").settings["flight"]
    assert told["j2"] == pytest.approx(1.08263e-3, rel=1e-5)
    assert len(told["field_nt"]) > 6  # a row for each order


def test_a_folder_that_is_no_bundle_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a whole bundle"):
        read_bundle(tmp_path)


def test_a_silent_port_is_named():
    with Terminal() as terminal, pytest.raises(RunError, match="is silent"):
        reach_repl(terminal.path)


def test_deploy_checks_first_and_then_replaces_a_running_program(boresight, tmp_path):
    flash = tmp_path / "flash"
    (flash / "flight").mkdir(parents=True)
    (flash / "flight" / "stale.py").write_text("")
    (flash / "notes.txt").write_text("mine")
    (flash / "main.py").write_text("import time\nwhile True: time.sleep(0.01)\n")
    before = files_of(flash)
    build_default_bundle(tmp_path / "pico", "armv6m")
    build(tmp_path / "bundle", scenario="ground-pass", sat=2)
    assert read_bundle(tmp_path / "bundle").settings["flight"]["target"]["kind"] == "ground"

    with emulated("board", "--flash", flash) as board:
        with pytest.raises(InputError, match="holds armv6m code"):
            deploy(board.port, tmp_path / "pico", force=True)
        with pytest.raises(InputError, match="another program's main"):
            deploy(board.port, tmp_path / "bundle")
        assert files_of(flash) == before
        done = boresight("board", "deploy", "--port", board.port, "bundle", "--force")
    assert "Running on" in done.stdout
    (flash / "notes.txt").unlink()
    assert files_of(flash) == files_of(tmp_path / "bundle")
