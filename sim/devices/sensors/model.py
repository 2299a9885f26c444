"""What a sensor sees, and what the model of a slow one is."""

from flight.compat import Vec3, mypyc_attr
from flight.constants import EARTH_RATE
from flight.maths.quaternion import rotate_back
from flight.maths.vector import ZERO, sub, unit
from flight.wire.codec import Codec, Packer
from flight.wire.definition import Packet
from sim.plants.body import RigidBody
from sim.plants.plant import Craft, Sky


class Scene:
    """The truth about one satellite. It is kept up to date in place."""

    def __init__(self, body: RigidBody, craft: Craft, sky: Sky) -> None:
        self.body = body
        self.craft = craft
        self.sky = sky
        self.dipole = ZERO  # of the coils, in A·m²

    def in_body(self, vector: Vec3) -> Vec3:
        """From GCRF."""
        return rotate_back(self.body.attitude, vector)

    def earth_fixed(self) -> tuple[Vec3, Vec3]:
        """Its position and velocity in ITRF."""
        r = rotate_back(self.sky.itrf_to_gcrf, self.craft.position)
        v = rotate_back(self.sky.itrf_to_gcrf, self.craft.velocity)
        return r, (v[0] + EARTH_RATE * r[1], v[1] - EARTH_RATE * r[0], v[2])

    def field(self) -> Vec3:
        return self.in_body(self.craft.field)

    def sun(self) -> Vec3:
        """Its direction in body axes, or zero in eclipse."""
        if self.craft.sunlight < 0.5:
            return ZERO
        return self.in_body(unit(sub(self.sky.sun, self.craft.position)))


@mypyc_attr(allow_interpreted_subclasses=True)
class SensorModel:
    """Sends one kind of packet, once a second."""

    def __init__(self, packet: Packet, delay_ms: int = 0) -> None:
        self._codec = Codec(packet.layout)
        self.packet = packet
        self.delay_ms = delay_ms  # the packet is dated this long before it is sent

    def fields(self) -> Packer:
        return Packer(self._codec)

    def measure(self, scene: Scene) -> bytes:
        """The packet's body, or nothing."""
        raise NotImplementedError
