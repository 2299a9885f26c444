"""One line of [board]: a UART, a PIO serial port, or a place on an I2C or SPI bus."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from flight.compat import Message
from sim.ax25 import ui_header
from sim.tables.parts import Product
from sim.tables.section import BadKey, Section

# The pins of each kind of line. A UART may do without, and then has the board's usual ones.
PINS = {
    "uart": ("tx_pin", "rx_pin"),
    "pio": ("tx_pin", "rx_pin"),
    "i2c": ("sda_pin", "scl_pin"),
    "spi": ("sck_pin", "mosi_pin", "miso_pin", "cs_pin"),
}
TITLES = {"uart": "UART", "pio": "PIO port", "i2c": "I2C", "spi": "SPI"}
BUSES = ("i2c", "spi")
_USUAL_BAUDS = {"uart": 115_200, "pio": 115_200, "i2c": 400_000, "spi": 1_000_000}

_Number = Annotated[int, Field(ge=0, le=15)]
_Pin = Annotated[int, Field(ge=0, le=255)]


class Line(Section):
    uart: _Number | None = None
    pio: _Number | None = None
    tx_pin: _Pin | None = None
    rx_pin: _Pin | None = None
    baud: Annotated[int, Field(ge=9600, le=4_000_000)] | None = 115_200

    @classmethod
    def fill_in(cls, table: dict[str, Any]) -> dict[str, Any]:
        kinds = [kind for kind in PINS if kind in table]
        if len(kinds) > 1:
            raise BadKey(kinds[1], f"give either {kinds[0]} or {kinds[1]}, not both")
        return table if kinds else {"uart": 1} | table

    @property
    def kind(self) -> str:
        return next(kind for kind in PINS if getattr(self, kind, None) is not None)

    @property
    def number(self) -> int:
        return int(getattr(self, self.kind))

    @property
    def title(self) -> str:
        return f"{TITLES[self.kind]} {self.number}"

    @property
    def pins(self) -> dict[str, int]:
        """Those that were given, by key."""
        return {key: pin for key, pin in self if key.endswith("_pin") and pin is not None}

    @model_validator(mode="after")
    def _has_its_pins(self) -> Self:
        pins, wanted = self.pins, PINS[self.kind]
        if stray := pins.keys() - set(wanted):
            raise BadKey(min(stray), f"{self.title} has no such pin, only {', '.join(wanted)}")
        if self.kind == "uart" and len(pins) == 1:
            raise BadKey(min(pins), "give both tx_pin and rx_pin, or neither")
        if self.kind != "uart" and len(pins) < len(wanted):
            raise BadKey(self.kind, f"needs {', '.join(wanted[:-1])} and {wanted[-1]}")
        keys: dict[int, str] = {}
        for key, pin in pins.items():
            if keys.setdefault(pin, key) != key:
                raise BadKey(key, f"must differ from {keys[pin]}")
        return self

    def settings(self, product: Product | None = None) -> Message:
        """For the board, with the defaults that depend on the part."""
        told: Message = {"baud": (product and product.baud) or _USUAL_BAUDS[self.kind]}
        if self.kind == "i2c" and product:
            told["address"] = product.addresses[0]
        return told | self.model_dump()


class RadioLine(Line):
    kiss: bool | None = None
    callsigns: str | None = None  # FROM:TO, for an AX.25 header on each frame

    @field_validator("callsigns")
    @classmethod
    def _are_callsigns(cls, callsigns: str) -> str:
        ui_header(callsigns, [], "must be")
        return callsigns

    @model_validator(mode="after")
    def _callsigns_go_to_a_tnc(self) -> Self:
        if self.callsigns and not self.kiss:
            raise BadKey("callsigns", "needs kiss = true")
        return self

    def settings(self, product: Product | None = None) -> Message:
        header = {"ax25_header": ui_header(self.callsigns, [], "")} if self.callsigns else {}
        return super().settings(product) | header


class PartLine(Line):
    """Its `baud` is by default the part's own; on a bus it is the clock."""

    i2c: _Number | None = None
    spi: _Number | None = None
    sda_pin: _Pin | None = None
    scl_pin: _Pin | None = None
    sck_pin: _Pin | None = None
    mosi_pin: _Pin | None = None
    miso_pin: _Pin | None = None
    cs_pin: _Pin | None = None
    address: int | None = None
    baud: Annotated[int, Field(ge=9600, le=4_000_000)] | None = None

    def check_suits(self, product: Product) -> None:
        if (self.kind in BUSES) != bool(product.addresses):
            kinds = "i2c or spi" if product.addresses else "uart or pio"
            raise BadKey(self.kind, f"the {product.title} goes on {kinds}")
        if self.address is not None and self.kind != "i2c":
            raise BadKey("address", "only a part on I2C has one")
        if self.address not in (None, *product.addresses):
            known = ", ".join(f"0x{address:X}" for address in product.addresses)
            raise BadKey("address", f"the {product.title} can be at {known}")
        if self.kind in BUSES and (self.baud or 0) > _USUAL_BAUDS[self.kind]:
            most = _USUAL_BAUDS[self.kind]
            raise BadKey("baud", f"the clock of {TITLES[self.kind]} may be at most {most}")
