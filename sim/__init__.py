"""The truth, and the lockstep loop that flies the flight code against it."""
