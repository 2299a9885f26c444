"""A flight's summary, as the terminal shows it."""
