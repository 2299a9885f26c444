"""[leader], and each [[formation.satellite]]: one orbit."""

from math import radians
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from flight.constants import EARTH_RADIUS
from sim.astro.elements import Elements, period_s
from sim.tables.file_name import FileName
from sim.tables.section import BadKey, Degrees, Section

MAX_ALTITUDE_KM = 100_000

_FILE_KEYS = {"orbit_file", "orbit_sat"}


def _name_or_number(given: Any) -> Any:
    return str(given) if type(given) is int else given


class Orbit(Section):
    """Osculating elements in GCRF at the epoch. Loading turns an `orbit_file` into elements.

    Read its size from `a_m`: `altitude_km` is not used when `a_km` is given.
    """

    altitude_km: float = Field(default=600.0, le=MAX_ALTITUDE_KM)
    a_km: Annotated[float, Field(le=MAX_ALTITUDE_KM + EARTH_RADIUS // 1e3)] | None = None
    e: float = Field(default=0.0, ge=0, lt=1)
    inclination_deg: float = Field(default=97.8, ge=0, le=180)
    raan_deg: Degrees = 110.0
    argp_deg: Degrees = 0.0
    true_anomaly_deg: Degrees = 0.0
    orbit_file: FileName | None = None
    orbit_sat: Annotated[str, Field(min_length=1), BeforeValidator(_name_or_number)] | None = None

    @classmethod
    def fill_in(cls, table: dict[str, Any]) -> dict[str, Any]:
        if "altitude_km" in table and "a_km" in table:
            raise BadKey("a_km", "give either altitude_km or a_km, not both")
        if "orbit_file" in table and (others := table.keys() - _FILE_KEYS):
            raise BadKey(min(others), "give either orbit_file or elements, not both")
        if "orbit_sat" in table and "orbit_file" not in table:
            raise BadKey("orbit_sat", "chooses a satellite of an orbit_file, and there is none")
        return table

    def unused_keys(self) -> set[str]:
        if self.orbit_file:
            return set(Orbit.model_fields) - _FILE_KEYS
        return set() if self.a_km is None else {"altitude_km"}

    @property
    def a_m(self) -> float:
        if self.orbit_file:
            raise BadKey("orbit_file", "is read by load_scenario and parse_scenario; use one")
        return EARTH_RADIUS + 1e3 * self.altitude_km if self.a_km is None else 1e3 * self.a_km

    @property
    def period_s(self) -> float:
        return period_s(self.a_m)

    @property
    def elements(self) -> Elements:
        angles = self.inclination_deg, self.raan_deg, self.argp_deg, self.true_anomaly_deg
        return Elements(self.a_m, self.e, *map(radians, angles))
