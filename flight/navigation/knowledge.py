"""Everything the satellite believes about itself, gathered for the parts that act on it."""

from flight.config import Config
from flight.maths.vector import as_matrix
from flight.navigation.attitude import AttitudeFilter
from flight.navigation.clock import Clock
from flight.navigation.earth import Earth
from flight.navigation.orbit import GnssNavigator


class Knowledge:
    def __init__(self, config: Config) -> None:
        self.clock = Clock()
        self.earth = Earth(config.number("flattening"), config.number("j2"))
        self.earth.orient(config.values["earth_epoch_ms"], as_matrix(config.values["itrf_to_gcrf"]))
        self.filter = AttitudeFilter(config)
        self.gnss = GnssNavigator(
            self.earth, config.number("gnss_position_m"), config.number("gnss_velocity_m_s")
        )
        self.orbit = self.gnss.orbit
