"""Commands as the ground makes and sends them, for scenarios and the command line alike."""
