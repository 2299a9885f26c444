"""Close formations: relative navigation, thrust, and moves from one formation to another."""
