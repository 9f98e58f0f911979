"""`vidtrack watch`."""

from __future__ import annotations

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from vidtrack.cli.imports import ignoring_current_folder
from vidtrack.cli.options import Identities, Relations, Routines, SceneFile, SettingsFile
from vidtrack.errors import InputError

if TYPE_CHECKING:
    from vidtrack.monitor.config import WatchConfig


@ignoring_current_folder()
def watch(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="SOURCE", help="Webcam numbers, stream addresses or recordings."),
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
    loop: Annotated[bool, typer.Option("--loop", help="Start a recording again when it ends.")] = False,
) -> None:
    """Monitor cameras: a web page with live pictures, events, clips and counts, and alerts."""
    if bool(sources) == bool(config):
        raise InputError("give either sources or --config FILE; for the first webcam: vidtrack watch 0")
    each_camera = _given(
        scene=scene,
        settings=settings,
        relations=relations,
        identities=identities or None,
        routines=routines,
        loop=loop or None,
    )
    secrets = {key: os.environ.get(f"VIDTRACK_{key.upper()}") or None for key in ("password", "token")}
    chosen = _configuration(config, sources or [], data, each_camera, _given(host=host, port=port, **secrets))

    from vidtrack.monitor.web.server import serve

    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("vidtrack").setLevel(logging.INFO)
    serve(chosen, lambda address: print(f"Watching. Open {address} in a browser; Ctrl-C stops.", flush=True))


def _given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def _configuration(
    path: Path | None, sources: list[str], data: Path | None, each_camera: dict[str, Any], web: dict[str, Any]
) -> WatchConfig:
    """The file or the sources, overridden by the options that were given."""
    from vidtrack.monitor.config import WatchConfig, load_config, name_sources
    from vidtrack.text.validation import validated

    values: dict[str, Any]
    values = load_config(path).model_dump(exclude_none=True) if path else {"cameras": name_sources(sources)}
    values["cameras"] = [camera | each_camera for camera in values["cameras"]]
    return validated(values | _given(data=data, web=values.get("web", {}) | web), WatchConfig, "the options")
