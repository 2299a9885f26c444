"""Fills the periodic packets, in the dictionary's order."""

import math

from flight import flags
from flight.codec import Codec, Packer
from flight.compat import Final
from flight.link.dictionary import ATTITUDE, STATUS
from flight.maths.vector import scale
from flight.parts import Parts

_ARCMIN_PER_RAD: Final = 10800.0 / math.pi
_U16: Final = 0xFFFF
_ATTITUDE: Final = Codec(ATTITUDE.layout)
_STATUS: Final = Codec(STATUS.layout)


def send_attitude(parts: Parts) -> None:
    wanted, estimate, unit = parts.guide.pointing, parts.knowledge.filter, parts.unit
    body = Packer(_ATTITUDE)
    body.integer(parts.supervisor.mode).integer(parts.link.leader).integer(_flags(parts))
    body.quaternion(wanted.attitude).quaternion(estimate.attitude)
    body.vector(wanted.rate).vector(estimate.rate)
    body.number(parts.supervisor.error() * _ARCMIN_PER_RAD)
    body.integer(unit.x.rpm).integer(unit.y.rpm).integer(unit.z.rpm)
    body.integer(unit.x.command_rpm).integer(unit.y.command_rpm).integer(unit.z.command_rpm)
    body.vector(scale(unit.torque, 1000.0))
    parts.downlink.send(ATTITUDE, body.finish())


def send_status(parts: Parts) -> None:
    link, unit, orbit = parts.link, parts.unit, parts.knowledge.orbit
    orbit.advance_to(parts.knowledge.clock.now_ms)
    body = Packer(_STATUS).vector(orbit.position).vector(orbit.velocity)
    body.vector(parts.knowledge.filter.bias).vector(unit.dipole)
    body.number(link.silence_ms() / 1000).integer(link.hops)
    body.integer(link.received & _U16).integer(link.rejected & _U16)
    body.integer(unit.frames & _U16).integer(unit.deframer.damaged & _U16)
    body.integer(unit.refused & _U16).integer(parts.sensors.rejected & _U16)
    body.integer(parts.supervisor.exceptions & _U16)
    body.integer(parts.uplink.rejected & _U16).integer(parts.uplink.counter)
    parts.downlink.send(STATUS, body.finish())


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
