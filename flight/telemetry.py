"""Fills the periodic packets, in the dictionary's order."""

import math
import struct

from flight import flags
from flight.compat import Final
from flight.link.dictionary import ATTITUDE, STATUS
from flight.parts import Parts

_ARCMIN_PER_RAD: Final = 10800.0 / math.pi
_U16: Final = 0xFFFF


def send_attitude(parts: Parts) -> None:
    wanted, estimate, unit = parts.guide.pointing, parts.knowledge.filter, parts.unit
    q_cmd, q_est, w_cmd, w_est = wanted.attitude, estimate.attitude, wanted.rate, estimate.rate
    torque = unit.torque
    body = struct.pack(
        ATTITUDE.layout,
        parts.supervisor.mode, parts.link.leader, _flags(parts),
        q_cmd[0], q_cmd[1], q_cmd[2], q_cmd[3],
        q_est[0], q_est[1], q_est[2], q_est[3],
        w_cmd[0], w_cmd[1], w_cmd[2],
        w_est[0], w_est[1], w_est[2],
        parts.supervisor.error() * _ARCMIN_PER_RAD,
        unit.x.rpm, unit.y.rpm, unit.z.rpm,
        unit.x.command_rpm, unit.y.command_rpm, unit.z.command_rpm,
        torque[0] * 1000.0, torque[1] * 1000.0, torque[2] * 1000.0,
    )  # fmt: skip
    parts.downlink.send(ATTITUDE, body)


def send_status(parts: Parts) -> None:
    link, unit, orbit = parts.link, parts.unit, parts.knowledge.orbit
    orbit.advance_to(parts.knowledge.clock.now_ms)
    r, v, bias, dipole = orbit.position, orbit.velocity, parts.knowledge.filter.bias, unit.dipole
    body = struct.pack(
        STATUS.layout,
        r[0], r[1], r[2],
        v[0], v[1], v[2],
        bias[0], bias[1], bias[2],
        dipole[0], dipole[1], dipole[2],
        link.silence_ms() / 1000, link.hops, link.received & _U16, link.rejected & _U16,
        unit.frames & _U16, unit.deframer.damaged & _U16, unit.refused & _U16,
        parts.sensors.rejected & _U16, parts.supervisor.exceptions & _U16,
        parts.uplink.rejected & _U16, parts.uplink.counter,
    )  # fmt: skip
    parts.downlink.send(STATUS, body)


def _flags(parts: Parts) -> int:
    return (
        parts.guide.pointing.flags
        | parts.supervisor.flags
        | parts.unit.flags()
        | (flags.UNLOADING if parts.pilot.unloading else 0)
        | (flags.LEADING if parts.link.is_leading() else 0)
        | (flags.RELAYING if parts.link.is_relaying() else 0)
        | (flags.STORE_FAILED if parts.store.failed else 0)
    )
