"""Options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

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
Detector = Annotated[
    str | None,
    typer.Option(
        "--detector", metavar="MODEL", help="Add a neural detector: an ONNX file, a folder or a hub id."
    ),
]
