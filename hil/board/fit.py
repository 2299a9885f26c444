"""Whether a scenario's flight code and wiring fit its board."""

from flight.compat import Message
from flight.wire.port import BUFFER_BYTES, Ports
from hil.board.bundle import BYTECODE, Bundle
from sim.errors import InputError
from sim.tables.board import Board
from sim.tables.profiles import PROFILES, Profile
from sim.tables.section import BadKey, within_table

# Of a 32-bit board. tests/hil/test_board_fit.py holds these above what the bundle measures.
_LIVE_BYTES = 180_000
_FEATURE_BYTES = {  # by the key of the configuration that brings it
    "keeping": 30_000,
    "maintenance": 15_000,
    "plan": 10_000,
    "radio": 15_000,
    "field_nt": 10_000,
}
_PEER_BYTES = 2_000  # for each satellite of a formation in which all hear all
_PARTS_BYTES = 20_000
_NATIVE_BYTES = 30_000
_GARBAGE_BYTES = 50_000
_USUAL_BLOCK_BYTES = 4096
_FAMILIES = {
    "armv6m": ("pico", "pico2"),
    "armv7emsp": ("pico2", "pyboard"),
    "xtensawin": ("esp32",),
}


def live_heap(configuration: Message) -> int:
    parts = "parts" in configuration or "nsp_addresses" in configuration
    has_peers = "seniors" in configuration.get("keeping", {})
    peers: int = configuration["satellite_count"] if has_peers else 0
    features = sum(size for key, size in _FEATURE_BYTES.items() if key in configuration)
    return _LIVE_BYTES + features + peers * _PEER_BYTES + parts * _PARTS_BYTES


def heap_needed(settings: Message) -> int:
    """By a bundle with these settings."""
    lines = [line for line in settings["board"].values() if isinstance(line, dict)]
    buffers = 2 * BUFFER_BYTES * sum("uart" in line or "pio" in line for line in lines)
    native = 0 if settings["arch"] == BYTECODE else _NATIVE_BYTES
    return live_heap(settings["flight"]) + native + buffers + _GARBAGE_BYTES


def room_taken(bundle: Bundle, profile: Profile | None) -> Message:
    """Its flash and heap, beside the board's if those are known."""
    return {
        "board": profile and profile.title,
        "flash_bytes": bundle.flash_bytes(profile.block_bytes if profile else _USUAL_BLOCK_BYTES),
        "board_flash_bytes": profile and profile.flash_bytes,
        "heap_bytes": heap_needed(bundle.settings),
        "board_heap_bytes": profile and profile.heap_bytes,
    }


def heap_shortage(settings: Message, heap_bytes: int, board: str) -> str | None:
    needed = heap_needed(settings)
    text = (
        f"the bundle needs about {needed // 1000} kB of heap, and {board} has {heap_bytes // 1000}"
    )
    return f"{text} kB" if needed > heap_bytes else None


def choose_profile(board: Board, arch: str) -> Profile | None:
    """The named board; or else the first that runs this code and can be wired so.

    None for a board that has no profile. Raises InputError if no board can be.
    """
    if board.name in PROFILES:
        profile = PROFILES[board.name]
        if arch != BYTECODE and board.name not in _FAMILIES.get(arch, ()):
            raise InputError(f"--arch {arch}: the scenario's {profile.title} takes {profile.arch}")
        return profile
    problems = []
    for name in () if board.name else PROFILES if arch == BYTECODE else _FAMILIES.get(arch, ()):
        try:
            with within_table("board"):
                board.check_against(PROFILES[name])
            return PROFILES[name]
        except BadKey as problem:
            problems.append(problem)
    if problems:
        raise InputError(f'{problems[0]}. For a board of another kind, add name = "other"')
    return None


def check_connected(settings: Message) -> None:
    """A satellite that flies alone needs a line for each bought part."""
    for name in Ports(settings["flight"]).names[len(Ports().names) :]:
        if name not in settings["board"]:
            raise InputError(f"board.{name}: not given, so the bundle's {name} would have no line")
