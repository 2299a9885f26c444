"""Open-loop orbits for the ground tools: a thin layer over the plants."""
