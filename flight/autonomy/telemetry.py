"""Fills the periodic packets, in the dictionary's order."""

import math
import struct

from flight import flags
from flight.autonomy.succession import Succession
from flight.autonomy.supervisor import Supervisor
from flight.comms.crosslink import Crosslink
from flight.comms.downlink import Downlink
from flight.comms.uplink import Uplink
from flight.compat import Final
from flight.drivers.mai400.driver import Mai400
from flight.drivers.readings import Readings
from flight.guidance.pointing import Pointing
from flight.maths.vector import scale
from flight.navigation.attitude import AttitudeFilter
from flight.navigation.orbit import Orbit
from flight.wire import dictionary
from flight.wire.codec import Codec, Packer
from flight.wire.dictionary import ATTITUDE, MANIFEST, STATUS

MANIFEST_PERIOD_S: Final = 60

_ARCMIN_PER_RAD: Final = 10800.0 / math.pi
_U16: Final = 0xFFFF
_ATTITUDE: Final = Codec(ATTITUDE.layout)
_STATUS: Final = Codec(STATUS.layout)


class AttitudeReport:
    def __init__(
        self,
        downlink: Downlink,
        supervisor: Supervisor,
        succession: Succession,
        wanted: Pointing,
        estimate: AttitudeFilter,
        unit: Mai400,
    ) -> None:
        self._downlink = downlink
        self._supervisor = supervisor
        self._succession = succession
        self._wanted = wanted
        self._estimate = estimate
        self._unit = unit

    def send(self, other_flags: int) -> None:
        wanted, estimate, unit = self._wanted, self._estimate, self._unit
        supervisor, succession = self._supervisor, self._succession
        body = Packer(_ATTITUDE).integer(supervisor.mode).integer(succession.leader)
        body.integer(
            other_flags
            | wanted.flags
            | supervisor.flags
            | unit.flags()
            | (flags.LEADING if succession.is_leading() else 0)
            | (flags.RELAYING if succession.is_relaying() else 0)
        )
        body.quaternion(wanted.attitude).quaternion(estimate.attitude)
        body.vector(wanted.rate).vector(estimate.rate)
        body.number(supervisor.error() * _ARCMIN_PER_RAD)
        body.integer(unit.x.rpm).integer(unit.y.rpm).integer(unit.z.rpm)
        body.integer(unit.x.command_rpm).integer(unit.y.command_rpm).integer(unit.z.command_rpm)
        body.vector(scale(unit.torque, 1000.0))
        self._downlink.send(ATTITUDE, body.finish())


class StatusReport:
    def __init__(
        self,
        downlink: Downlink,
        uplink: Uplink,
        crosslink: Crosslink,
        succession: Succession,
        supervisor: Supervisor,
        readings: Readings,
        estimate: AttitudeFilter,
        unit: Mai400,
    ) -> None:
        self._downlink = downlink
        self._uplink = uplink
        self._crosslink = crosslink
        self._succession = succession
        self._supervisor = supervisor
        self._readings = readings
        self._estimate = estimate
        self._unit = unit

    def send(self, orbit: Orbit) -> None:
        succession, unit = self._succession, self._unit
        body = Packer(_STATUS).vector(orbit.position).vector(orbit.velocity)
        body.vector(self._estimate.bias).vector(unit.dipole)
        body.number(succession.silence_ms() / 1000).integer(succession.hops)
        body.integer(succession.received & _U16).integer(self._crosslink.rejected & _U16)
        body.integer(unit.frames & _U16).integer(unit.deframer.damaged & _U16)
        body.integer(unit.refused & _U16).integer(self._readings.rejected & _U16)
        body.integer(self._supervisor.exceptions & _U16)
        body.integer(self._uplink.rejected & _U16).integer(self._uplink.counter)
        self._downlink.send(STATUS, body.finish())


class ManifestReport:
    def __init__(self, downlink: Downlink) -> None:
        self._downlink = downlink
        crc = dictionary.fingerprint(
            dictionary.TELEMETRY, dictionary.ENUMERATIONS, dictionary.bit_fields()
        )
        self._body = struct.pack(MANIFEST.layout, crc, 1000, 1000, 0, 0, 1000 * MANIFEST_PERIOD_S)

    def send(self) -> None:
        self._downlink.send(MANIFEST, self._body)
