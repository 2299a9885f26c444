"""One flight cycle: read, estimate, choose the mode, guide, control, write."""

from flight import modes, telemetry
from flight.commanding.handlers import Handlers
from flight.commanding.store import Medium
from flight.compat import Callable, Final, Message
from flight.constants import CYCLES_PER_SECOND
from flight.guidance.target import OWN_NADIR, Target
from flight.link.port import Ports
from flight.parts import Parts

_EARTHS_CENTRE: Final = Target(0, OWN_NADIR, 0.0, 0.0, 0.0)


class Executive:
    """Does no I/O and reads no clock: deliver bytes to the ports, call `cycle`, collect bytes."""

    def __init__(self, configuration: Message, ports: Ports, medium: Medium) -> None:
        self.parts = Parts(configuration, ports, medium)
        self._handlers = Handlers(self.parts)
        self._slot = 0
        self._has_announced_boot = False
        # The stages of each cycle of a second. Work that is due once a second is spread out, so
        # that the cycles cost about the same.
        read, control = ("read", self._read), ("control", self._control)
        self.schedule: list[list[tuple[str, Callable[[], None]]]] = [
            [read, ("broadcast", self._broadcast), control, ("telemetry", self._send_attitude)],
            [read, ("supervise", self._supervise), control],
            [read, ("navigate", self._navigate), control],
            [read, ("guide", self.parts.guide.aim), control, ("telemetry", self._send_status)],
        ]
        if "keeping" in configuration:
            from flight.keeping.role import keeping_stages

            for stages, stage in zip(self.schedule, keeping_stages(self.parts)):
                stages.append(("keep", stage))

    def cycle(self, tick_ms: int) -> None:
        """`tick_ms` is any millisecond counter; it may wrap at 2³⁰. Never raises."""
        self.parts.knowledge.clock.tick(tick_ms)
        for name, stage in self.schedule[self._slot]:
            try:
                stage()
            except Exception as error:
                self.parts.supervisor.contain(name, error)
        self._slot = (self._slot + 1) % CYCLES_PER_SECOND

    def _read(self) -> None:
        parts = self.parts
        parts.sensors.read()
        parts.unit.read()
        parts.link.listen()
        parts.uplink.poll()

    def _broadcast(self) -> None:
        parts = self.parts
        if not self._has_announced_boot:  # by now, a first fix may have set the clock
            self._has_announced_boot = True
            parts.downlink.event("boot", {"boots": parts.boots})
        parts.link.speak(parts.knowledge.orbit)

    def _supervise(self) -> None:
        parts = self.parts
        parts.knowledge.filter.normalise()
        parts.sensors.read_coarse()
        self._handlers.notice_target()
        parts.guide.follow(parts.knowledge.clock.now_ms)  # the mode depends on the present error
        parts.supervisor.choose_mode(parts.pilot.weigh_momentum())
        parts.pilot.manage_momentum(parts.supervisor.mode)

    def _navigate(self) -> None:
        """Works at the last whole second, where a fresh fix and a fresh beacon already are."""
        parts = self.parts
        own, reference = parts.knowledge.orbit, parts.link.reference
        now_ms = parts.knowledge.clock.now_ms
        second_ms = now_ms - now_ms % 1000
        own.advance_to(second_ms)
        reference.advance_to(second_ms)
        if parts.supervisor.mode == modes.NADIR:
            parts.guide.look(own, _EARTHS_CENTRE)
        else:
            parts.guide.look(reference, parts.link.target)

    def _control(self) -> None:
        parts = self.parts
        parts.guide.follow(parts.knowledge.clock.now_ms)
        parts.pilot.steer(parts.supervisor.mode)

    def _send_attitude(self) -> None:
        telemetry.send_attitude(self.parts)

    def _send_status(self) -> None:
        telemetry.send_status(self.parts)
