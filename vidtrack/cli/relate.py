"""`vidtrack relate`: reasoning on tracks that exist already."""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from vidtrack.cli import options
from vidtrack.errors import InputError

Tracks = Annotated[
    Path,
    typer.Argument(
        metavar="TRACKS",
        help="CSV of time,id,x,y in seconds and metres, or of boxes; MOT, ETH, UCY, CAVIAR XML; YOLO labels.",
    ),
]
Model = Annotated[
    str | None,
    typer.Option(
        "--model", metavar="MODEL", help="Of relations: pedestrians (the default), ships or a file."
    ),
]
Unlabelled = Annotated[
    bool, typer.Option("--unlabelled", help="Ignore the file's ids and find them, as when it has none.")
]
Exact = Annotated[
    bool, typer.Option("--exact", help="--identities, weighing every association: for a short recording.")
]
Fps = Annotated[float | None, typer.Option("--fps", metavar="N", help="Frame rate of tracks without times.")]
PictureSize = Annotated[
    str | None, typer.Option("--size", metavar="WxH", help="Picture size, for boxes in fractions of it.")
]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Write only the text results.")]


def relate(
    tracks: Tracks,
    out: options.OutFolder = Path("out"),
    scene: options.SceneFile = None,
    settings: options.SettingsFile = None,
    model: Model = None,
    relations: options.Relations = None,
    identities: options.Identities = False,
    exact: Exact = False,
    routines: options.Routines = None,
    unlabelled: Unlabelled = False,
    fps: Fps = None,
    size: PictureSize = None,
    no_plots: NoPlots = False,
) -> None:
    """Find who is with whom, and what they are doing, in tracks without video."""
    from vidtrack.relate_job import RelateOptions, relate_tracks
    from vidtrack.scene import Scene, load_scene
    from vidtrack.settings import chosen_settings

    chosen = chosen_settings(
        settings, relations=relations is not False, identities=identities or exact, routines=routines
    ).changed(relations={} if model is None else {"model": model})
    summary = relate_tracks(
        tracks,
        out,
        chosen,
        load_scene(scene) if scene else Scene(),
        RelateOptions(fps=fps, unlabelled=unlabelled, exact=exact, plots=not no_plots, size=_size(size)),
    )
    for warning in summary["warnings"]:
        print(f"vidtrack: warning: {warning}", file=sys.stderr)
    for note in summary["notes"]:
        print(f"{tracks.name}: {note}.")
    print(f"Tracks: {summary['tracks']}, over {summary['seconds']:.1f} s; their ids were {summary['ids']}.")
    if pairs := summary["related_pairs"]:
        print(f"Pairs: {', '.join(f'{count} {name}' for name, count in pairs.items())}.")
    print(f"Results in {out}: {', '.join(summary['files'])}")


def _size(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (sides := re.fullmatch(r"([1-9]\d{0,5})[xX]([1-9]\d{0,5})", text)):
        raise InputError(f"--size takes a width and height, such as 1920x1080, not {text!r}")
    return int(sides[1]), int(sides[2])
