"""[formation]: where the followers fly. sim/formation/states.py turns it into orbits."""

from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from sim.tables.leader import Orbit
from sim.tables.section import BadKey, Degrees, Section, keyword, one_of


def _off_the_leader(value: float) -> float:
    if value == 0:
        raise ValueError("0 is the leader's own place, which no follower may cross; leave it out")
    return value


Item = TypeVar("Item")
ListOf = Annotated[
    list[Item], BeforeValidator(lambda given: [given] if type(given) in (int, float) else given)
]
ViewAngle = Annotated[float, Field(gt=-90, lt=90), AfterValidator(_off_the_leader)]
AlongTrack = Annotated[float, Field(ge=-20_000, le=20_000), AfterValidator(_off_the_leader)]
PlaneChange = Annotated[float, Field(ge=-45, le=45)]
Swing = Annotated[float, Field(ge=0, le=1e8)]

_SLOT_KEYS = ("along_m", "radial_m", "radial_phase_deg", "cross_m", "cross_phase_deg")


class FreeEllipse(Section):
    kind: Literal["free-ellipse"] = "free-ellipse"
    boresight_deg: ListOf[Annotated[float, Field(gt=0, lt=90)]] | None = None
    radius_m: ListOf[Annotated[float, Field(gt=0, le=1e8)]] | None = None
    per_ring: int = Field(default=4, ge=1)
    z_ratio: float = Field(default=2.0, ge=-1000, le=1000)

    @classmethod
    def fill_in(cls, table: dict[str, Any]) -> dict[str, Any]:
        return one_of(table, "boresight_deg", "radius_m", [20.0, 40.0])

    @property
    def follower_count(self) -> int:
        return len(self.boresight_deg or self.radius_m or []) * self.per_ring

    @property
    def size_key(self) -> str:
        return "boresight_deg" if self.radius_m is None else "radius_m"


class StringOfPearls(Section):
    kind: Literal["string-of-pearls"] = "string-of-pearls"
    view_zenith_deg: ListOf[ViewAngle] | None = None
    along_track_km: ListOf[AlongTrack] | None = None

    @classmethod
    def fill_in(cls, table: dict[str, Any]) -> dict[str, Any]:
        misr = [-70.5, -60.0, -45.6, -26.1, 26.1, 45.6, 60.0, 70.5]
        return one_of(table, "view_zenith_deg", "along_track_km", misr)

    @property
    def follower_count(self) -> int:
        return len(self.view_zenith_deg or self.along_track_km or [])

    @property
    def size_key(self) -> str:
        return "view_zenith_deg" if self.along_track_km is None else "along_track_km"


class CrossTrackScan(Section):
    kind: Literal["cross-track-scan"] = "cross-track-scan"
    boresight_deg: ListOf[ViewAngle] = Field(default=[-20.0, 20.0, 40.0, 60.0])
    amplitude_km: float = Field(default=1000.0, ge=0, le=100_000)
    phase_deg: ListOf[Degrees] = Field(default=[0.0])

    @model_validator(mode="after")
    def _lists_match(self) -> Self:
        _check_lengths(self, "phase_deg")
        return self

    @property
    def follower_count(self) -> int:
        return len(self.boresight_deg)

    @property
    def size_key(self) -> str:
        return "boresight_deg"


class Analemma(Section):
    kind: Literal["analemma"] = "analemma"
    delta_inclination_deg: ListOf[PlaneChange] = Field(default=[0.0])
    delta_raan_deg: ListOf[PlaneChange] = Field(default=[0.0])
    along_track_km: ListOf[AlongTrack] = Field(default=[])

    @classmethod
    def fill_in(cls, table: dict[str, Any]) -> dict[str, Any]:
        if not table.keys() & {"delta_inclination_deg", "delta_raan_deg"}:
            table = {"delta_inclination_deg": [5.0]} | table
        count = max((len(value) for value in table.values() if isinstance(value, list)), default=1)
        return {"along_track_km": [100.0 * (k + 1) for k in range(count)]} | table

    @model_validator(mode="after")
    def _lists_match(self) -> Self:
        _check_lengths(self, "delta_inclination_deg", "delta_raan_deg", "along_track_km")
        return self

    @property
    def follower_count(self) -> int:
        return max(map(len, (self.delta_inclination_deg, self.delta_raan_deg, self.along_track_km)))

    @property
    def size_key(self) -> str:
        return "along_track_km"


class Slots(Section):
    """Any drift-free figure: each follower's place along the track, and its two swings."""

    kind: Literal["slots"] = "slots"
    along_m: ListOf[Annotated[float, Field(ge=-2e7, le=2e7)]] = Field(default=[0.0])
    radial_m: ListOf[Swing] = Field(default=[0.0])
    radial_phase_deg: ListOf[Degrees] = Field(default=[0.0])
    cross_m: ListOf[Swing] = Field(default=[0.0])
    cross_phase_deg: ListOf[Degrees] = Field(default=[0.0])

    @model_validator(mode="after")
    def _lists_match(self) -> Self:
        _check_lengths(self, *_SLOT_KEYS)
        if not any(self.along_m + self.radial_m + self.cross_m):
            raise BadKey("along_m", "is required, or radial_m: as it is, all are at the origin")
        return self

    @property
    def follower_count(self) -> int:
        return max(len(getattr(self, key)) for key in _SLOT_KEYS)

    @property
    def size_key(self) -> str:
        sizes = ("along_m", "radial_m", "cross_m")
        return max(sizes, key=lambda key: max(map(abs, getattr(self, key)), default=0))


class OwnElements(Section):
    kind: Literal["elements"] = "elements"
    satellite: list[Orbit] = Field(default=[])

    @property
    def follower_count(self) -> int:
        return len(self.satellite)

    @property
    def size_key(self) -> str:
        return "satellite"


def _check_lengths(formation: CrossTrackScan | Analemma | Slots, *keys: str) -> None:
    count = formation.follower_count
    for key in keys:
        if (length := len(getattr(formation, key))) not in (1, count):
            raise BadKey(key, f"has {length} values for {count} followers; give one each, or one")


def _kind(table: Any) -> str:
    if not isinstance(table, dict):
        return str(getattr(table, "kind", "free-ellipse"))
    kinds = (keyword(value) for key, value in table.items() if str(key).lower() == "kind")
    return str(next(kinds, "free-ellipse"))


Formation = Annotated[
    Annotated[FreeEllipse, Tag("free-ellipse")]
    | Annotated[StringOfPearls, Tag("string-of-pearls")]
    | Annotated[CrossTrackScan, Tag("cross-track-scan")]
    | Annotated[Analemma, Tag("analemma")]
    | Annotated[Slots, Tag("slots")]
    | Annotated[OwnElements, Tag("elements")],
    Discriminator(_kind),
]
