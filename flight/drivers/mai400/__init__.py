"""The MAI-400 wheel and coil unit: its commands, its telemetry frame and its driver."""
