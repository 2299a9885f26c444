"""How a wide formation was held."""

from ground.report.maintenance import add_headlines, followers_table
from ground.report.page import Page
from ground.report.run.digest import Run


def add_maintenance(page: Page, run: Run) -> None:
    if (scores := run.summary.maintenance) is None:
        return
    add_headlines(page, scores)
    text = "A run is short for a wide formation: the lifetime command flies months of it."
    if scores.method == "drag":
        text += " Each satellite turns away by night, so pointing is scored only by day."
    page.section("Maintenance", text)
    page.table(*followers_table(scores))
