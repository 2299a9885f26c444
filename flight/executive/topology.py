"""All the wiring of the flight software. Each part is given what it reads, and nothing else.

Only the executive holds this object. Nothing here may run in flight: a board may let go of it.
"""

from flight.autonomy.handlers import Handlers
from flight.autonomy.succession import Succession
from flight.autonomy.supervisor import Supervisor
from flight.autonomy.telemetry import AttitudeReport, ManifestReport, StatusReport, WheelReport
from flight.clock import Clock
from flight.comms.crosslink import Crosslink
from flight.comms.downlink import Downlink
from flight.comms.settings import Settings
from flight.comms.store import Medium, Store
from flight.comms.uplink import Uplink
from flight.compat import TYPE_CHECKING, Callable, Final, Message
from flight.config import Config
from flight.control.allocation import Allocator
from flight.control.coils import Coils
from flight.control.pilot import Pilot
from flight.drivers.readings import Readings, Speeds
from flight.drivers.sensors.bus import SensorBus
from flight.drivers.sensors.catalogue import fit_sensors
from flight.drivers.wheel_unit import WheelUnit
from flight.guidance.guide import Guide
from flight.guidance.pointing import Pointing
from flight.job import Job
from flight.maths.vector import as_matrix, as_vector, is_along
from flight.navigation.earth import Earth
from flight.navigation.estimate import Estimate
from flight.navigation.filter import AttitudeFilter
from flight.navigation.navigator import Navigator
from flight.navigation.orbit import Orbit
from flight.wire.auth import Signer
from flight.wire.packets import PacketMaker
from flight.wire.port import Ports

if TYPE_CHECKING:
    from flight.control.law import UserLaw
    from flight.control.sun_guard import SunGuard
    from flight.drivers.parts.part import Parts
    from flight.keeping.keeper import Engine
    from flight.keeping.station import Station
    from flight.relay.playback import Playback

_SMALL_BIAS_DEG_H: Final = 100.0


