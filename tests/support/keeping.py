"""Close formations to fly, and what came of flying them."""

from types import SimpleNamespace

import polars as pl

from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario import parse_scenario

CIRCLE = {"kind": "free-ellipse", "radius_m": [100], "per_ring": 3}


def pearls(*along_m):
    return {"kind": "string-of-pearls", "along_track_km": [place / 1000 for place in along_m]}


def kept(formation=CIRCLE, keeping=None, **keys):
    keeping = {"enabled": True, "settle_s": 0} | (keeping or {})
    usual = {"settle_s": 0, "target": {"kind": "own-nadir"}}
    return parse_scenario(usual | {"formation": formation, "keeping": keeping} | keys)


def move(**keys):
    return {"do": "reconfigure"} | keys


class _Events(Attachment):
    def __init__(self):
        self.heard = []

    def hear(self, packets, events):
        self.heard += events


def flown(scenario, folder, *attachments, key=None):
    events = _Events()
    summary = fly(scenario, folder, attachments=[events, *attachments], key=key)
    assert summary["status"] == "complete", summary["failure"]
    assert not [event for event in events.heard if event["event"] == "exception"]
    table = pl.read_csv(folder / "keeping.csv")

    def column(name, sat):
        """Indexed by second."""
        return table.filter(sat=sat)[name].to_numpy()

    def heard(name):
        return [event for event in events.heard if event["event"] == name]

    keeping = summary["keeping"]
    return SimpleNamespace(
        summary=summary,
        keeping=keeping,
        table=table,
        column=column,
        heard=heard,
        spent=[one["dv_m_s"] for one in keeping["satellites"]],
        closest_m=keeping["closest_approach"]["distance_m"],
    )
