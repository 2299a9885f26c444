"""[board]: how a flight computer is wired."""

from typing import Self

from pydantic import Field, model_validator

from sim.tables.section import BadKey, Section


class Uart(Section):
    """Without pins, it has the board's usual ones: GP4 and GP5 for UART 1 of a Pico."""

    uart: int = Field(default=1, ge=0, le=15)
    tx_pin: int | None = Field(default=None, ge=0, le=255)
    rx_pin: int | None = Field(default=None, ge=0, le=255)
    baud: int = Field(default=115_200, ge=9600, le=4_000_000)

    @model_validator(mode="after")
    def _has_two_pins_or_none(self) -> Self:
        if (self.tx_pin is None) != (self.rx_pin is None):
            given = "rx_pin" if self.tx_pin is None else "tx_pin"
            raise BadKey(given, "give both tx_pin and rx_pin, or neither")
        if self.tx_pin is not None and self.tx_pin == self.rx_pin:
            raise BadKey("rx_pin", "must differ from tx_pin")
        return self


class Board(Section):
    watchdog_s: float = Field(default=2.0, ge=1, le=8)  # an RP2040's stops at 8.3 s
    wheel: Uart = Uart()
    link: Uart | None = None  # to the host, in place of the console
    sensors: Uart | None = None
    crosslink: Uart | None = None
    radio: Uart | None = None
    thruster: Uart | None = None

    @model_validator(mode="after")
    def _uarts_differ(self) -> Self:
        users: dict[int, str] = {}
        for name, line in self:
            if isinstance(line, Uart) and users.setdefault(line.uart, name) != name:
                reason = f"UART {line.uart} is taken by board.{users[line.uart]}"
                raise BadKey((name, "uart"), reason)
        return self
