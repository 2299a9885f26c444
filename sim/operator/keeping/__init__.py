"""The ground's side of a close formation: what each satellite is told, and the moves."""