class Topology:
    def __init__(self, configuration: Message, ports: Ports, medium: Medium) -> None:
        self.store = store = Store(medium)
        self.boots = store.count_boot()
        settings = Settings(configuration, store)
        self.config = config = settings.config
        self.clock = clock = Clock()

        signer = Signer(config.key)
        maker, periods_s = PacketMaker(config.sat, self.boots), config.values.get("periods_s", {})
        self.downlink = downlink = Downlink(ports.radio, maker, clock, periods_s)
        self.uplink = uplink = Uplink(config.sat, ports.radio, signer, store, clock, downlink)
        self.crosslink = crosslink = Crosslink(config.sat, ports.crosslink, signer, clock)
        self.playback = _playback(config, ports, medium, clock, downlink, uplink, crosslink)

        self.readings = readings = Readings()
        self.sensors = SensorBus(ports.sensors, clock, readings)
        for sensor in fit_sensors(config.values["sensors"], readings):
            self.sensors.add(sensor)
        self.unit = unit = _wheel_unit(config, ports, downlink)
        self.parts = _parts(config, ports, readings, downlink)

        self.earth = earth = Earth(config.number("flattening"), config.number("j2"))
        earth.orient(config.values["earth_epoch_ms"], as_matrix(config.values["itrf_to_gcrf"]))
        self.filter = _attitude_filter(config, readings, unit.speeds, store)
        self.estimate = estimate = self.filter.estimate
        self.navigator = navigator = Navigator(
            config, clock, earth, readings, unit.speeds, self.filter
        )
        self.orbit = navigator.gnss.orbit

        self.allocator = allocator = Allocator(config, unit, downlink)
        heaviest = max(config.inertia[0][0], config.inertia[1][1], config.inertia[2][2])
        agility = (allocator.max_momentum / heaviest, allocator.max_torque / heaviest)
        self.guide = Guide(earth, self.orbit, config.vector("payload_axis"), agility)
        wanted = self.guide.pointing
        coils = Coils(config, estimate, navigator.field, allocator, unit)
        law = _user_law(config, downlink)
        guard = _sun_guard(config, estimate, wanted, clock)
        self.pilot = pilot = Pilot(config, estimate, wanted, allocator, coils, unit, law, guard)

        self.succession = succession = Succession(config, crosslink, clock, downlink, Orbit(earth))
        self.supervisor = supervisor = Supervisor(
            config, clock, estimate, navigator.gnss, wanted, succession, unit, allocator, downlink
        )
        self.manifest_report = manifest = ManifestReport(downlink, unit.are_separate)
        self.handlers = Handlers(
            settings, downlink, clock, earth, succession, supervisor, pilot, allocator, unit,
            manifest,
        )  # fmt: skip
        self.handlers.register(uplink)

        self.wheel_report = wheels = WheelReport(downlink, allocator, unit)
        self.attitude_report = AttitudeReport(
            downlink, supervisor, succession, wanted, estimate, wheels
        )
        self.status_report = StatusReport(
            downlink, uplink, crosslink, succession, supervisor, readings, estimate, unit
        )

    # What only some satellites have. Each is imported late, so that the others spare the heap.

    def sighting(self) -> Job | None:
        """With trackers, it only gives a first attitude, to turn a blinded one to the stars by."""
        if self.readings.fixes and "blinding" not in self.config.values:
            return None
        from flight.navigation.first_attitude import FirstAttitude
        from flight.navigation.sightings import Lookout

        lookout = Lookout(
            self.config, self.clock, self.earth, self.orbit, self.readings, self.estimate
        )
        return Job(FirstAttitude(self.config, lookout, self.filter).work)

    def clearing(self) -> Job | None:
        blinding, payload = self.config.values.get("blinding"), self.guide.pointing.payload
        if not blinding:
            return None
        if "plan" not in self.config.values and all(
            is_along(as_vector(a), payload) for a in blinding["axes"]
        ):
            return None  # no roll about the payload's axis would move a tracker
        from flight.guidance.clearance import Clearance

        return Job(Clearance(blinding, self.clock, self.orbit, self.estimate, self.guide).work)

    def keeping(self, ports: Ports) -> list[tuple[int, Callable[[], None]]]:
        """Stages, each with its cycle of a second. Each role loads alone, to spare the heap."""
        if "keeping" not in self.config.values:
            return []
        from flight.keeping.station import Station

        station = Station(self.config, self.store, self.clock)
        stages: list[tuple[int, Callable[[], None]]] = []
        if self.config.sat == 0:
            from flight.keeping.leader import Leader

            leader = Leader(station, self.crosslink, self.downlink)
            self.uplink.handlers.update({"reconfigure": leader.take_part, "abort": leader.abort})
            stages += leader.stages
        if "fuel_m_s" in station.spec:
            from flight.drivers.thrusters import Thrusters
            from flight.keeping.keeper import Engine

            thrusters = Thrusters(station.spec, station.sat, ports.thruster)
            engine = Engine(station, thrusters, self.estimate, self.supervisor.allows_thrust)
            make = self._peer if "seniors" in station.spec else self._follower
            stages += make(station, engine)
        return stages

    def maintenance(self, ports: Ports) -> list[tuple[int, Callable[[], None]]]:
        """Stages, each with its cycle of a second."""
        if "maintenance" not in self.config.values:
            return []
        from flight.maintenance.maintainer import Leadership
        from flight.maintenance.routine import Routine, make_maintainer

        lead = self.succession
        maintainer = make_maintainer(
            self.config.values["maintenance"], self.config.sat, self.navigator.gnss,
            Leadership(lead.reference, lead.is_leading, lead.silence_ms, lead.anchor),
            self.estimate, self.supervisor.allows_thrust, ports.thruster,
            self.earth, self.clock, self.store, self.downlink,
        )  # fmt: skip
        return Routine(maintainer, self.clock, self.guide).stages

    def operations(self, ports: Ports) -> list[tuple[int, Callable[[], None]]]:
        """Stages, each with its cycle of a second."""
        values, sat, clock, downlink = (
            self.config.values,
            self.config.sat,
            self.clock,
            self.downlink,
        )
        if "power" not in values:
            return []
        from flight.operations.battery import Battery
        from flight.operations.routine import Routine

        battery, supervisor = (
            Battery(values["power"], self.readings.charge, self.store, clock, downlink),
            self.supervisor,
        )
        routine = Routine(sat, battery, lambda: supervisor.mode, ports.sensors, clock, downlink)
        if "plan" in values:
            from flight.operations.agenda import Agenda
            from flight.operations.library import Library

            routine.library = library = Library(
                sat, self.store, self.uplink, self.crosslink, downlink
            )
            routine.agenda = Agenda(
                values["plan"], sat, library, battery, self.guide, clock, downlink
            )
            del self.uplink.handlers["target"]  # the plan chooses them
        return routine.stages

    def relay(self, ports: Ports) -> list[tuple[int, Callable[[], None]]]:
        """Stages, each with its cycle of a second."""
        playback = self.playback
        if playback is None:
            return []
        work = playback.work
        return [(1, playback.report), (0, work), (1, work), (2, work), (3, work)]

    def _follower(
        self, station: "Station", engine: "Engine"
    ) -> list[tuple[int, Callable[[], None]]]:
        from flight.drivers.sensors.differential import Driver
        from flight.keeping.follower import Follower, ThrustNews
        from flight.keeping.listener import PlanListener
        from flight.keeping.navigation import RelativeFilter

        receiver, estimate = Driver(), RelativeFilter(station.spec, self.orbit, self.earth)
        self.sensors.add(receiver)
        news = ThrustNews(self.crosslink, station, estimate, self.boots)
        return Follower(
            station, estimate, receiver, self.readings, self.succession.reference, self.earth,
            engine, news, PlanListener(self.crosslink, station), self.downlink,
        ).stages  # fmt: skip

    def _peer(self, station: "Station", engine: "Engine") -> list[tuple[int, Callable[[], None]]]:
        from flight.drivers.sensors.baselines import Driver
        from flight.keeping.peers.bearings import Bearings
        from flight.keeping.peers.estimate import OriginFilter
        from flight.keeping.peers.peer import Peer
        from flight.keeping.peers.reports import Reports

        orbit, earth, spec = self.orbit, self.earth, station.spec
        receiver, estimate = Driver(), OriginFilter(spec, orbit, earth)
        self.sensors.add(receiver)
        reports = Reports(self.crosslink, self.config.satellite_count)
        bearings = Bearings(station, estimate, receiver, reports, self.readings, orbit, earth)
        origin = lookout = listener = None
        if "burden" in spec:
            from flight.keeping.peers.origin import Origin

            origin = Origin()
        if "horizon_s" in spec:
            from flight.keeping.peers.lookout import Lookout

            lookout = Lookout(station, estimate, orbit, earth, self.downlink)
        if station.sat:
            from flight.keeping.listener import PlanListener

            listener = PlanListener(self.crosslink, station)
        return Peer(
            station, estimate, bearings, reports, origin, lookout, orbit, self.succession.reference,
            earth, engine, listener, self.downlink, self.boots,
        ).stages  # fmt: skip


