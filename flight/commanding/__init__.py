"""Commands from the ground, and the state that must outlive a reboot."""
