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
from flight.wire.dictionary import (
    ATTITUDE,
    ESTIMATE,
    FINGERPRINT,
    HAIL,
    MANIFEST,
    SATURATION,
    STATUS,
    WHEELS,
)

_LONGEST_SATURATION_S: Final = 30  # in one packet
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
        self._saturation = 0  # flags, since the last attitude packet
        self._saturated = 0  # a bit for each wheel, since the last packet that has them
        self._saturated_s = 0  # in a row, and not yet told
        self.are_separate = unit.are_separate

    def watch(self) -> None:
        """Once a second, before the attitude packet."""
        allocator = self._allocator
        if allocator.saturation and self._downlink.is_thinned(ATTITUDE):
            self._saturated_s += 1
        has_ended = self._saturated_s > 0 and not allocator.saturation
        if has_ended or self._saturated_s == _LONGEST_SATURATION_S:
            self._downlink.send_now(SATURATION, struct.pack(SATURATION.layout, self._saturated_s))
            self._saturated_s = 0
        self._saturation |= allocator.saturation
        self._saturated |= allocator.saturated_wheels
        allocator.saturation = allocator.saturated_wheels = 0

    def flags(self) -> int:
        """Since the last call."""
        found = self._saturation | (flags.WHEEL_SILENT if self._unit.is_silent() else 0)
        self._saturation = 0
        if self.are_separate:
            return found | flags.SEPARATE_WHEELS
        saturated, self._saturated = self._saturated, 0
        return found | self._failed() * flags.WHEEL_X_FAILED | saturated * flags.WHEEL_X_SATURATED

    def _failed(self) -> int:
        bits = 0
        for wheel in self._allocator.wheels:
            if wheel.failed:
                bits |= 1 << wheel.index
        return bits

    def fill_in(self, attitude: Packer) -> None:
        self._add_speeds(attitude, 3, 0 if self.are_separate else 3)
        attitude.vector(scale(self._allocator.torque, 1000.0))

    def send(self) -> None:
        if not self.are_separate or self._downlink.skips(WHEELS):
            return
        count = len(self._unit.names)
        unread = 0x3F if self._unit.is_silent() else 0x3F >> count << count
        body = Packer(_WHEELS).integer(
            self._failed() << flags.FAILED_SHIFT
            | self._saturated << flags.SATURATED_SHIFT
            | unread << flags.UNREAD_SHIFT
        )
        self._saturated = 0
        self._add_speeds(body, 6, count)
        self._downlink.send_now(WHEELS, body.finish())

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
        self._wheels.watch()
        if self._downlink.skips(ATTITUDE):
            return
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
        self._downlink.send_now(ATTITUDE, body.finish())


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
        self._is_hailed = False
        uplink.readers[HAIL.apid] = self._hear_hail

    def _hear_hail(self, frame: bytes) -> None:
        self._is_hailed = True

    def send(self, orbit: Orbit) -> None:
        if self._downlink.skips(STATUS) and not self._is_hailed:
            return
        self._is_hailed = False
        succession, unit = self._succession, self._unit
        body = Packer(_STATUS).vector(orbit.position).vector(orbit.velocity)
        body.vector(self._estimate.bias).vector(unit.dipole)
        body.number(succession.silence_ms() / 1000).integer(succession.hops)
        body.integer(succession.received & _U16).integer(self._crosslink.rejected & _U16)
        body.integer(unit.frames & _U16).integer(unit.deframer.damaged & _U16)
        body.integer(unit.refused & _U16).integer(self._readings.rejected & _U16)
        body.integer(self._supervisor.exceptions & _U16)
        body.integer(self._uplink.rejected & _U16).integer(self._uplink.counter)
        self._downlink.send_now(STATUS, body.finish())


def send_estimate(downlink: Downlink, attitude_filter: AttitudeFilter) -> None:
    if downlink.skips(ESTIMATE):
        return
    body = Packer(_ESTIMATE)
    is_known = attitude_filter.estimate.known
    body.vector(scale(attitude_filter.sigma(), _ARCMIN_PER_RAD) if is_known else NOT_ESTIMATED)
    body.vector(scale(attitude_filter.outside_torque(), 1e6)).vector(attitude_filter.gyro_scale())
    downlink.send_now(ESTIMATE, body.vector(scale(attitude_filter.field_bias(), 1e9)).finish())


class ManifestReport:
    def __init__(self, downlink: Downlink, has_separate_wheels: bool) -> None:
        self._downlink = downlink
        self._has_separate_wheels = has_separate_wheels

    def send(self) -> None:
        if not self._downlink.skips(MANIFEST):
            self.send_now()

    def send_now(self) -> None:
        period_s = self._downlink.period_s
        wheels_s = period_s("wheels") if self._has_separate_wheels else 0
        periods_s = [period_s("attitude"), period_s("status"), period_s("estimate")]
        periods_ms = [1000 * period for period in periods_s + [wheels_s, period_s("manifest")]]
        self._downlink.send_now(MANIFEST, struct.pack(MANIFEST.layout, FINGERPRINT, *periods_ms))
