"""Parts that can be bought, byte for byte. Each answers a driver in `flight/drivers/parts`."""
