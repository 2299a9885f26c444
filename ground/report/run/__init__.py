"""The report of a run, made from its folder alone."""

from ground.report.run.write import write_report

__all__ = ["write_report"]
