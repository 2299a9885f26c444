"""The parts of the flight software, wired together."""

from flight.commanding.store import Medium, Store
from flight.commanding.uplink import Uplink
from flight.compat import Message
from flight.config import Config
from flight.control.pilot import Pilot
from flight.devices.mai400.driver import Mai400
from flight.devices.sensors import Sensors
from flight.guidance.guide import Guide
from flight.guidance.target import read_target
from flight.link.auth import Signer
from flight.link.crosslink import Crosslink
from flight.link.downlink import Downlink
from flight.link.packets import PacketMaker
from flight.link.port import Ports
from flight.navigation.knowledge import Knowledge
from flight.navigation.orbit import Orbit
from flight.supervisor import Supervisor


class Parts:
    def __init__(self, configuration: Message, ports: Ports, medium: Medium) -> None:
        self.ports = ports
        self.store = store = Store(medium)
        self.boots: int = store.state.get("boots", 0) + 1
        store.state["boots"] = self.boots
        store.save()

        # What the ground has commanded outlives a reboot, and overrides the configuration.
        values = configuration.copy()
        values.update(store.state.setdefault("settings", {}))
        self.config = config = Config(values)

        self.knowledge = knowledge = Knowledge(config)
        clock = knowledge.clock
        self.downlink = downlink = Downlink(ports.radio, PacketMaker(config.sat, self.boots), clock)
        self.uplink = Uplink(config.sat, ports.radio, Signer(config.key), store, clock, downlink)
        target = read_target(values["target"], values["target"].get("time_ms", 0))
        reference = Orbit(knowledge.earth)
        self.link = Crosslink(config, ports.crosslink, clock, downlink, reference, target)
        self.sensors = Sensors(ports.sensors, knowledge)
        self.unit = Mai400(ports.wheel, downlink, config)
        self.guide = Guide(knowledge.earth, knowledge.orbit)
        self.pilot = Pilot(config, knowledge.filter, self.sensors, self.guide, self.unit)
        self.supervisor = Supervisor(
            knowledge, self.guide, self.link, self.unit, downlink, config.unit_closes_loop
        )
        self.supervisor.order = values.get("order", 0)

    def remember(self, name: str, value: object) -> None:
        """Changes a setting for this boot and, once the store is saved, for later ones."""
        self.config.values[name] = self.store.state["settings"][name] = value
