"""Everything that a user can tune, as one strict record with a table per stage.

The comment on each key of a table is its text in the manual; see docs/generate.py.
"""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field

from vidtrack.settings.detection import DetectionSettings
from vidtrack.settings.detector import DetectorSettings
from vidtrack.settings.identities import IdentitySettings
from vidtrack.settings.output import OutputSettings
from vidtrack.settings.relations import RelationSettings
from vidtrack.settings.routines import RoutineSettings
from vidtrack.settings.section import Section
from vidtrack.settings.stream import StreamSettings
from vidtrack.settings.tracking import TrackingSettings
from vidtrack.settings.zones import ZoneSettings


class Settings(Section):
    format: Literal[1] = 1
    seed: int = Field(default=0, ge=0)
    detection: DetectionSettings = Field(default_factory=DetectionSettings)
    detector: DetectorSettings = Field(default_factory=DetectorSettings)
    tracking: TrackingSettings = Field(default_factory=TrackingSettings)
    relations: RelationSettings = Field(default_factory=RelationSettings)
    identities: IdentitySettings = Field(default_factory=IdentitySettings)
    routines: RoutineSettings = Field(default_factory=RoutineSettings)
    zones: ZoneSettings = Field(default_factory=ZoneSettings)
    stream: StreamSettings = Field(default_factory=StreamSettings)
    output: OutputSettings = Field(default_factory=OutputSettings)

    def changed(self, **tables: dict[str, Any]) -> Self:
        """A copy with some keys replaced: `settings.changed(tracking={"causal": True})`."""
        values = self.model_dump()
        for name, keys in tables.items():
            values[name] = values.get(name, {}) | keys
        return self.model_validate(values)


def load_settings(path: str | Path) -> Settings:
    """Read a TOML settings file."""
    from vidtrack.text.toml import read_toml

    return read_toml(Path(path), Settings)


def chosen_settings(
    path: Path | None,
    *,
    relations: bool | None = None,
    identities: bool = False,
    routines: Path | None = None,
    causal: bool = False,
    detector: str | None = None,
) -> Settings:
    """The settings file, or the defaults, overridden by the flags that were given."""
    return (load_settings(path) if path else Settings()).changed(
        relations={} if relations is None else {"enabled": relations},
        identities={"enabled": True} if identities else {},
        routines={"model": routines} if routines else {},
        tracking={"causal": True} if causal else {},
        detector={"model": detector} if detector else {},
    )
