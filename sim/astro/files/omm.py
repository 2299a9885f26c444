"""CCSDS Orbit Mean-Elements Messages, and the catalogues' JSON and CSV with the same keywords."""

from sim.astro.files.fields import Block
from sim.astro.files.mean_elements import NOT_SGP4, MeanElements
from sim.errors import InputError, located


def parse_omm(block: Block) -> MeanElements:
    block.require("CENTER_NAME", "EARTH")
    block.require("MEAN_ELEMENT_THEORY", "SGP4", "SGP/SGP4", "TLE")
    if block.text("EPHEMERIS_TYPE") in ("4", "4.0"):
        raise InputError(f"{block.place}: {NOT_SGP4}")
    block.require("REF_FRAME", "TEME")
    block.require("TIME_SYSTEM", "UTC")
    epoch = block["EPOCH"].time()
    numbers = (
        block["MEAN_MOTION"].number("rev/day"),
        block["ECCENTRICITY"].number(),
        block["INCLINATION"].number("deg"),
        block["RA_OF_ASC_NODE"].number("deg"),
        block["ARG_OF_PERICENTER"].number("deg"),
        block["MEAN_ANOMALY"].number("deg"),
        block["BSTAR"].number(),
    )
    # A table's column of whole numbers gains a ".0" once it has an empty cell.
    identifier = block.text("NORAD_CAT_ID").removesuffix(".0") or block.text("OBJECT_ID")
    name = block.text("OBJECT_NAME") or identifier or "unnamed"
    with located(block.place):
        return MeanElements(name, identifier, epoch, *numbers)
