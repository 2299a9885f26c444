"""What the loop needs of a wheel unit, simulated or real."""

from flight.compat import Vec3, mypyc_attr
from flight.maths.vector import ZERO


@mypyc_attr(allow_interpreted_subclasses=True)
class WheelUnit:
    def __init__(self, count: int = 3) -> None:
        # After `step`: what acts on the body at the end of the cycle.
        self.rpm = [0.0] * count
        self.dipole = ZERO  # A·m²

    def fastest_rpm(self) -> float:
        fastest = 0.0
        for rpm in self.rpm:
            fastest = max(fastest, abs(rpm))
        return fastest

    def transmit(self) -> bytes:
        """The bytes that it has sent since the last cycle."""
        raise NotImplementedError

    def receive(self, data: bytes) -> None:
        raise NotImplementedError

    def step(self) -> None:
        """Lets one cycle pass."""
        raise NotImplementedError

    def sense(self, field_body: Vec3, sun_body: Vec3) -> None:
        """Once a second, what its own sensors would see. The Sun is zero in eclipse."""
