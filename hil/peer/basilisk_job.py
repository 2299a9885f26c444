"""Basilisk's side of the race, run as a script so that its process loads nothing of ours.

Reads the job as JSON on standard input, and prints its time and pointing error as JSON.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import locationPointing, mrpFeedback, rwMotorTorque
from Basilisk.simulation import (
    gravityEffector,
    reactionWheelStateEffector,
    simpleNav,
    spacecraft,
)
from Basilisk.utilities import SimulationBaseClass, macros, simIncludeRW


class Flight:
    def __init__(self, job: dict[str, Any]) -> None:
        self._job = job
        self._kept: list[Any] = []  # Basilisk holds raw pointers to these
        self._sim = SimulationBaseClass.SimBaseClass()
        task = self._sim.CreateNewTask("cycle", macros.sec2nano(job["cycle_s"]))
        self._sim.CreateNewProcess("cluster").addTask(task)

        # A body on Earth's surface, with μ scaled so that it stays under the leader.
        position, velocity = np.array(job["states"][0])
        shrink = job["earth_radius_m"] / np.linalg.norm(position)
        spot = self._body(
            shrink * position, shrink * velocity, job["mu"] * shrink**3, job["vehicles"][0]
        )
        self._spot_log = self._record(spot.scStateOutMsg)
        spot_navigation = self._navigation(spot)
        self._logs = [
            self._satellite(state, sheet, spot_navigation)
            for state, sheet in zip(job["states"], job["vehicles"], strict=True)
        ]

    def fly(self) -> float:
        """The loop's time, in seconds."""
        self._sim.InitializeSimulation()
        self._sim.ConfigureStopTime(macros.sec2nano(self._job["duration_s"]))
        started = time.perf_counter()
        self._sim.ExecuteSimulation()
        return time.perf_counter() - started

    def errors_arcmin(self) -> Any:
        settled = self._spot_log.times() * macros.NANO2SEC >= self._job["settle_s"]
        errors = []
        for log, sheet in zip(self._logs, self._job["vehicles"], strict=True):
            sigma, payload = log.sigma_BN[settled], sheet["payload_axis"]
            size2 = np.sum(sigma * sigma, axis=1, keepdims=True)
            once = np.cross(sigma, payload)
            turn = 8 * np.cross(sigma, once) + 4 * (1 - size2) * once
            boresight = payload + turn / (1 + size2) ** 2
            sight = (self._spot_log.r_BN_N - log.r_BN_N)[settled]
            across = np.linalg.norm(np.cross(boresight, sight), axis=1)
            errors.append(np.arctan2(across, np.sum(boresight * sight, axis=1)))
        return np.degrees(errors) * 60

    def _add(self, model: Any) -> Any:
        self._sim.AddModelToTask("cycle", model)
        self._kept.append(model)
        return model

    def _record(self, message: Any) -> Any:
        return self._add(message.recorder(macros.sec2nano(1.0)))

    def _body(self, position: Any, velocity: Any, mu: float, sheet: dict[str, Any]) -> Any:
        earth = gravityEffector.GravBodyData()
        earth.planetName, earth.mu, earth.isCentralBody = "earth", mu, True
        body = spacecraft.Spacecraft()
        body.gravField.gravBodies = spacecraft.GravBodyVector([earth])
        body.hub.mHub = sheet["mass_kg"]
        body.hub.IHubPntBc_B = sheet["inertia_kg_m2"]
        body.hub.r_CN_NInit, body.hub.v_CN_NInit = position, velocity
        self._kept.append(earth)
        return self._add(body)

    def _navigation(self, body: Any) -> Any:
        navigation = simpleNav.SimpleNav()
        navigation.scStateInMsg.subscribeTo(body.scStateOutMsg)
        return self._add(navigation)

    def _satellite(self, state: Any, sheet: dict[str, Any], spot_navigation: Any) -> Any:
        factory = simIncludeRW.rwFactory()
        for axis in sheet["wheel_axes"]:
            factory.create(
                "custom", axis, Js=sheet["rotor_inertia_kg_m2"], u_max=sheet["torque_limit_n_m"]
            )
        wheels = self._add(reactionWheelStateEffector.ReactionWheelStateEffector())
        body = self._body(state[0], state[1], self._job["mu"], sheet)
        factory.addToSpacecraft("wheels", wheels, body)
        navigation = self._navigation(body)

        guidance = self._add(locationPointing.locationPointing())
        guidance.pHat_B = sheet["payload_axis"]
        guidance.useBoresightRateDamping = 1
        guidance.scAttInMsg.subscribeTo(navigation.attOutMsg)
        guidance.scTransInMsg.subscribeTo(navigation.transOutMsg)
        guidance.scTargetInMsg.subscribeTo(spot_navigation.transOutMsg)

        inertia = np.array(sheet["inertia_kg_m2"])
        vehicle = messaging.VehicleConfigMsgPayload(ISCPntB_B=inertia.ravel().tolist())
        vehicle_message = messaging.VehicleConfigMsg().write(vehicle)
        wheel_message = factory.getConfigMessage()
        control = self._add(mrpFeedback.mrpFeedback())
        typical, bandwidth = np.trace(inertia) / 3, sheet["bandwidth_rad_s"]
        control.K, control.P, control.Ki = 4 * typical * bandwidth**2, 2 * typical * bandwidth, -1
        control.guidInMsg.subscribeTo(guidance.attGuidOutMsg)
        control.vehConfigInMsg.subscribeTo(vehicle_message)
        control.rwParamsInMsg.subscribeTo(wheel_message)
        control.rwSpeedsInMsg.subscribeTo(wheels.rwSpeedOutMsg)

        motors = self._add(rwMotorTorque.rwMotorTorque())
        motors.controlAxes_B = np.eye(3).ravel().tolist()
        motors.vehControlInMsg.subscribeTo(control.cmdTorqueOutMsg)
        motors.rwParamsInMsg.subscribeTo(wheel_message)
        wheels.rwMotorCmdInMsg.subscribeTo(motors.rwMotorTorqueOutMsg)

        self._kept += [factory, vehicle_message, wheel_message]
        self._record(wheels.rwSpeedOutMsg)
        return self._record(body.scStateOutMsg)


def main() -> None:
    flight = Flight(json.load(sys.stdin))
    loop_s = flight.fly()
    started = time.perf_counter()
    errors = flight.errors_arcmin()
    result = {"loop_s": loop_s, "rms_arcmin": float(np.sqrt(np.mean(errors**2)))}
    print(json.dumps({**result, "scoring_s": time.perf_counter() - started}))


if __name__ == "__main__":
    main()
