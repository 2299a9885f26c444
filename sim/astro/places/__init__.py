"""Places on the ground, as people type and list them: stations and targets."""
