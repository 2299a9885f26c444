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
from flight.control.allocation import Allocator
from flight.drivers.readings import Readings
from flight.drivers.wheel_unit import WheelUnit
from flight.guidance.pointing import Pointing
from flight.maths.vector import scale
from flight.navigation.estimate import Estimate
from flight.navigation.filter import NOT_ESTIMATED, AttitudeFilter
from flight.navigation.orbit import Orbit
from flight.wire.codec import Codec, Packer
from flight.wire.dictionary import ATTITUDE, ESTIMATE, FINGERPRINT, MANIFEST, STATUS, WHEELS

ESTIMATE_PERIOD_S: Final = 5
MANIFEST_PERIOD_S: Final = 60

_ARCMIN_PER_RAD: Final = 10800.0 / math.pi
_U16: Final = 0xFFFF
_ATTITUDE: Final = Codec(ATTITUDE.layout)
_ESTIMATE: Final = Codec(ESTIMATE.layout)
_WHEELS: Final = Codec(WHEELS.layout)
_STATUS: Final = Codec(STATUS.layout)


class WheelReport:
    """A MAI-400's wheels go in the attitude packet. Separate ones have a packet of their own."""

    def __init__(self, downlink: Downlink, allocator: Allocator, unit: WheelUnit) -> None:
        self._downlink = downlink
        self._allocator = allocator
        self._unit = unit
        self._saturated = 0  # a bit for each wheel, as of the last attitude packet
        self.are_separate = unit.are_separate

    def flags(self) -> int:
        """Since the last call."""
        allocator = self._allocator
        found = allocator.saturation | (flags.WHEEL_SILENT if self._unit.is_silent() else 0)
        self._saturated = allocator.saturated_wheels
        allocator.saturation = allocator.saturated_wheels = 0
        if self.are_separate:
            return found | flags.SEPARATE_WHEELS
        return (
            found
            | self._failed() * flags.WHEEL_X_FAILED
            | self._saturated * flags.WHEEL_X_SATURATED
        )

    def _failed(self) -> int:
        bits, wheels = 0, self._allocator.wheels
        for index in range(len(wheels)):
            bits |= int(wheels[index].failed) << index
        return bits

    def fill_in(self, attitude: Packer) -> None:
        self._add_speeds(attitude, 3, 0 if self.are_separate else 3)
        attitude.vector(scale(self._allocator.torque, 1000.0))

    def send(self) -> None:
        count = len(self._unit.names)
        unread = 0x3F if self._unit.is_silent() else 0x3F >> count << count
        body = Packer(_WHEELS).integer(
            self._failed() << flags.FAILED_SHIFT
            | self._saturated << flags.SATURATED_SHIFT
            | unread << flags.UNREAD_SHIFT
        )
        self._add_speeds(body, 6, count)
        self._downlink.send(WHEELS, body.finish())

    def _add_speeds(self, body: Packer, fields: int, count: int) -> None:
        for index in range(fields):
            body.integer(self._unit.speeds.rpm[index] if index < count else 0)
        for index in range(fields):
            body.integer(self._allocator.commands[index] if index < count else 0)


class AttitudeReport:
    def __init__(
        self,
        downlink: Downlink,
        supervisor: Supervisor,
        succession: Succession,
        wanted: Pointing,
        estimate: Estimate,
        wheels: WheelReport,
    ) -> None:
        self._downlink = downlink
        self._supervisor = supervisor
        self._succession = succession
        self._wanted = wanted
        self._estimate = estimate
        self._wheels = wheels

    def send(self, other_flags: int) -> None:
        wanted, estimate = self._wanted, self._estimate
        supervisor, succession = self._supervisor, self._succession
        body = Packer(_ATTITUDE).integer(supervisor.mode).integer(succession.leader)
        body.integer(
            other_flags
            | wanted.flags
            | supervisor.flags
            | self._wheels.flags()
            | (flags.LEADING if succession.is_leading() else 0)
            | (flags.RELAYING if succession.is_relaying() else 0)
        )
        body.quaternion(wanted.attitude).quaternion(estimate.attitude)
        body.vector(wanted.rate).vector(estimate.rate)
        body.number(wanted.miss * _ARCMIN_PER_RAD)
        self._wheels.fill_in(body)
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
        estimate: Estimate,
        unit: WheelUnit,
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


def send_estimate(downlink: Downlink, attitude_filter: AttitudeFilter) -> None:
    body = Packer(_ESTIMATE)
    is_known = attitude_filter.estimate.known
    body.vector(scale(attitude_filter.sigma(), _ARCMIN_PER_RAD) if is_known else NOT_ESTIMATED)
    body.vector(scale(attitude_filter.outside_torque(), 1e6)).vector(attitude_filter.gyro_scale())
    downlink.send(ESTIMATE, body.vector(scale(attitude_filter.field_bias(), 1e9)).finish())


class ManifestReport:
    def __init__(self, downlink: Downlink, has_separate_wheels: bool) -> None:
        self._downlink = downlink
        periods_s = [1, 1, ESTIMATE_PERIOD_S, int(has_separate_wheels), MANIFEST_PERIOD_S]
        self._body = struct.pack(
            MANIFEST.layout, FINGERPRINT, *[1000 * period for period in periods_s]
        )

    def send(self) -> None:
        self._downlink.send(MANIFEST, self._body)
