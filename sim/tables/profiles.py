"""What real boards have, by MicroPython's sources for each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from sim.tables.section import BadKey
from sim.tables.wiring import TITLES, Line

Function = Callable[[str, int, int], bool]  # whether a pin's key, of that unit, may be that GPIO


@dataclass(frozen=True)
class Profile:
    title: str
    arch: str
    heap_bytes: int
    flash_bytes: int  # of its file system
    block_bytes: int
    pins: tuple[int, ...]  # the GPIOs that are brought out; none if a UART's are fixed
    units: Mapping[str, tuple[int, ...]]  # the numbers of each kind of line
    usual_uart_pins: Mapping[int, tuple[int, int]]
    has_function: Function

    def pins_of(self, line: Line) -> dict[str, int]:
        usual = self.usual_uart_pins.get(line.number, ())
        return line.pins or dict(zip(("tx_pin", "rx_pin"), usual, strict=False))

    def check(self, line: Line) -> None:
        numbers = self.units.get(line.kind, ())
        if line.number not in numbers:
            has = f"only {_listed(numbers)}" if numbers else f"no {TITLES[line.kind]} for this"
            more = "; pio = 0 to 5 are further ports" if "pio" in self.units else ""
            reason = f"the {self.title} has no {line.title}: {has}"
            raise BadKey(line.kind, reason + (more if line.kind == "uart" else ""))
        for key, pin in line.pins.items():
            if not self.pins:
                raise BadKey(key, f"the pins of a {self.title}'s UARTs are fixed, so give none")
            if pin not in self.pins:
                raise BadKey(key, f"the {self.title} has no pin GP{pin} to spare")
            if line.kind != "pio" and not self.has_function(key, line.number, pin):
                able = [one for one in self.pins if self.has_function(key, line.number, one)]
                role = f"{key.removesuffix('_pin').upper()} of {line.title}"
                raise BadKey(
                    key, f"GP{pin} cannot be {role} on the {self.title}; {_listed(able)} can"
                )


def _listed(numbers: list[int] | tuple[int, ...]) -> str:
    return f"{', '.join(map(str, numbers[:-1]))} and {numbers[-1]}"


def _on_rp2(key: str, unit: int, pin: int, uart_period: int) -> bool:
    uart, i2c, spi = (pin + 4) // 8 % 2, pin // 2 % 2, pin // 8 % 2
    return {
        "tx_pin": (uart, pin % uart_period) == (unit, 0),
        "rx_pin": (uart, pin % uart_period) == (unit, 1),
        "sda_pin": (i2c, pin % 2) == (unit, 0),
        "scl_pin": (i2c, pin % 2) == (unit, 1),
        "miso_pin": (spi, pin % 4) == (unit, 0),
        "sck_pin": (spi, pin % 4) == (unit, 2),
        "mosi_pin": (spi, pin % 4) == (unit, 3),
        "cs_pin": True,
    }[key]


_PICO_PINS = (*range(23), 26, 27, 28)
_PICO_UNITS = {"uart": (0, 1), "i2c": (0, 1), "spi": (0, 1)}
_PICO_UARTS = {0: (0, 1), 1: (4, 5)}
_ESP32_PINS = (0, 2, 4, 5, *range(12, 20), 21, 22, 23, 25, 26, 27, *range(32, 37), 39)

PROFILES = {
    "pico2": Profile(
        "Pico 2", "armv7emsp", 497_000, 3072 * 1024, 4096, _PICO_PINS,
        _PICO_UNITS | {"pio": tuple(range(6))}, _PICO_UARTS,
        lambda key, unit, pin: _on_rp2(key, unit, pin, 2),
    ),
    "pico": Profile(
        "Pico", "armv6m", 233_000, 1408 * 1024, 4096, _PICO_PINS, _PICO_UNITS, _PICO_UARTS,
        lambda key, unit, pin: _on_rp2(key, unit, pin, 4),
    ),
    "pyboard": Profile(
        "pyboard", "armv7emsp", 102_000, 112 * 1024, 512, (), {"uart": (1, 2, 3, 4, 6)}, {},
        lambda key, unit, pin: False,
    ),
    "esp32": Profile(
        "ESP32", "xtensawin", 166_000, 2048 * 1024, 4096, _ESP32_PINS,
        {"uart": (1, 2), "i2c": (0, 1), "spi": (1, 2)}, {},
        lambda key, unit, pin: pin < 34 or key in ("rx_pin", "miso_pin"),  # the rest only read
    ),
}  # fmt: skip
