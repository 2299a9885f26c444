"""What the ground has commanded outlives a reboot, and overrides the configuration."""

from flight.comms.store import Store
from flight.compat import Message
from flight.config import Config


class Settings:
    def __init__(self, configuration: Message, store: Store) -> None:
        self._store = store
        self._commanded: Message = store.state.setdefault("settings", {})
        self.config = Config(configuration)
        self.config.values.update(self._commanded)

    def remember(self, name: str, value: object) -> None:
        """Changes a setting for this boot and, once the store is saved, for later ones."""
        self.config.values[name] = self._commanded[name] = value

    def save(self) -> None:
        self._store.save()
