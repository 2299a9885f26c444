"""Puts a board in place of one satellite's flight computer."""

from flight.compat import Message
from hil.board.connection import Connection
from hil.board.far_wheel import FarWheelUnit
from hil.board.remote import RemoteComputer
from hil.capture import Capture
from hil.wheel.bench import NOT_STOPPED
from sim.attachment import Attachment, Summary
from sim.loop.cluster import Cluster


class BoardInTheLoop(Attachment):
    """`description` is the board's answer to a hello. With `wheel`, the wiring of a UART, the
    board drives a real unit, within `max_rpm`. With `law_settings`, it flies the law of its own
    bundle. Adds `board` to the summary."""

    def __init__(
        self,
        connection: Connection,
        description: Message,
        sat: int,
        *,
        realtime: bool = False,
        wheel: Message | None = None,
        max_rpm: int = 10_000,
        law_settings: Message | None = None,
    ) -> None:
        self._connection = connection
        self._description = description
        self._sat = sat
        self._realtime = realtime
        self._wheel = wheel
        self._max_rpm = max_rpm
        self._law_settings = law_settings
        self._computer: RemoteComputer | None = None
        self._unit: FarWheelUnit | None = None
        self._stop_confirmed = False
        self.wheel_capture = Capture()

    def attach(self, cluster: Cluster) -> None:
        satellite = cluster.satellites[self._sat]
        settings = satellite.configuration
        if self._law_settings is not None:
            settings["law"] = {"settings": self._law_settings}
        satellite.computer = self._computer = RemoteComputer(
            self._connection, settings, satellite.ports, realtime=self._realtime, wheel=self._wheel
        )
        if self._wheel:
            settings["wheel_cap_rpm"] = self._max_rpm
            satellite.wheel_unit = self._unit = FarWheelUnit(
                self._computer, self._wheel, self._max_rpm, self.wheel_capture
            )
        self._computer.start()

    def before_cycle(self, cluster: Cluster) -> None:
        if self._computer is not None and not cluster.satellites[self._sat].is_running:
            self._computer.stop()  # switched off by a fault

    def close(self) -> None:
        if self._unit is not None:
            self._stop_confirmed = self._unit.stop()
        elif self._computer is not None:
            self._computer.try_to_stop()
        self.wheel_capture.close()

    def summarise(self, summary: Summary) -> None:
        if (computer := self._computer) is None:
            return
        connection = self._connection
        times = {
            "board_cycle_time": computer.cycle_time.figures(),
            "round_trip": computer.round_trip.figures(),
        }
        summary["board"] = {
            "sat": self._sat,
            **{name: self._description[name] for name in ("machine", "micropython", "arch")},
            "cycle_time": times["board_cycle_time"],
            "round_trip": times["round_trip"],
            "free_heap_bytes": computer.free_heap_bytes,
            "overruns": computer.overruns,
            "repeated_requests": connection.repeats,
            "late_answers": computer.late_answers,
            "damaged_frames": connection.deframer.damaged,
        }
        if self._law_settings is not None:
            summary["board"]["law"] = file = self._description["law"]
            summary["warnings"].append(
                f"satellite {self._sat} flew the law that its board was built with, {file}"
            )
        if self._realtime:
            summary.setdefault("realtime", {}).update(times)
        if self.wheel_capture.problem:
            summary["warnings"].append(self.wheel_capture.problem)
        if computer.overruns:
            summary["warnings"].append(f"the board overran its cycle {computer.overruns} times")
        if self._unit is not None:
            summary["board"]["stop_confirmed"] = self._stop_confirmed
            if not self._stop_confirmed and summary["status"] == "complete":
                summary.update(status="failed", failure=NOT_STOPPED, passed=False)
            elif not self._stop_confirmed:
                summary["warnings"].append(NOT_STOPPED)
