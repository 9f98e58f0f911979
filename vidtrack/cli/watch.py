"""`vidtrack watch`."""

from __future__ import annotations

import logging
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from vidtrack.cli.imports import ignoring_current_folder
from vidtrack.cli.options import Detector, Identities, Relations, Routines, SceneFile, SettingsFile
from vidtrack.errors import InputError


@ignoring_current_folder()
def watch(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="SOURCE", help="Webcams, streams or recordings; or add cameras on the page."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Cameras, limits and alerts (TOML).")
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder for events and clips.", show_default="vidtrack-data"),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", help="The page's port; 0 takes a free one.", show_default="8080"),
    ] = None,
    host: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="Where to listen. Any but loopback needs VIDTRACK_PASSWORD or VIDTRACK_TOKEN.",
            show_default="127.0.0.1",
        ),
    ] = None,
    scene: SceneFile = None,
    settings: SettingsFile = None,
    relations: Relations = None,
    identities: Identities = False,
    routines: Routines = None,
    detector: Detector = None,
    loop: Annotated[bool, typer.Option("--loop", help="Start a recording again when it ends.")] = False,
) -> None:
    """Monitor cameras: a web page with visits, live pictures and counts, and alerts."""
    if sources and config:
        raise InputError("give sources or --config FILE, not both; or neither, to add cameras on the page")
    each_camera = _given(
        scene=scene,
        settings=settings,
        relations=relations,
        identities=identities or None,
        routines=routines,
        detector=detector,
        loop=loop or None,
    )
    secrets = {key: os.environ.get(f"VIDTRACK_{key.upper()}") or None for key in ("password", "token")}

    from vidtrack.monitor.setup.config_file import ConfigFile
    from vidtrack.monitor.web.server import serve

    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("vidtrack").setLevel(logging.INFO)
    file = ConfigFile(config, data, sources or [], each_camera, _given(host=host, port=port, **secrets))
    serve(file, lambda address: print(f"Watching. Open {address} in a browser; Ctrl-C stops.", flush=True))


def _given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}
