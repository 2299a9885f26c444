"""All the sensors of one satellite, and the packets of those that share a port."""

from importlib import import_module

from flight.compat import Final, Vec3
from flight.maths.quaternion import IDENTITY
from flight.wire.codec import Codec, Packer
from flight.wire.dictionary import INERTIAL, TRACKER
from flight.wire.packets import PacketMaker
from sim.devices.noise import Noise
from sim.devices.sensors.coarse import CoarseSensors
from sim.devices.sensors.gnss import Receiver
from sim.devices.sensors.gyro import Gyro
from sim.devices.sensors.model import Scene, SensorModel
from sim.devices.sensors.tracker import StarTracker
from sim.plants.body import RigidBody
from sim.tables.vehicle import Vehicle

_INERTIAL: Final = Codec(INERTIAL.layout)
_TRACKER: Final = Codec(TRACKER.layout)
_NAN: Final = float("nan")
_NO_RATE: Final[Vec3] = (_NAN, _NAN, _NAN)


class SensorSuite:
    def __init__(self, sat: int, vehicle: Vehicle, noise: Noise) -> None:
        spec = vehicle.sensors
        self._maker = PacketMaker(sat)
        self.gyro = Gyro(spec, noise)
        self.trackers = [StarTracker(spec, axis, noise) for axis in spec.trackers]
        self.gnss = Receiver(spec, noise)
        self.coarse = CoarseSensors(spec, vehicle.spacecraft.dipole_limit_a_m2, noise)
        bought = vehicle.parts.sensors
        self._sends_rate = "gyro" not in bought
        self.coarse.sends_field = "magnetometer" not in bought
        self._slow: list[SensorModel] = [] if "gnss" in bought else [self.gnss]
        self._slow.append(self.coarse)
        for name, sheet in sorted((spec.added or {}).items()):
            self._slow.append(import_module(f"sim.devices.sensors.{name}").Model(sheet, noise))

    def fit(self, sensor: SensorModel) -> None:
        self._slow.append(sensor)

    def each_cycle(self, time_ms: int, body: RigidBody) -> bytes:
        trackers = self.trackers
        rate = self.gyro.measure(body) if self._sends_rate and self.gyro.working else _NO_RATE
        has_fix = len(trackers) > 0 and trackers[0].has_fix(body)
        attitude = trackers[0].measure(body) if has_fix else IDENTITY
        fields = Packer(_INERTIAL).vector(rate).quaternion(attitude).integer(int(has_fix))
        data = self._maker.make(INERTIAL, time_ms, fields.finish())
        if len(trackers) > 1 and trackers[1].has_fix(body):
            fields = Packer(_TRACKER).quaternion(trackers[1].measure(body))
            data = data + self._maker.make(TRACKER, time_ms, fields.finish())
        return data

    def each_second(self, time_ms: int, scene: Scene) -> bytes:
        self.gyro.drift()
        for tracker in self.trackers:
            tracker.check_blinding(scene)
        data = b""
        for sensor in self._slow:
            if body := sensor.measure(scene):
                data = data + self._maker.make(sensor.packet, time_ms - sensor.delay_ms, body)
        return data
