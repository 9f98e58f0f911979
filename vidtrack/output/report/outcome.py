"""How the run on one video ended: a row of the table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from vidtrack.clock_time.clock import Clock


@dataclass(frozen=True)
class Outcome:
    name: str
    source: str
    summary: Mapping[str, Any] = field(default_factory=dict)  # summary.json; empty after an error
    error: str = ""
    reused: bool = False  # from an earlier run

    @property
    def status(self) -> Literal["done", "incomplete", "failed"]:
        return "failed" if self.error else "done" if self.summary["complete"] else "incomplete"

    @property
    def clock(self) -> Clock | None:
        return Clock.from_summary(self.summary)

    @property
    def notes(self) -> list[str]:
        return [self.error] if self.error else self.summary["warnings"]
