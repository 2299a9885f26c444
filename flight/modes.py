"""The modes. `flight.autonomy.transitions` moves between them."""

from flight.compat import Final

DETUMBLE: Final = 0  # B-dot on the coils, wheels stopped
ACQUIRE: Final = 1  # slewing to the target
TRACK: Final = 2
COAST: Final = 3  # tracking on propagated knowledge
NADIR: Final = 4  # looking at Earth's centre
SAFE: Final = 5  # the panel to the Sun
NAMES: Final[tuple[str, ...]] = ("detumble", "acquire", "track", "coast", "nadir", "safe")
