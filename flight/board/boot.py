"""The entry point, which a bundle's main.py calls."""

import machine
import micropython

from flight.board import link
from flight.board.files import WANTS_REPL, read_settings
from flight.board.lines import Console, Line, Uart
from flight.board.prose import drop_prose
from flight.board.system import collect_after, sleep_ms
from flight.compat import Any, Final, Message

_DRAIN_MS: Final = 50  # for the last commands to leave the UARTs
_GARBAGE_BYTES: Final = 49152  # more than any cycle makes, so that none is interrupted


def load(settings: Message, line: Line) -> Any:
    # Left to itself the collector waits for a full heap, and by then loaded code lies all over it.
    collect_after(_GARBAGE_BYTES)
    drop_prose()
    from flight.board.program import Program

    return Program(settings, line)


def main(standalone: bool) -> None:
    if WANTS_REPL.take():
        return
    settings = read_settings()
    wiring = settings["board"].get("link")
    line: Line = Uart(wiring) if wiring else Console()
    if not wiring:
        micropython.kbd_intr(-1)  # 0x03 is data now; the REPL takes it back when we return
    print(link.BANNER)
    program = load(settings, line)  # after the banner: it takes a while, and a host may be calling
    if standalone:
        program.fly_alone()
    try:
        program.run()
    except KeyboardInterrupt:  # from a console that is not the link
        pass
    print(link.FAREWELL)
    if program.watchdog is not None:  # only a reset stops it
        WANTS_REPL.leave(True)
        sleep_ms(_DRAIN_MS)
        machine.reset()
