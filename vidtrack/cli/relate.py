"""`vidtrack relate`: reasoning on tracks that exist already."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from vidtrack.cli import options

Tracks = Annotated[
    Path, typer.Argument(metavar="TRACKS", help="CSV of time,id,x,y in seconds and metres; MOT; CAVIAR XML.")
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
    no_plots: NoPlots = False,
) -> None:
    """Find who is with whom, and what they are doing, in tracks without video."""
    from vidtrack.reasoning.relations.job import RelateOptions, relate_tracks
    from vidtrack.scene import Scene, load_scene

    chosen = options.chosen_settings(
        settings, relations=relations is not False, identities=identities or exact, routines=routines
    ).changed(relations={} if model is None else {"model": model})
    summary = relate_tracks(
        tracks,
        out,
        chosen,
        load_scene(scene) if scene else Scene(),
        RelateOptions(fps=fps, unlabelled=unlabelled, exact=exact, plots=not no_plots),
    )
    for warning in summary["warnings"]:
        print(f"vidtrack: warning: {warning}", file=sys.stderr)
    print(f"Tracks: {summary['tracks']}, over {summary['seconds']:.1f} s; their ids were {summary['ids']}.")
    if pairs := summary["related_pairs"]:
        print(f"Pairs: {', '.join(f'{count} {name}' for name, count in pairs.items())}.")
    print(f"Results in {out}: {', '.join(summary['files'])}")
