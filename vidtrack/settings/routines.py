"""The `[routines]` table."""

from pathlib import Path

from vidtrack.settings.section import Section


class RoutineSettings(Section):
    model: Path | None = None
