"""A user's control law, in place of the built-in one for as long as it works."""

import io
import sys

from flight.comms.downlink import Downlink
from flight.compat import Any, Final, Message, Quat, Vec3
from flight.guidance.pointing import Pointing
from flight.maths.quaternion import IDENTITY
from flight.maths.vector import ZERO, is_within

_MOST: Final = 1e12  # rad/s²: past this, what follows could overflow
_LEAST: Final = -1e12


class Wanted:
    """A copy of the command, so that the law cannot change the original."""

    def __init__(self) -> None:
        self.attitude = IDENTITY
        self.rate = ZERO
        self.acceleration = ZERO


class UserLaw:
    """`given` holds its `source`, `file`, `settings`, and the `line` to blame for a bad result."""

    def __init__(self, given: Message, downlink: Downlink) -> None:
        self._given = given
        self._downlink = downlink
        self._wanted = Wanted()
        self._law: Any = None
        self.failed = False
        self.acceleration = ZERO

    def run(self, pointing: Pointing, attitude: Quat, rate: Vec3) -> bool:
        """Sets `acceleration`, unless it returns False."""
        if self.failed:
            return False
        wanted = self._wanted
        wanted.attitude, wanted.rate = pointing.attitude, pointing.rate
        wanted.acceleration = pointing.acceleration
        try:
            if self._law is None:
                self._law = self._load()
            result = self._law.acceleration(wanted, attitude, rate)
        except (Exception, SystemExit) as error:
            return self._fail(self._line_of(error), f"{type(error).__name__}: {error}")
        try:
            a, b, c = result
            self.acceleration = (float(a), float(b), float(c))
            if is_within(self.acceleration, _LEAST, _MOST):
                return True
        except Exception:
            pass
        return self._fail(self._given["line"], f"not three finite numbers: {result!r}")

    def _load(self) -> Any:
        names: Message = {"__name__": "law"}
        exec(compile(self._given["source"], self._given["file"], "exec"), names)
        return names["Law"](_copy(self._given["settings"]))

    def _line_of(self, error: BaseException) -> int:
        """The innermost line of the traceback that is in the law's file."""
        line: int = self._given["line"]
        system: Any = sys
        if hasattr(system, "print_exception"):  # MicroPython has a traceback only as text
            text = io.StringIO()
            system.print_exception(error, text)
            for rest in text.getvalue().split(f'File "{self._given["file"]}", line ')[1:]:
                line = int(rest.split()[0].rstrip(","))
            return line
        trace: Any = system.exc_info()[2]
        while trace is not None:
            if trace.tb_frame.f_code.co_filename == self._given["file"]:
                line = trace.tb_lineno
            trace = trace.tb_next
        return line

    def _fail(self, line: int, what: str) -> bool:
        self.failed = True
        while len(what.encode()) > 120:  # so that the event fits a packet
            what = what[: min(120, len(what) - 1)]
        self._downlink.event(
            "law-failed", {"file": self._given["file"], "line": line, "what": what}
        )
        return False


def _copy(value: Any) -> Any:
    """So that no satellite, and no later boot, sees what a law did to its settings."""
    if isinstance(value, dict):
        return {key: _copy(item) for key, item in value.items()}
    return [_copy(item) for item in value] if isinstance(value, list) else value
