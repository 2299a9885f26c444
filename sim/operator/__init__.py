"""The ground's side of a flight: configuring satellites, sending commands, planning moves."""
