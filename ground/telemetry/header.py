"""The envelope's fields, as the XTCE export and the reference page describe them."""

# (name, bits, meaning)
PRIMARY_HEADER = [
    ("ccsds_version", 3, "Always 0"),
    ("ccsds_type", 1, "0 for telemetry"),
    ("ccsds_secondary_header", 1, "Always 1"),
    ("apid", 11, "The type of packet"),
    ("ccsds_sequence_flags", 2, "Always 3: not segmented"),
    ("sequence", 14, "Counts each type on each satellite, from 0 at boot, and wraps"),
    ("ccsds_length", 16, "The packet's size in bytes, less 7"),
]
SECONDARY_HEADER = [
    ("gps_seconds", 32, "Onboard time: GPS seconds since 1980-01-06"),
    ("gps_milliseconds", 16, "Onboard time: milliseconds of that second"),
    ("sat", 8, "The satellite's number"),
    ("dictionary_version", 8, "The dictionary that describes the body"),
    ("boots", 16, "Rises with each reboot"),
]
CRC = ("crc", 32, "CRC-32, as zlib's, of all bytes before it; little-endian")
