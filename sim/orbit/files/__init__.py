"""Orbit files: TLE, CCSDS OMM and CCSDS OEM in, OEM out."""

from sim.orbit.files.oem_writer import write_oem
from sim.orbit.files.orbit import Orbit
from sim.orbit.files.reader import read_orbit, read_orbits

__all__ = ["Orbit", "read_orbit", "read_orbits", "write_oem"]
