"""What every plant offers the loop."""

from flight.compat import Quat, Vec3
from flight.maths.quaternion import IDENTITY
from flight.maths.vector import ZERO


class Craft:
    """One satellite as a plant sees it. Vectors are in GCRF unless their name says otherwise."""

    def __init__(self, position: Vec3, velocity: Vec3) -> None:
        self.position = position
        self.velocity = velocity
        # Set by the loop before each step.
        self.attitude: Quat = IDENTITY
        self.thrust: Vec3 = ZERO  # m/s², held through the step
        # Set by the plant, for the present instant.
        self.torque_body: Vec3 = ZERO  # N·m: every disturbance, but not the coils
        self.field: Vec3 = ZERO  # T
        self.sunlight = 1.0  # the visible share of the Sun's disc


class Sky:
    """What all satellites share at the present instant."""

    def __init__(self) -> None:
        self.itrf_to_gcrf: Quat = IDENTITY
        self.pole: Vec3 = (0.0, 0.0, 1.0)
        self.sun: Vec3 = ZERO  # m, from Earth's centre


class Plant:
    """Moves the satellites. Its crafts and sky describe second `t_s`, from construction on."""

    def __init__(self, crafts: list[Craft], sky: Sky) -> None:
        self.crafts = crafts
        self.sky = sky
        self.t_s = 0

    def advance(self) -> None:
        """Steps one second."""
        raise NotImplementedError

    def surround(self) -> None:
        """Works out again whatever depends on the satellites' attitudes."""