def _playback(
    config: Config,
    ports: Ports,
    medium: Medium,
    clock: Clock,
    downlink: Downlink,
    uplink: Uplink,
    crosslink: Crosslink,
) -> "Playback | None":
    if "radio" not in config.values:
        return None
    from flight.relay.playback import Playback

    spec, port = config.values["radio"], ports.named("transceiver")
    return Playback(spec, config.sat, port, medium, clock, downlink, uplink, crosslink)


def _parts(config: Config, ports: Ports, readings: Readings, downlink: Downlink) -> "Parts | None":
    if "parts" not in config.values:
        return None
    from flight.drivers.parts.part import Parts

    return Parts(config.values["parts"], ports, readings, downlink)


def _wheel_unit(config: Config, ports: Ports, downlink: Downlink) -> WheelUnit:
    if "nsp_addresses" in config.values:
        from flight.drivers.parts.nsp_wheels import NspWheels

        return NspWheels(ports, downlink, config)
    if "wheel_axes" in config.values:
        from flight.drivers.separate_wheels import SeparateWheels

        return SeparateWheels(ports.wheel, downlink, config)
    from flight.drivers.mai400.driver import Mai400

    return Mai400(ports.wheel, downlink, config)


def _attitude_filter(
    config: Config, readings: Readings, speeds: Speeds, store: Store
) -> AttitudeFilter:
    if readings.fixes and config.number("gyro_bias_deg_h") > _SMALL_BIAS_DEG_H:
        from flight.navigation.bias_survey import SurveyingFilter

        return SurveyingFilter(config, readings, speeds, store)
    if readings.fixes:
        from flight.navigation.tracker_filter import TrackerFilter

        return TrackerFilter(config, readings, speeds)
    from flight.navigation.direction_filter import DirectionFilter

    return DirectionFilter(config, readings)


def _user_law(config: Config, downlink: Downlink) -> "UserLaw | None":
    if "law" not in config.values:
        return None
    from flight.control.law import UserLaw

    return UserLaw(config.values["law"], downlink)


def _sun_guard(
    config: Config, estimate: Estimate, wanted: Pointing, clock: Clock
) -> "SunGuard | None":
    if not config.number("sun_keep_out_deg"):
        return None
    from flight.control.sun_guard import SunGuard

    return SunGuard(config, estimate, wanted, clock)
