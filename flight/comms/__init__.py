"""The radios and the store: crosslink, uplink, downlink, and what outlives a reboot."""
