"""Orbit files: TLE and CCSDS OMM, OPM and OEM in, OEM out."""
