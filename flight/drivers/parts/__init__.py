"""Parts that can be bought, each on a port of its own. docs/hardware.md grades their protocols."""
