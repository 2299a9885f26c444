"""What each command does."""

from flight import modes
from flight.commanding import fields
from flight.compat import Message
from flight.config import TUNABLE
from flight.guidance.target import read_target
from flight.maths.vector import as_matrix, cross, dot, sub
from flight.parts import Parts


class Handlers:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._announced = parts.link.target
        parts.uplink.handlers.update(
            {
                "target": self.set_target,
                "mode": self.set_mode,
                "time": self.set_time,
                "parameter": self.set_parameter,
                "earth": self.orient_earth,
                "reset-wheel": self.reset_wheel,
                "cancel": self.cancel,
            }
        )

    def set_target(self, command: Message) -> None:
        link = self._parts.link
        now_ms = self._parts.knowledge.clock.now_ms
        link.target = read_target(command, max(now_ms, link.target.time_ms + 1))
        self._announce_target()

    def notice_target(self) -> None:
        """Keeps a target that came over the crosslink as if it had been commanded."""
        if self._parts.link.target is not self._announced:
            self._announce_target()
            self._parts.store.save()

    def _announce_target(self) -> None:
        parts = self._parts
        self._announced = parts.link.target
        parts.remember("target", self._announced.message())
        parts.downlink.event("target", self._announced.message())

    def set_mode(self, command: Message) -> None:
        order = modes.ORDERS[fields.choice(command, "mode", sorted(modes.ORDERS))]
        self._parts.supervisor.order = order
        self._parts.remember("order", order)

    def set_time(self, command: Message) -> None:
        """Holds until the next GNSS fix. The wheel unit's clock is set too."""
        time_ms = fields.gps_ms(command, "time_ms")
        self._parts.knowledge.clock.set(time_ms)
        self._parts.unit.set_time(time_ms)

    def set_parameter(self, command: Message) -> None:
        parts = self._parts
        name = fields.choice(command, "name", sorted(TUNABLE))
        low, high = TUNABLE[name]
        parts.remember(name, fields.checked(command.get("value"), name, low, high))
        parts.pilot.configure(parts.config)

    def orient_earth(self, command: Message) -> None:
        epoch_ms = fields.gps_ms(command, "time_ms")
        numbers = fields.numbers(command, "itrf_to_gcrf", 9, -1.0, 1.0)
        rows = [numbers[:3], numbers[3:6], numbers[6:]]
        x, y, z = rotation = as_matrix(rows)
        skew = sub(cross(x, y), z)
        if dot(skew, skew) + abs(dot(x, x) - 1.0) + abs(dot(y, y) - 1.0) + abs(dot(x, y)) > 1e-5:
            raise ValueError("itrf_to_gcrf must be a rotation matrix")
        self._parts.knowledge.earth.orient(epoch_ms, rotation)
        self._parts.remember("earth_epoch_ms", epoch_ms)
        self._parts.remember("itrf_to_gcrf", rows)

    def reset_wheel(self, command: Message) -> None:
        self._parts.unit.reset()

    def cancel(self, command: Message) -> None:
        self._parts.uplink.queue.clear()
