"""The HTML report: what happened in a video, at a glance."""

from vidtrack.output.report.writer import ReportWriter

__all__ = ["ReportWriter"]
