"""The crosslink: relays, succession, and healing."""

import numpy as np
import pytest
from support.flights import EachCycle, fault, flown

from flight.guidance.target import GROUND, Target

RING = {"kind": "free-ellipse", "boresight_deg": [20, 40], "per_ring": 2}
AT = 100


def string(*along_track_km):
    return {"kind": "string-of-pearls", "along_track_km": list(along_track_km)}


class Watch(EachCycle):
    """Each cycle's silence (ms) and leader, as each satellite has them."""

    def __init__(self):
        self.silence_ms, self.leaders = [], []
        super().__init__(self.note)

    def note(self, cluster):
        links = [one.computer.executive.topology.succession for one in cluster.satellites]
        self.silence_ms.append([link.silence_ms() for link in links])
        self.leaders.append([link.leader for link in links])


def test_when_the_leader_is_lost_the_next_leads_within_10_s_and_keeps_the_spot():
    watch, lost = Watch(), [fault("satellite-lost", 0, AT)]
    flight = flown(watch, plant="perturbed", formation=RING, fault=lost, duration_s=AT + 610)
    assert (np.array(watch.leaders)[4 * (AT + 10) :, 1:] == 1).all()
    assert flight.errors[AT:, 1:].max() < 3
    assert (flight.modes[AT + 12 :, 1:] == "track").all()


def test_a_cluster_that_never_heard_its_leader_founds_one_and_gives_it_up_later():
    watch, deaf = Watch(), [fault("link-outage", 0, 0, AT)]
    flight = flown(watch, formation=RING, fault=deaf, duration_s=AT + 200)
    assert watch.leaders[4 * 45] == [0, 1, 1, 1, 1]
    assert watch.leaders[-1] == [0] * 5
    assert flight.errors[-1].max() < 3


def test_a_lone_survivor_tracks_a_ground_target_again_after_a_reboot():
    target = {"kind": "ground", "lat_deg": 10, "lon_deg": 110}
    faults = [fault("satellite-lost", 0, 20), fault("reboot", 1, AT)]
    flight = flown(target=target, fault=faults, duration_s=AT + 305)
    assert flight.modes[-1, 1] == "track"
    assert flight.errors[-1, 1] < 3


def test_an_impossible_target_in_a_beacon_is_not_taken_into_the_next_boot():
    def corrupt(cluster):
        link = cluster.satellites[0].computer.executive.topology.succession
        link.target = Target(cluster.time_ms, GROUND, 500.0, 0.0, 0.0)

    flight = flown(EachCycle(corrupt), fault=[fault("reboot", 1, 10)], duration_s=30)
    assert flight.parts(1).crosslink.rejected
    assert not flight.said("target", 1)


def test_succession_skips_the_dead():
    lost = [fault("satellite-lost", sat, AT) for sat in (0, 1, 2)]
    watch = Watch()
    flown(watch, formation=RING, fault=lost, duration_s=AT + 20)
    assert (np.array(watch.leaders)[4 * (AT + 10) :, 3:] == 3).all()


def test_beacons_travel_down_a_chain_and_never_loop():
    flight = flown(formation=string(200, 400, 600, 800), link={"range_km": 250}, duration_s=AT)
    links = [flight.parts(sat).succession for sat in range(5)]
    assert [link.hops for link in links] == [0, 0, 1, 2, 3]
    assert all(link.leader == 0 and link.received <= AT + 1 for link in links)
    assert flight.errors[-20:].max() < 3


@pytest.mark.parametrize("relay", [1, 2])
@pytest.mark.parametrize("at_s", [AT, AT + 0.25, AT + 0.5])
def test_when_a_relay_is_lost_messages_flow_again_within_2_s(relay, at_s):
    watch, lost = Watch(), [fault("satellite-lost", relay, at_s)]
    flown(
        watch, formation=string(150, 200, 350), link={"range_km": 250}, fault=lost, duration_s=130
    )
    assert np.array(watch.silence_ms)[4 * AT :, 3].max() <= 2000


def test_when_a_split_heals_one_leader_remains():
    watch, cut = Watch(), [fault("link-outage", 1, AT, 60)]
    chain = {"formation": string(200, 400, 600, 800), "link": {"range_km": 250}}
    flight = flown(watch, fault=cut, duration_s=AT + 100, **chain)
    assert watch.leaders[4 * (AT + 50)] == [0, 1, 2, 2, 2]
    assert (np.array(watch.leaders)[4 * (AT + 80) :] == 0).all()
    assert flight.errors[AT:].max() < 3


def test_earth_blocks_the_link():
    far = {"formation": string(7000), "target": {"kind": "own-nadir"}, "duration_s": 20}
    for blocks in (True, False):
        flight = flown(link={"range_km": 20000, "earth_blocks": blocks}, **far)
        assert (flight.parts(1).succession.received == 0) == blocks


def test_delay_and_loss_do_not_spoil_the_pointing():
    flight = flown(formation=RING, link={"loss": 0.3, "delay_s": 1.0}, duration_s=900)
    assert flight.errors[AT:].max() < 3
    assert flight.parts(1).succession.received < 890
