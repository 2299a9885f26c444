"""Times Boresight against Basilisk on the same job."""
