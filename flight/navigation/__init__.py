"""Time, orbit and attitude, as the satellite believes them."""
