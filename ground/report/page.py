"""One HTML file that opens offline. Every string given to a page is shown as plain text.

page = Page("Passes", "Over Würzburg, for 24 hours")
page.headline("Longest gap", "13.9", "h", passed=True)
page.section("Elevation", "Each pass above 5°.")
page.figure(figure, caption="A plotly Figure, or a dict with its data and layout.")
page.table(["Start", "Peak (°)"], rows)
page.write(folder / "report.html")
"""

import base64
import gzip
import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from ground.report.figure_json import figure_json

_NUMBER = re.compile(r"[-+−]?\d[\d,.e+-]*( ?\S{1,6})?|[–-]?")
_VERDICTS = {True: "pass", False: "fail"}


class Page:
    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title = title
        self._subtitle = subtitle
        self._headlines: list[str] = []
        self._sections: list[str] = []
        self._body: list[str] = []
        self._scripts: list[str] = []

    def headline(
        self, label: str, value: str, unit: str = "", passed: bool | None = None, detail: str = ""
    ) -> None:
        """A large figure at the top of the page, marked pass or fail unless `passed` is None."""
        verdict = "" if passed is None else _VERDICTS[bool(passed)]
        self._headlines.append(
            f'<div class="headline {verdict}"><div class="label">{escape(label)}'
            f'<span class="verdict">{verdict}</span></div>'
            f'<div class="value">{escape(value)} <span class="unit">{escape(unit)}</span></div>'
            f'<div class="detail">{escape(detail)}</div></div>'
        )

    def section(self, title: str, introduction: str = "") -> None:
        """Starts a section, which holds whatever is added next."""
        self._sections.append(title)
        self._body.append(f'<h2 id="section-{len(self._sections)}">{escape(title)}</h2>')
        if introduction:
            self.text(introduction)

    def text(self, text: str) -> None:
        self._body.append(f"<p>{escape(text)}</p>")

    def note(self, text: str, warning: bool = False) -> None:
        self._body.append(f'<p class="note{" warning" if warning else ""}">{escape(text)}</p>')

    def code(self, text: str, folded_under: str = "") -> None:
        """A command or a file. With `folded_under`, only that label shows until it is clicked."""
        block = f"<pre>{escape(text)}</pre>"
        if folded_under:
            block = f"<details><summary>{escape(folded_under)}</summary>{block}</details>"
        self._body.append(block)

    def table(self, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Cells are shown as given, but True and False as pass and fail, and None as a dash."""
        cells = [list(row) for row in rows]
        styles = [
            ' class="number"' if all(_is_number(row[k]) for row in cells) else ""
            for k in range(len(columns))
        ]

        def line(tag: str, row: Sequence[object]) -> str:
            pairs = zip(styles, row, strict=True)
            return "<tr>" + "".join(f"<{tag}{s}>{_cell(c)}</{tag}>" for s, c in pairs) + "</tr>"

        self._body.append(
            f'<div class="card table"><table><thead>{line("th", columns)}</thead>'
            f"<tbody>{''.join(line('td', row) for row in cells)}</tbody></table></div>"
        )

    def figure(self, *figures: Any, caption: str = "") -> None:
        """Plotly figures (or their dicts), side by side and in the page's theme.

        Their strings are plain text too, with "\\n" for a new line. Only a hover or text
        template may hold tags: <b>, <br> and <extra>.
        """
        plots = "".join(_drawing("plot", figure_json(figure)) for figure in figures)
        self._add_figure(plots, caption)

    def choice(self, kind: str, options: Mapping[str, Sequence[Any]], caption: str = "") -> None:
        """A button for each option, to show its figures. Choices of a `kind` change together."""
        drawn = [[label, list(map(figure_json, figures))] for label, figures in options.items()]
        self._add_figure(_drawing("choice", {"kind": kind, "options": drawn}), caption)

    def widget(self, name: str, script: str, data: object, caption: str = "") -> None:
        """A drawing that plotly cannot make. `script` sets `widgets.<name>(element, data)`."""
        if script not in self._scripts:
            self._scripts.append(script)
        self._add_figure(_drawing(name, data), caption)

    def html(self) -> str:
        script = "\n".join(["const widgets = {};", *self._scripts, _asset("page.js")])
        links = (
            f'<a href="#section-{number}">{escape(title)}</a>'
            for number, title in enumerate(self._sections, 1)
        )
        return Template(_asset("page.html")).substitute(
            title=escape(self._title),
            subtitle=escape(self._subtitle),
            links="".join(links),
            headlines="".join(self._headlines),
            body="\n".join(self._body),
            style=_asset("page.css"),
            plotly=_packed_plotly(),
            script=script,
            allowed_scripts=f"{_digest(script.encode())} {_digest(_plotly())}",
        )

    def write(self, path: Path) -> Path:
        path.write_text(self.html(), encoding="utf-8", errors="replace", newline="\n")
        return path

    def _add_figure(self, drawings: str, caption: str) -> None:
        below = f"<figcaption>{escape(caption)}</figcaption>" if caption else ""
        self._body.append(f'<figure class="card"><div class="row">{drawings}</div>{below}</figure>')


def _drawing(widget: str, data: object) -> str:
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return (
        f'<div class="{escape(widget)}" data-widget="{escape(widget)}">'
        f'<script type="application/json">{text}</script></div>'
    )


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return f'<span class="verdict {_VERDICTS[value]}">{_VERDICTS[value]}</span>'
    return "–" if value is None else escape(str(value))


def _is_number(value: object) -> bool:
    return value is None or _NUMBER.fullmatch(str(value)) is not None


def _asset(name: str) -> str:
    return (files("ground.report") / name).read_text(encoding="utf-8")


@cache
def _plotly() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


@cache
def _packed_plotly() -> str:
    return base64.b64encode(gzip.compress(_plotly(), 4, mtime=0)).decode()


def _digest(script: bytes) -> str:
    """Names a script in the page's security policy, so that the browser runs no other."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'"
