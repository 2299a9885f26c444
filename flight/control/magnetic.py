"""The coils' two jobs: stopping a tumble, and unloading the wheels."""

from flight.compat import Final, Vec3
from flight.maths.vector import clamp, cross, dot, scale, shrink_to

# Both gains are a few times the orbit rate. The coils give no torque along the field, so they have
# to wait for the orbit to turn it; a higher gain only locks the momentum onto the field line.
_DETUMBLE_GAIN: Final = 0.006  # 1/s
_UNLOADING_GAIN: Final = 0.003  # 1/s


def detumbling_dipole(field: Vec3, rate: Vec3, inertia: float, limit: float) -> Vec3:
    """B-dot, with the field's change from the gyro: two readings a second apart would lag a fast
    tumble by so much that the coils drove it on. Clamping each coil alone still takes energy out.
    """
    x, y, z = scale(cross(rate, field), _DETUMBLE_GAIN * inertia / dot(field, field))
    return (clamp(x, limit), clamp(y, limit), clamp(z, limit))


def unloading_dipole(field: Vec3, excess: Vec3, limit: float) -> Vec3:
    """Gives a torque against the part of the excess momentum that lies across the field."""
    return shrink_to(scale(cross(excess, field), _UNLOADING_GAIN / dot(field, field)), limit)
