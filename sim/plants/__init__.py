"""The true orbits and surroundings, stepped once a second inside the loop."""
