"""The files that go on a board: the flight code as .mpy, its settings, and a main.py."""

import secrets
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from flight.board.files import SETTINGS, SETTINGS_VERSION, read_settings
from flight.compat import Message
from flight.wire import msgpack
from flight.wire.auth import KEY_SIZE
from hil.board import tools
from hil.board.code import (
    MAIN_TEXT,
    NATIVE_MODULES,
    compiled,
    flight_sources,
    lean_flight,
    module_of,
    source_digest,
)
from hil.board.contents import load_order, needed
from sim.errors import InputError
from sim.operator.configuration import flight_configurations, real_flight_configuration
from sim.operator.law import Law
from sim.scenario import Scenario

BYTECODE = "bytecode"
# In the order of their numbers in an .mpy header.
ARCHITECTURES = [
    BYTECODE, "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp",
    "xtensa", "xtensawin", "rv32imc", "rv64imc",
]  # fmt: skip
MAIN = "main.py"


@dataclass(frozen=True)
class Bundle:
    folder: Path
    arch: str
    mpy_version: tuple[int, int]  # the second part counts only for native code
    settings: Message

    @property
    def modules(self) -> list[Path]:
        return _modules_in(self.folder)

    @property
    def files(self) -> list[Path]:
        return [self.folder / MAIN, self.folder / SETTINGS, *self.modules]

    def source_modules(self) -> list[str]:
        """Those that its files were made from, if that was by the flight code installed here."""
        names = (file.relative_to(self.folder).with_suffix(".py") for file in self.modules)
        held = {module_of(name.as_posix()) for name in names}
        return sorted(name for name, holder in lean_flight().holders().items() if holder in held)

    def flash_bytes(self, block: int) -> int:
        """Each file takes whole blocks, and each folder a pair. The recorder is counted as full."""
        folders = [self.folder, *_packages_of(self.modules, self.folder)]
        blocks = sum(-(-file.stat().st_size // block) for file in self.files)
        recorder: int = self.settings["flight"].get("radio", {}).get("recorder_bytes", 0)
        return (blocks + 2 * len(folders)) * block + recorder

    @property
    def size_bytes(self) -> int:
        return sum(file.stat().st_size for file in self.modules)


def _modules_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("flight/**/[!.]*.mpy"))


def _remove_modules(folder: Path) -> None:
    modules = _modules_in(folder)
    for module in modules:
        module.unlink()
    for package in sorted(_packages_of(modules, folder), reverse=True):
        if not any(package.iterdir()):
            package.rmdir()


def _packages_of(modules: list[Path], folder: Path) -> set[Path]:
    return {package for module in modules for package in module.parents} - {folder, *folder.parents}


def check_arch(arch: str) -> None:
    if arch not in ARCHITECTURES:
        raise InputError(
            f"unknown architecture {arch!r}: use armv7emsp for a Pico 2, "
            f"or any of {', '.join(ARCHITECTURES)}"
        )


def bundle_settings(
    scenario: Scenario, key: bytes, sat: int, arch: str, standalone: bool, law: Law | None
) -> Message:
    """Those that depend on the scenario. `write_bundle` adds those that describe the code."""
    if standalone:
        configuration = real_flight_configuration(scenario, key, sat, law)
    else:
        configuration = flight_configurations(scenario, key, law)[sat]
    return {
        "arch": arch,
        "board": scenario.board.settings(scenario.vehicle(sat)),
        "flight": configuration,
    }


def build_bundle(
    folder: Path,
    scenario: Scenario,
    key: bytes,
    *,
    sat: int = 0,
    arch: str = BYTECODE,
    standalone: bool = False,
    law: Law | None = None,
) -> Bundle:
    """With what that satellite needs; or, to fly under a host, what any of the scenario's does."""
    check_arch(arch)
    settings = bundle_settings(scenario, key, sat, arch, standalone, law)
    flights = flights_of(scenario, settings, standalone)
    return write_bundle(folder, settings, flights, standalone, law)


def flights_of(scenario: Scenario, settings: Message, standalone: bool) -> list[Message]:
    """The configurations that a bundle with these settings is meant to fly."""
    own = settings["flight"]
    return [own] if standalone else flight_configurations(scenario, own["key"])


def write_bundle(
    folder: Path,
    settings: Message,
    flights: Iterable[Message] | None,
    standalone: bool = False,
    law: Law | None = None,
    native: frozenset[str] = NATIVE_MODULES,
) -> Bundle:
    """It holds the modules that the configurations in `flights` need; without any, all."""
    if law is not None:
        _check_law(tools.mpy_cross(), law)
    program = lean_flight(native)
    wanted = set(program.texts) if flights is None else needed(program, flights)
    codes = {}
    for source in flight_sources():
        if module_of(source) in wanted:
            is_native = settings["arch"] != BYTECODE and source in native
            arch = settings["arch"] if is_native else None
            codes[source] = compiled(program, module_of(source), arch)
    settings = {
        "format_version": SETTINGS_VERSION,
        "source_digest": source_digest(),
        "load_order": load_order(program),
        **settings,
    }
    _remove_modules(folder)  # an older bundle's
    for source, code in codes.items():
        (folder / source).parent.mkdir(parents=True, exist_ok=True)
        (folder / source).with_suffix(".mpy").write_bytes(code)
    (folder / SETTINGS).touch(mode=0o600)  # it holds the key
    (folder / SETTINGS).write_bytes(msgpack.pack(settings, msgpack.MAX_CONFIGURATION_SIZE))
    (folder / MAIN).write_text(MAIN_TEXT.format(standalone))
    return read_bundle(folder)


def build_default_bundle(
    folder: Path, arch: str = BYTECODE, flights: Iterable[Message] | None = None
) -> Bundle:
    """For a host, which sends the key and a configuration: one of the `flights`, or else any."""
    check_arch(arch)
    key = secrets.token_bytes(KEY_SIZE)
    return write_bundle(folder, bundle_settings(Scenario(), key, 0, arch, False, None), flights)


def _check_law(compiler: list[str], law: Law) -> None:
    """The board compiles it, where an error would be found too late."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "law.py")
        source.write_text(law.source, encoding="utf-8")
        done = subprocess.run([*compiler, str(source)], capture_output=True, text=True)
    if done.returncode:
        where = done.stderr.rpartition('.py", ')[2]
        raise InputError(f"{law.file}: MicroPython cannot compile {' '.join(where.split())}")


def read_bundle(folder: Path) -> Bundle:
    """Takes the version and architecture from the modules' own headers, as a board will."""
    headers = [file.read_bytes()[:3] for file in _modules_in(folder)]
    is_whole = (folder / MAIN).is_file() and (folder / SETTINGS).is_file()
    if not (is_whole and headers and all(len(h) == 3 and h[0] == ord("M") for h in headers)):
        raise InputError(f"{folder} is not a whole bundle; `boresight board build` makes one")
    try:
        settings = read_settings(str(folder / SETTINGS))
    except ValueError as error:
        raise InputError(f"{folder / SETTINGS}: {error}; build the bundle again") from None
    _, version, features = max(headers, key=lambda header: header[2])
    return Bundle(folder, arch_name(features >> 2 & 0xF), (version, features & 3), settings)


def arch_name(number: int) -> str:
    return ARCHITECTURES[number] if number < len(ARCHITECTURES) else f"architecture {number}"
