"""Costly models of the surroundings, sampled in batches outside the compiled loop."""
