"""From a table under a scenario's [board] to its wire. Only the kinds in use are loaded."""

from flight.board.lines import Uart, Wire
from flight.compat import Message


def open_wire(wiring: Message) -> Wire:
    wire: Wire
    if "uart" in wiring:
        wire = Uart(wiring)
    elif "pio" in wiring:
        from flight.board.pio import PioUart

        wire = PioUart(wiring)
    else:
        from flight.board.buses import BusWire

        wire = BusWire(wiring)
    if wiring.get("kiss"):
        from flight.board.kiss import KissWire

        wire = KissWire(wire, wiring.get("ax25_header", b""))
    return wire
