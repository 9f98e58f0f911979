"""`vidtrack learn relations`: how objects accelerate, and how their activities begin and end."""

from pathlib import Path
from typing import Annotated

import typer

from vidtrack.cli import options
from vidtrack.errors import InputError


def relations(
    tracks: Annotated[list[Path], typer.Argument(metavar="TRACKS...", help="CSV, MOT or CAVIAR XML.")],
    out: Annotated[Path, typer.Option(metavar="MODEL", help="The model to write (TOML).")],
    scene: options.SceneFile = None,
    labels: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Once for each of TRACKS. Default: labels.csv or groups.txt beside it."
        ),
    ] = None,
    start: Annotated[
        str,
        typer.Option("--from", metavar="MODEL", help="The model to refine: pedestrians, ships or a file."),
    ] = "pedestrians",
    fps: Annotated[
        float | None, typer.Option(metavar="N", help="Frame rate of tracks without times.")
    ] = None,
) -> None:
    """Fit the acceleration table and the transitions; with labels, each activity's cues and motion too."""
    if labels and len(labels) != len(tracks):
        raise InputError(f"{len(tracks)} files of tracks need as many --labels, in the same order")

    from vidtrack.output.folder import prepare_folder, writing
    from vidtrack.reasoning.relations.learning.fit import fit, read_recording
    from vidtrack.reasoning.relations.learning.labels import labels_beside
    from vidtrack.reasoning.relations.model import load_model, model_text
    from vidtrack.scene import Scene, load_scene

    model, view = load_model(start), load_scene(scene) if scene else Scene()
    sources = list(zip(tracks, labels or map(labels_beside, tracks), strict=True))
    recordings = [read_recording(path, known, model, view, fps) for path, known in sources]
    prepare_folder(out.parent, [out.name], [scene, *(path for source in sources for path in source)])
    about = f"Fitted by vidtrack learn relations to {len(tracks)} files of tracks, from {Path(start).name}."
    fitted = fit(model, recordings).model_copy(update={"about": about})
    draft = out.with_name(f".{out.name}.part")  # so that a full disk leaves an earlier model whole
    with writing(out):
        draft.write_text(model_text(fitted), encoding="utf-8")
        draft.replace(out)
    for path, known in sources:
        print(f"{path}: {f'labels from {known}' if known else 'no labels'}")
    changed = [name for name, phase in fitted.phases.items() if phase != model.phases[name]]
    print(f"Acceleration tables: {', '.join(fitted.kinds)}. Phases refitted: {', '.join(changed) or 'none'}.")
    print(f"Wrote {out}; use it with: vidtrack relate TRACKS --model {out}")
