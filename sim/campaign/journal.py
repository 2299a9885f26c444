"""A campaign's folder, where each result is saved as it arrives so that the rest can be resumed."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

import flight
import sim
from sim.campaign.result import Result
from sim.errors import InputError
from sim.operator.law import Law
from sim.scenario import Scenario
from sim.scenario.dump import to_toml

FORMAT_VERSION = 1
JOURNAL = "journal.jsonl"


@cache
def code_fingerprint() -> str:
    """Names the source of everything that decides a result."""
    digest = hashlib.sha256()
    for package in (flight, sim):
        for file in sorted(Path(package.__path__[0]).rglob("*.py"), key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def case_file(folder: Path, case: int) -> Path:
    return folder / "cases" / f"{case:04}.toml"


def law_copy(folder: Path) -> Path:
    """So that a case can be repeated after the original has been edited."""
    return folder / "cases" / "law.py"


class Journal:
    """A header line, and then a line of JSON for each case that has ended."""

    def __init__(
        self, folder: Path, scenario: Scenario, afresh: bool = False, law: Law | None = None
    ) -> None:
        self.results: dict[int, Result] = {}
        self.folder = folder
        self.law = law
        self._path = folder / JOURNAL
        text = to_toml(scenario)
        header = {
            "format_version": FORMAT_VERSION,
            "scenario": hashlib.sha256(text.encode()).hexdigest()[:16],
            "code": code_fingerprint(),
            "law": law and law.digest,
        }
        if self._path.exists() and not afresh:
            self._resume(header)
        else:
            if self._path.exists():
                self._remove_results()
            self._path.write_text(json.dumps(header))
            (folder / "scenario.toml").write_text(text, encoding="utf-8", newline="\n")
        case_file(folder, 0).parent.mkdir(exist_ok=True)
        if law is not None:
            law_copy(folder).write_text(law.source, encoding="utf-8", newline="\n")

    def add(self, result: Result) -> None:
        self.results[result.case] = result
        with self._path.open("a") as file:
            # The newline goes first, so that a line cut short by a crash spoils no other.
            file.write("\n" + json.dumps(vars(result), allow_nan=False))

    def _remove_results(self) -> None:
        for pattern in ("cases/[0-9]*[0-9].toml", "runs.csv", "summary.json", "report.html"):
            for stale in self.folder.glob(pattern):
                stale.unlink()
        law_copy(self.folder).unlink(missing_ok=True)

    def _resume(self, header: dict[str, object]) -> None:
        first, *lines = self._path.read_bytes().split(b"\n")
        saved = _parsed(first)
        reasons = {
            "format_version": "whose journal this Boresight cannot read",
            "scenario": "of another scenario",
            "code": "flown by other flight or simulator code",
            "law": "flown with another --law",
        }
        for key, reason in reasons.items():
            if saved.get(key) != header[key]:
                raise InputError(
                    f"{self.folder} holds a campaign {reason}; "
                    "choose another --out, or add --force to start again"
                )
        for entry in map(_parsed, lines):
            if entry.keys() == Result.__annotations__.keys():  # else it is flown again
                self.results[entry["case"]] = Result(**entry)


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
