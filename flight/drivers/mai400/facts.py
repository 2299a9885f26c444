"""What we know of the MAI-400 less than firmly. With the vendor's document, correct it here.

Grade B: in public drivers for another firmware of the unit. Grade C: our own choice.
The rest of this package is grade A: as in the KubOS driver.
"""

from flight.compat import Final

WHEEL_SPEED_ID: Final = 0x02  # B
WHEEL_SPEED_PAYLOAD: Final = "hhhBBB"  # B: rpm, then an enable for each axis
MAX_RPM: Final = 10000  # B
DIPOLE_ID: Final = 0x04  # B
DIPOLE_PAYLOAD: Final = "hhhBBB"  # C: counts, then an enable for each axis
FORBIDDEN_IDS: Final = (0x58, 0xF0)  # B: firmware programming
QUATERNION_SCALE: Final = 32767.0  # C: mode 9 takes (x, y, z, w), scaled as in telemetry
TESLA_PER_COUNT: Final = 32e-9  # C
POWER_ON_MODE: Final = 1  # C: rate nulling
SELECTORS: Final = 24  # C: the counter's low five bits go round in this many frames
