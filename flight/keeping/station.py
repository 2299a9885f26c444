"""What every satellite knows of the formation. The plan and the fuel used outlive a reboot."""

from binascii import crc32

from flight.clock import Clock
from flight.comms.store import Store
from flight.compat import Final, Message
from flight.config import Config
from flight.keeping.motion import Motion
from flight.keeping.plan import Plan, read_plan

_UNSAVED_M_S: Final = 0.01  # flash wears, so a reboot may forget this much of the fuel used


class Station:
    def __init__(self, config: Config, store: Store, clock: Clock) -> None:
        self._store = store
        self.clock = clock
        self.sat = config.sat
        self.spec: Message = config.values["keeping"]
        spec = self.spec
        self.epoch_ms: int = spec["epoch_ms"]
        self.followers = config.satellite_count - 1
        self.motion = Motion(spec["period_us"], spec["e"], spec["mean_anomaly"])

        # What was saved under another configuration is about another formation.
        origin = [self.epoch_ms, crc32(spec["plan"])]
        if self._store.state.get("keeping", {}).get("origin") != origin:
            self._store.state["keeping"] = {"origin": origin, "plan": spec["plan"], "used": 0.0}
        self._saved: Message = self._store.state["keeping"]
        self._unsaved_m_s = 0.0
        self.plan = read_plan(self._saved["plan"], self.followers)

    def second(self) -> int:
        return (self.clock.now_ms - self.epoch_ms) // 1000

    def adopt(self, plan: Plan) -> None:
        self.plan = plan
        self._saved["plan"] = plan.data
        self._store.save()

    def leads_on_to(self, plan: Plan) -> bool:
        """Whether that plan starts from the slots in which the present one ends."""
        return [leg.before for leg in plan.legs] == [leg.after for leg in self.plan.legs]

    def used_m_s(self) -> float:
        return float(self._saved["used"]) + self._unsaved_m_s

    def spend(self, dv_m_s: float) -> None:
        self._unsaved_m_s += dv_m_s

    def save_if_due(self) -> None:
        if self._unsaved_m_s >= _UNSAVED_M_S:
            self._saved["used"], self._unsaved_m_s = self.used_m_s(), 0.0
            self._store.save()
