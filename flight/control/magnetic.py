"""The coils' two jobs: stopping a tumble, and unloading the wheels."""

from flight.compat import Final, Vec3
from flight.drivers.mai400.commands import MAX_DIPOLE
from flight.maths.vector import clamp, cross, dot, scale, shrink_to

# Both gains are a few times the orbit rate. The coils give no torque along the field, so they have
# to wait for the orbit to turn it; a higher gain only locks the momentum onto the field line.
_DETUMBLE_GAIN: Final = 0.006  # 1/s
_UNLOADING_GAIN: Final = 0.003  # 1/s


def detumbling_dipole(field: Vec3, field_rate: Vec3, inertia: float) -> Vec3:
    """B-dot. Clamping each coil alone still takes energy out, and takes it faster."""
    x, y, z = scale(field_rate, -_DETUMBLE_GAIN * inertia / dot(field, field))
    return (clamp(x, MAX_DIPOLE), clamp(y, MAX_DIPOLE), clamp(z, MAX_DIPOLE))


def unloading_dipole(field: Vec3, momentum: Vec3) -> Vec3:
    """Gives a torque against the part of the momentum that lies across the field."""
    return shrink_to(scale(cross(momentum, field), _UNLOADING_GAIN / dot(field, field)), MAX_DIPOLE)
