"""[parts]: which protocol each part speaks, and what its data sheet says."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from flight.drivers.parts.nsp import HOST
from sim.tables.section import Section, keyword
from sim.tables.sensors import Sensors

OWN = "boresight"
FIRST_NSP_ADDRESS = 0x20
_UNLIMITED = "An antenna; for orbit, no export limit"


@dataclass(frozen=True)
class Product:
    title: str
    port: str
    baud: int = 0  # as it usually comes; 0 for a part on I2C or SPI
    addresses: tuple[int, ...] = ()  # on I2C, the usual one first
    needs: str = ""  # on a bench, or in orbit
    figures: dict[str, float] = field(default_factory=dict)  # the defaults of [sensors] with it


PRODUCTS = {
    "ubx": Product(
        "u-blox receiver, M8 or later", "gnss", baud=38_400, needs=_UNLIMITED,
        figures={"gnss_position_m": 2.5, "gnss_velocity_m_s": 0.05, "gnss_delay_s": 0.12},
    ),
    "novatel": Product(
        "NovAtel OEM7 receiver", "gnss", baud=9600, needs=_UNLIMITED,
        figures={"gnss_position_m": 1.8, "gnss_velocity_m_s": 0.03, "gnss_delay_s": 0.2},
    ),
    "stim300": Product(
        "Safran STIM300 gyro", "gyro", baud=921_600, needs="An RS-422 transceiver",
        figures={
            "gyro_walk_deg_sqrt_h": 0.15, "gyro_bias_deg_h": 250.0, "gyro_drift_deg_h_sqrt_h": 0.3,
        },
    ),
    "lsm6dsox": Product(
        "ST LSM6DSOX gyro", "gyro", addresses=(0x6A, 0x6B),
        figures={
            "gyro_walk_deg_sqrt_h": 0.23, "gyro_bias_deg_h": 3600.0,
            "gyro_drift_deg_h_sqrt_h": 30.0,
        },
    ),
    "rm3100": Product(
        "PNI RM3100 magnetometer", "magnetometer", addresses=(0x20, 0x21, 0x22, 0x23),
        figures={"magnetometer_nt": 15.0},
    ),
    "nsp": Product(
        "NSP wheels, such as Rocket Lab's RW4-12", "wheel", baud=115_200,
        needs="A four-wire RS-485 transceiver",
    ),
}  # fmt: skip


class Parts(Section):
    gnss: Literal["boresight", "ubx", "novatel"] = "boresight"
    gyro: Literal["boresight", "stim300", "lsm6dsox"] = "boresight"
    magnetometer: Literal["boresight", "rm3100"] = "boresight"
    wheels: Literal["boresight", "nsp"] = "boresight"  # with wheels.axes
    nsp_addresses: list[Annotated[int, Field(ge=1, le=255)]] | None = None

    @field_validator("nsp_addresses")
    @classmethod
    def _are_their_own(cls, addresses: list[int]) -> list[int]:
        if len({HOST, *addresses}) <= len(addresses):
            raise ValueError(f"must differ from each other, and from the computer's, 0x{HOST:X}")
        return addresses

    @property
    def sensors(self) -> dict[str, str]:
        """The bought ones, by the name of each one's port."""
        chosen = {"gnss": self.gnss, "gyro": self.gyro, "magnetometer": self.magnetometer}
        return {port: name for port, name in chosen.items() if name != OWN}


def _figures(parts: dict[str, Any]) -> dict[str, float]:
    """From a table that is not yet checked."""
    names = [keyword(name) for name in parts.values() if isinstance(name, str)]
    return {k: v for name in names if name in PRODUCTS for k, v in PRODUCTS[name].figures.items()}


def with_data_sheets(sensors: dict[str, Any], parts: dict[str, Any]) -> dict[str, Any]:
    """[sensors], with the parts' own figures wherever it gives none."""
    given = {str(key).lower() for key in sensors}
    return {key: value for key, value in _figures(parts).items() if key not in given} | sensors


def with_other_parts(
    sensors: dict[str, Any], parts: dict[str, Any], changes: dict[str, Any]
) -> dict[str, Any]:
    """A whole [sensors] table. Figures that are those of the old parts become the new ones'."""
    if not changes:
        return sensors
    plain = Sensors().model_dump()
    old, new = plain | _figures(parts), plain | _figures(parts | changes)
    return sensors | {key: new[key] for key in old if sensors[key] == old[key]}
