"""Options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from vidtrack.settings import Settings

OutFolder = Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the results.")]
SceneFile = Annotated[
    Path | None, typer.Option("--scene", metavar="FILE", help="Floor points, zones and lines (TOML).")
]
SettingsFile = Annotated[Path | None, typer.Option("--settings", metavar="FILE", help="Settings (TOML).")]
Relations = Annotated[
    bool | None, typer.Option("--relations/--no-relations", help="Find who is with whom, doing what.")
]
Identities = Annotated[bool, typer.Option("--identities", help="Keep identities through long absence.")]
Routines = Annotated[
    Path | None, typer.Option("--routines", metavar="MODEL", help="Recognise the routines of this model.")
]
Causal = Annotated[bool, typer.Option("--causal", help="Use no later frames, exactly as on a live camera.")]


def chosen_settings(
    path: Path | None,
    *,
    relations: bool | None = None,
    identities: bool = False,
    routines: Path | None = None,
    causal: bool = False,
) -> Settings:
    """The settings file, or the defaults, overridden by the flags that were given."""
    from vidtrack.settings import Settings, load_settings

    return (load_settings(path) if path else Settings()).changed(
        relations={} if relations is None else {"enabled": relations},
        identities={"enabled": True} if identities else {},
        routines={"model": routines} if routines else {},
        tracking={"causal": True} if causal else {},
    )
