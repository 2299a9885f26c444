"""Makes the manual's pictures again, from the reports that the tutorial's commands write.

    pip install '.[test]' pillow
    python docs/img/make.py [FOLDER]

It needs Chromium. Given a folder in which the tutorial was followed, it does not follow it again.
"""

import io
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from PIL import Image

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "tests"))

from support.browser import open_page  # noqa: E402
from support.manual import follow  # noqa: E402


class Picture(NamedTuple):
    """The first figure of each of a report's `sections`, side by side."""

    report: str
    sections: list[str]
    window_px: int = 1000
    played: float | None = None  # for an animation: the share of the run


PICTURES = {
    "report": Picture("nine/report.html", ["Formation"], 1100, played=0.25),
    "tutorial-looks": Picture("best/report.html", ["Science"], 1200),
    "tutorial-lifetime": Picture("held/report.html", ["Holding the formation"]),
    "tutorial-formation": Picture("orbit/report.html", ["Formation"], played=0.45),
    "tutorial-knowledge": Picture("orbit/report.html", ["Knowledge"]),
    "tutorial-sun": Picture("orbit/report.html", ["Sun"]),
    "tutorial-law": Picture("soft/report.html", ["Control", "Torques"], 640),
    "tutorial-drivers": Picture("campaign/report.html", ["Drivers"]),
    "tutorial-wheels": Picture("tables/telemetry.html", ["Wheels"], 1280),
}


def shoot(page, section, played):
    figure = page.locator(f"xpath=//h2[.='{section}']/following::figure[1]")
    if played is not None:
        seek = "(bar, to) => { bar.value = bar.max * to; bar.dispatchEvent(new Event('input')) }"
        figure.locator("input[type=range]").evaluate(seek, played)
    png = figure.screenshot(style="nav, figcaption, .options { display: none !important }")
    return Image.open(io.BytesIO(png))


def make(picture, folder):
    with open_page(folder / picture.report, picture.window_px, reduced_motion="reduce") as page:
        parts = [shoot(page, section, picture.played) for section in picture.sections]
    width = parts[0].width
    whole = Image.new("RGB", (width * len(parts), max(part.height for part in parts)), "white")
    for place, part in enumerate(parts):
        whole.paste(part, (place * width, 0))
    return whole.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)  # for a small file


def main(followed=None):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(followed or scratch)
        if followed is None:
            follow(HERE.parent / "tutorial.md", folder)
        if not (folder / "nine").exists():
            subprocess.run(["boresight", "run", "--out", "nine"], cwd=folder, check=True)
        for name, picture in PICTURES.items():
            make(picture, folder).save(HERE / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
