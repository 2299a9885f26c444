"""All the wiring of the flight software. Each part is given what it reads, and nothing else.

Only the executive holds this object.
"""

from flight.autonomy.handlers import Handlers
from flight.autonomy.succession import Succession
from flight.autonomy.supervisor import Supervisor
from flight.autonomy.telemetry import AttitudeReport, ManifestReport, StatusReport
from flight.clock import Clock
from flight.comms.crosslink import Crosslink
from flight.comms.downlink import Downlink
from flight.comms.settings import Settings
from flight.comms.store import Medium, Store
from flight.comms.uplink import Uplink
from flight.compat import Callable, Message
from flight.control.pilot import Pilot
from flight.drivers.mai400.driver import Mai400
from flight.drivers.readings import Readings
from flight.drivers.sensors.bus import SensorBus
from flight.drivers.sensors.catalogue import fit_sensors
from flight.guidance.guide import Guide
from flight.maths.vector import as_matrix
from flight.navigation.earth import Earth
from flight.navigation.navigator import Navigator
from flight.navigation.orbit import Orbit
from flight.wire.auth import Signer
from flight.wire.packets import PacketMaker
from flight.wire.port import Ports


class Topology:
    def __init__(self, configuration: Message, ports: Ports, medium: Medium) -> None:
        self.store = store = Store(medium)
        self.boots = store.count_boot()
        settings = Settings(configuration, store)
        self.config = config = settings.config
        self.clock = clock = Clock()

        signer = Signer(config.key)
        self.downlink = downlink = Downlink(ports.radio, PacketMaker(config.sat, self.boots), clock)
        self.uplink = uplink = Uplink(config.sat, ports.radio, signer, store, clock, downlink)
        self.crosslink = crosslink = Crosslink(config.sat, ports.crosslink, signer, clock)

        self.readings = readings = Readings()
        self.sensors = SensorBus(ports.sensors, clock, readings)
        sheets = {"gnss": {"delay_ms": 0}, "coarse": {"field_t": 0.0, "sun_rad": 0.0}}
        for sensor in fit_sensors(
            {"inertial": {}, "gnss": sheets["gnss"], "coarse": sheets["coarse"]}, readings
        ):
            self.sensors.add(sensor)
        self.unit = unit = Mai400(ports.wheel, downlink, config)

        self.earth = earth = Earth(config.number("flattening"), config.number("j2"))
        earth.orient(config.values["earth_epoch_ms"], as_matrix(config.values["itrf_to_gcrf"]))
        self.navigator = navigator = Navigator(config, clock, earth, readings)
        self.orbit = navigator.gnss.orbit
        estimate = navigator.filter

        self.guide = guide = Guide(earth, self.orbit)
        self.pilot = pilot = Pilot(config, navigator, guide.pointing, unit)

        self.succession = succession = Succession(config, crosslink, clock, downlink, Orbit(earth))
        self.supervisor = supervisor = Supervisor(
            config, clock, estimate, navigator.gnss, guide.pointing, succession, unit, downlink
        )
        self.handlers = Handlers(
            settings, downlink, clock, earth, succession, supervisor, pilot, unit
        )
        self.handlers.register(uplink)
        self.attitude_report = AttitudeReport(
            downlink, supervisor, succession, guide.pointing, estimate, unit
        )
        self.status_report = StatusReport(
            downlink, uplink, crosslink, succession, supervisor, readings, estimate, unit
        )
        self.manifest_report = ManifestReport(downlink)
        self.keeping = self._keeping(ports) if "keeping" in config.values else []

    def _keeping(self, ports: Ports) -> list[Callable[[], None]]:
        """A stage for each cycle of a second. Each side is loaded alone, to spare the heap."""
        from flight.keeping.station import Station

        station = Station(self.config, self.store, self.clock)
        if self.config.sat == 0:
            from flight.keeping.leader import Leader

            leader = Leader(station, self.crosslink, self.downlink)
            self.uplink.handlers["reconfigure"] = leader.take_part
            return leader.stages

        from flight.drivers.sensors.differential import Driver
        from flight.drivers.thrusters import Thrusters
        from flight.keeping.follower import Follower
        from flight.keeping.navigation import RelativeFilter
        from flight.keeping.neighbours import PlanListener, ThrustNews

        receiver = Driver(station.spec["follows"])
        self.sensors.add(receiver)
        relative = RelativeFilter(station.spec, self.orbit, self.earth, receiver.fix, self.readings)
        return Follower(
            station,
            relative,
            self.succession.reference,
            self.earth,
            self.navigator.filter,
            self.supervisor.allows_thrust,
            Thrusters(station.spec, station.sat, ports.thruster),
            ThrustNews(self.crosslink, station, relative, self.boots),
            PlanListener(self.crosslink, station),
            self.downlink,
        ).stages
