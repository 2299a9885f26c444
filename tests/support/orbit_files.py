"""Orbit files for tests: real TLEs from sgp4's verification set, and one made-up CubeSat."""

import json
import random
from importlib.resources import files

from sim.astro.files.reader import read_orbits

CUBESAT = {
    "OBJECT_NAME": "CUBE 1",
    "OBJECT_ID": "2027-001A",
    "EPOCH": "2027-03-20T12:00:00.000000",
    "MEAN_MOTION": "14.89338871",
    "ECCENTRICITY": ".0012345",
    "INCLINATION": "97.7870",
    "RA_OF_ASC_NODE": "110.0000",
    "ARG_OF_PERICENTER": "80.5000",
    "MEAN_ANOMALY": "9.2500",
    "EPHEMERIS_TYPE": "0",
    "NORAD_CAT_ID": "99001",
    "BSTAR": "-.11606E-4",
}


def with_checksum(line):
    body = line[:68]
    return body + str(sum(int(c) if c.isdigit() else c == "-" for c in body) % 10)


def cubesat_tle(number="99001"):
    first = f"1 {number}U 27001A   27079.50000000 -.00002182  00000-0 -11606-4 0  999"
    second = f"2 {number}  97.7870 110.0000 0012345  80.5000   9.2500 14.89338871  123"
    return f"CUBE 1\n{with_checksum(first)}\n{with_checksum(second)}\n"


def cubesat_omm(notation, **changes):
    fields = {key: value for key, value in (CUBESAT | changes).items() if value is not None}
    if notation == "json":
        return json.dumps([fields], indent=1)
    if notation == "csv":
        return ",".join(fields) + "\n" + ",".join(fields.values()) + "\n"
    if notation == "xml":
        body = "\n".join(f"<{key}>{value}</{key}>" for key, value in fields.items())
        return f'<?xml version="1.0"?>\n<ndm><omm version="2.0"><body>\n{body}\n</body></omm></ndm>'
    return "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{k} = {v}\n" for k, v in fields.items())


def real_tle(number):
    lines = (files("sgp4") / "SGP4-VER.TLE").read_text().splitlines()
    return [line[:69] for line in lines if line[:7] in (f"1 {number:05}", f"2 {number:05}")][:2]


def saved(folder, text, name="orbit.txt"):
    path = folder / name
    path.write_text(text if isinstance(text, str) else "\n".join(text), encoding="utf-8")
    return path


def catalogue(count, notation="tle"):
    """The pieces of a file of made-up satellites, spread over shells in low orbit."""
    draw = random.Random(1)
    yield {"xml": "<ndm>", "json": "[", "csv": ",".join(CUBESAT) + "\n"}.get(notation, "")
    for k in range(1, count + 1):
        inclination, motion = draw.choice([43, 53.05, 70, 97.6]), draw.uniform(15, 15.3)
        node, anomaly = draw.uniform(0, 360), draw.uniform(0, 360)
        if notation == "tle":
            number = f"{'0123456789ABCDEFGHJKLMNPQRSTUVWXYZ'[k // 10000]}{k % 10000:04}"
            second = f"2 {number} {inclination:8.4f} {node:8.4f} 0001234  80.5000 {anomaly:8.4f}"
            first = cubesat_tle(number).splitlines()[1]
            yield f"SAT-{k}\n{first}\n{with_checksum(f'{second} {motion:11.8f}  123')}\n"
            continue
        text = cubesat_omm(
            notation,
            OBJECT_NAME=f"SAT-{k}",
            NORAD_CAT_ID=str(k),
            INCLINATION=str(inclination),
            MEAN_MOTION=f"{motion:.8f}",
            RA_OF_ASC_NODE=f"{node:.4f}",
            MEAN_ANOMALY=f"{anomaly:.4f}",
        )
        yield {
            "xml": text.partition("<ndm>")[2].removesuffix("</ndm>"),
            "json": "," * (k > 1) + text[1:-1],
            "csv": text.partition("\n")[2],
        }.get(notation, text)
    yield {"xml": "</ndm>", "json": "]"}.get(notation, "")


def opm(notation, state_km, manoeuvres=(), **changes):
    """Each manoeuvre is its time, duration, frame and three speeds in km/s."""
    meta = {"OBJECT_NAME": "CUBE 1", "OBJECT_ID": "2027-001A", "CENTER_NAME": "EARTH"}
    meta |= {"REF_FRAME": "GCRF", "TIME_SYSTEM": "UTC", "EPOCH": "2027-03-20T12:00:00"} | changes
    axes = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]
    burn = ["EPOCH_IGNITION", "DURATION", "REF_FRAME", "DV_1", "DV_2", "DV_3"]
    state = {"EPOCH": meta.pop("EPOCH"), **dict(zip(axes, state_km, strict=True))}
    blocks = [("metadata", meta), ("stateVector", state), ("spacecraftParameters", {"MASS": 4})]
    for values in manoeuvres:
        keys = (f"MAN_{key}" for key in burn)
        blocks.append(("maneuverParameters", dict(zip(keys, values, strict=True))))
    if notation == "kvn":
        lines = (f"{key} = {value}\n" for _, block in blocks for key, value in block.items())
        return "CCSDS_OPM_VERS = 3.0\nCOMMENT made up\n" + "".join(lines)
    first, *data = (
        f"<{tag}>\n" + "".join(f"<{k}>{v}</{k}>\n" for k, v in block.items()) + f"</{tag}>\n"
        for tag, block in blocks
    )
    body = f"<body><segment>{first}<data>{''.join(data)}</data></segment></body>"
    return f'<?xml version="1.0"?>\n<opm id="CCSDS_OPM_VERS" version="3.0">{body}</opm>'


def read_orbit(path):
    (orbit,) = read_orbits(path)
    return orbit
