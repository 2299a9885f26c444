"""Orbit files: TLE, CCSDS OMM and CCSDS OEM in, OEM out."""
