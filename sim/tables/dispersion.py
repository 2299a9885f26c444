"""[dispersion]: what `boresight campaign` varies from case to case, and the limits it judges by."""

from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from sim.tables.fault import FaultKind
from sim.tables.flight import Flight
from sim.tables.keeping import Keeping
from sim.tables.leader import Orbit
from sim.tables.link import Link
from sim.tables.section import BadKey, Section, Share, UnknownKey
from sim.tables.sensors import Sensors
from sim.tables.spacecraft import Spacecraft
from sim.tables.wheels import Wheels

_TABLES: dict[str, type[Section]] = {
    "leader": Orbit,
    "spacecraft": Spacecraft,
    "wheels": Wheels,
    "sensors": Sensors,
    "flight": Flight,
    "link": Link,
    "keeping": Keeping,
}
_FIELDS = {
    f"{table}.{key}": field
    for table, section in _TABLES.items()
    for key, field in section.model_fields.items()
}
_NUMBERS = [name for name, field in _FIELDS.items() if field.annotation is float]


def _as_pair(given: Any) -> Any:
    return [given, given] if isinstance(given, int | float) else given


def _rising(pair: list[float]) -> list[float]:
    if len(pair) != 2 or pair[0] > pair[1]:
        raise ValueError(f"must be one number, or [lowest, highest], not {pair}")
    return pair


_Number = TypeVar("_Number")
Between = Annotated[list[_Number], BeforeValidator(_as_pair), AfterValidator(_rising)]
_Time = Annotated[float, Field(ge=0, le=1e9)]
_Duration = Annotated[float, Field(gt=0, le=1e9)]
_Rate = Annotated[float, Field(ge=0, le=90)]


class RandomFault(Section):
    kind: FaultKind
    chance: float = Field(default=1.0, ge=0, le=1)
    sat: Annotated[int, Field(ge=0)] | None = None  # None: any
    at_s: Between[_Time] | None = None  # None: any time after settle_s
    duration_s: Between[_Duration] | None = None  # None: for good
    fraction: Between[Share] = Field(default=[0.1, 0.1])

    def unused_keys(self) -> set[str]:
        return set() if self.kind == "serial-noise" else {"fraction"}


class Limits(Section):
    rms_arcmin: float = Field(default=1.0, gt=0)
    max_arcmin: float = Field(default=3.0, gt=0)
    wheel_rpm: float = Field(default=5000.0, gt=0)
    recovery_s: float = Field(default=300.0, gt=0)
    takeover_s: float = Field(default=10.0, gt=0)
    holdover_s: float = Field(default=600.0, ge=0)
    detumble_orbits: float = Field(default=4.0, gt=0, le=100)
    dv_per_orbit_m_s: float = Field(default=0.015, gt=0)
    pass_share: float = Field(default=0.99, ge=0, le=1)


class Dispersion(Section):
    inertia_percent: float = Field(default=0.0, ge=0, le=50)
    principal_axes_deg: float = Field(default=0.0, ge=0, le=180)
    tumble_chance: float = Field(default=0.0, ge=0, le=1)
    tumble_deg_s: Between[_Rate] = Field(default=[0.0, 5.0])
    uniform: dict[str, Between[float]] = Field(default={})
    fault: list[RandomFault] = Field(default=[], max_length=1000)
    limits: Limits = Limits()

    @field_validator("uniform", mode="before")
    @classmethod
    def _by_dotted_key(cls, given: Any) -> Any:
        """TOML reads `link.loss` as a table in a table, and `"link.loss"` as one key."""
        if not isinstance(given, dict):
            raise ValueError("must be a table, with lines such as link.loss = [0, 0.1]")
        ranges = {}
        for name, value in given.items():
            inner = value if isinstance(value, dict) else {"": value}
            for key, between in inner.items():
                dotted = f"{name}.{key}".removesuffix(".").lower()
                if dotted not in _FIELDS:
                    raise UnknownKey(dotted, _NUMBERS)
                if dotted not in _NUMBERS:
                    raise BadKey(dotted, "cannot be dispersed, since it is not always one number")
                if dotted in ranges:
                    raise BadKey(dotted, "given twice")
                ranges[dotted] = between
        return ranges
