"""The `boresight` command."""
