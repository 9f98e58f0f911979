"""`vidtrack draw`."""

from pathlib import Path
from typing import Annotated

import typer


def draw(
    recording: Annotated[str, typer.Argument(metavar="RECORDING", help="A video file or folder of stills.")],
    scene: Annotated[
        Path, typer.Option("--scene", metavar="FILE", help="The scene file to make or change.")
    ] = Path("scene.toml"),
    start: Annotated[
        float, typer.Option("--start", metavar="S", help="Show the picture at this second.")
    ] = 0.0,
    port: Annotated[
        int,
        typer.Option("--port", metavar="N", min=0, max=65535, help="The page's port; 0 takes a free one."),
    ] = 0,
) -> None:
    """Draw zones, lines and the floor on a recording's picture, in a browser."""
    from vidtrack.scene_editor.server import Still, serve

    def announce(address: str) -> None:
        print(f"Open {address} in a browser, draw, and save to {scene}. Ctrl-C stops.", flush=True)

    serve(Still(recording, start), scene, port, announce)
