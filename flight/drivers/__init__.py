"""One driver for each part. Only they know a protocol."""
