"""Spacecraft with flaws, and how well they know their attitude. The validation uses these too."""

import struct

import numpy as np
from scipy.spatial.transform import Rotation

from flight.wire.dictionary import ATTITUDE, ESTIMATE
from flight.wire.packets import HEADER_SIZE, apid_of, sat_of
from sim.run.attachment import Attachment
from sim.scenario import load_scenario, parse_scenario

FLAWS = {
    "tracker 250 ms late": {"sensors": {"tracker_delay_s": 0.25}},
    "GNSS 1 s late": {"sensors": {"gnss_delay_s": 1}},
    "gyro 0.5% and 0.5°, with blinding": {
        "sensors": {
            "gyro_scale_error": 0.005,
            "gyro_misalignment_deg": 0.5,
            "tracker_blinding": True,
        }
    },
    "deadband of 50 rpm": {"wheels": {"deadband_rpm": 50}},
    "wheel lag of 1.5 s": {"wheels": {"lag_s": 1.5}},
}
NO_TRACKER = {"plant": "perturbed", "sensors": {"tracker_axes": []}}
BIASED_FIELD = {"sensors": {"magnetometer_bias_nt": 1000}}
ONE_FOLLOWER = {"formation": {"boresight_deg": [20], "per_ring": 1}}
GROUND_PASS = load_scenario("ground-pass").model_dump(include={"target", "duration_s", "settle_s"})


def changed(name, *changes, **more):
    """A bundled scenario as a table. A change to a table keeps its other keys."""
    table = load_scenario(name).model_dump()
    for change in (*changes, more):
        for key, value in change.items():
            is_table = isinstance(value, dict) and key in table
            table[key] = table[key] | value if is_table else value
    parse_scenario(table)
    return table


class Knowledge(Attachment):
    """Sets each estimate in telemetry against the truth. `errors` and `sigmas` are in arcmin."""

    def __init__(self, from_s=300):
        self.from_s = from_s
        self.rows, self.latest = [], {}

    def before_cycle(self, cluster):
        self.t_s = cluster.t_s
        if cluster.cycle % 4 == 0:
            self.truth = [satellite.body.attitude for satellite in cluster.satellites]

    def hear(self, packets, events):
        for packet in packets:
            apid, sat = apid_of(packet), sat_of(packet)
            if apid == ATTITUDE.apid:
                self.latest[sat] = struct.unpack_from(ATTITUDE.layout, packet, HEADER_SIZE)[7:11]
            elif apid == ESTIMATE.apid and self.t_s >= self.from_s:
                sigmas = struct.unpack_from(ESTIMATE.layout, packet, HEADER_SIZE)[:3]
                self.rows.append((*self.truth[sat], *self.latest[sat], *sigmas))

    def summarise(self, summary):
        true, estimated, self.sigmas = np.split(np.array(self.rows), [4, 8], axis=1)
        turns = Rotation.from_quat(true).inv() * Rotation.from_quat(estimated)
        self.errors = 60 * turns.as_rotvec(degrees=True)


def honesty(watches):
    """On the worst axis: the share of errors within 3σ, and the RMS error over the RMS σ."""
    errors = np.concatenate([watch.errors for watch in watches])
    sigmas = np.concatenate([watch.sigmas for watch in watches])
    ratios = np.sqrt((errors**2).mean(axis=0) / (sigmas**2).mean(axis=0))
    return (np.abs(errors) <= 3 * sigmas).mean(axis=0).min(), ratios.min()
