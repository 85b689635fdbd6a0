"""Reports: a page for a run, and for several runs side by side."""

from planner.runs.report.writing import write_comparison, write_report

__all__ = ["write_comparison", "write_report"]
