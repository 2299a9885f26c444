"""The one way to add to a run: pacing, real devices, a ground link, further scores."""

from typing import Any

from sim.loop.cluster import Cluster

Summary = dict[str, Any]


class Attachment:
    """Override what you need. Raising RunError from a hook ends the run and keeps its files."""

    def attach(self, cluster: Cluster) -> None:
        """Before the first cycle. May replace a satellite's `computer` or `wheel_unit`."""

    def before_cycle(self, cluster: Cluster) -> None:
        pass

    def hear(self, packets: list[bytes], events: list[dict[str, Any]]) -> None:
        """After each cycle in which the radios sent something."""

    def close(self) -> None:
        """However the run ends, and even if `attach` failed half way."""

    def summarise(self, summary: Summary) -> None:
        """After `close`. May add to the summary, or set `passed` to false."""
