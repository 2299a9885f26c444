"""Builds a satellite's bought parts."""

from sim.devices.noise import Noise
from sim.devices.parts.lsm6dsox import Lsm6dsox
from sim.devices.parts.model import OnBus, PartModel
from sim.devices.parts.novatel import Novatel
from sim.devices.parts.nsp import CoilDriver, SimulatedNspWheels
from sim.devices.parts.rm3100 import Rm3100
from sim.devices.parts.stim300 import Stim300
from sim.devices.parts.ubx import Ublox
from sim.devices.sensors.model import Scene
from sim.devices.sensors.suite import SensorSuite
from sim.devices.wheel_unit import WheelUnit
from sim.tables.vehicle import Vehicle


def fit_parts(
    vehicle: Vehicle, scene: Scene, suite: SensorSuite, unit: WheelUnit, noise: Noise
) -> dict[str, PartModel]:
    """By the name of each one's port. They speak for the suite's sensors, flaws and all."""
    chosen = vehicle.parts
    parts: dict[str, PartModel] = {}
    if chosen.gnss == "ubx":
        parts["gnss"] = Ublox(vehicle.sensors, scene, suite.gnss, noise)
    elif chosen.gnss == "novatel":
        parts["gnss"] = Novatel(vehicle.sensors, scene, suite.gnss, noise)
    if chosen.gyro == "stim300":
        parts["gyro"] = Stim300(scene.body, suite.gyro)
    elif chosen.gyro == "lsm6dsox":
        parts["gyro"] = OnBus(Lsm6dsox(scene.body, suite.gyro, noise))
    if chosen.magnetometer == "rm3100":
        parts["magnetometer"] = OnBus(Rm3100(scene, suite.coarse))
    if isinstance(unit, SimulatedNspWheels):
        parts["coils"] = CoilDriver(unit)
    return parts
