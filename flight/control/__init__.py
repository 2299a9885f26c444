"""From errors to wheel torques and coil dipoles."""
