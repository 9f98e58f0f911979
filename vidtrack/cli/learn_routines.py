"""`vidtrack learn routines`: steps from tracks; routines from labels or from a declaration."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vidtrack.errors import InputError

if TYPE_CHECKING:
    from vidtrack.reasoning.routines.learn import Learned


def routines(
    tracks: Annotated[list[Path], typer.Argument(metavar="TRACKS...", help="CSV, MOT or CAVIAR XML.")],
    scene: Annotated[Path, typer.Option(metavar="FILE", help="A scene with two or more landmark zones.")],
    out: Annotated[Path, typer.Option(metavar="MODEL", help="The model to write (TOML).")],
    labels: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="CSV of id,routine; once for each of TRACKS.")
    ] = None,
    declare: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Routines as sequences of steps (TOML).")
    ] = None,
    cell: Annotated[
        float | None, typer.Option(metavar="SIZE", help="Side of a grid cell, in the scene's units.")
    ] = None,
    tick: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds between the model's moves.")
    ] = None,
    fps: Annotated[
        float | None, typer.Option(metavar="N", help="Frame rate of tracks without times.")
    ] = None,
) -> None:
    """Learn how people go from landmark to landmark, and the routines that those steps make up."""
    if labels and len(labels) != len(tracks):
        raise InputError("give --labels once for each file of tracks, in the same order")
    if cell is not None and not 1e-6 <= cell <= 1e9:
        raise InputError(f"--cell must be a positive size in the scene's units, not {cell:g}")
    if tick is not None and not 0.01 <= tick <= 3600:
        raise InputError(f"--tick must be from 0.01 to 3600 seconds, not {tick:g}")

    from vidtrack.output.folder import prepare_folder, writing
    from vidtrack.reasoning.routines.examples import read_declared, read_walks
    from vidtrack.reasoning.routines.learn import learn_model
    from vidtrack.reasoning.routines.model import model_text
    from vidtrack.scene import load_scene

    view = load_scene(scene)
    if sum(zone.landmark for zone in view.zones) < 2:
        raise InputError(f"{scene} has fewer than two landmarks; put landmark = true in its zones")
    declared = read_declared(declare) if declare else None
    prepare_folder(out.parent, [out.name], [*tracks, *(labels or ()), scene, declare])
    walks = [
        walk
        for i, path in enumerate(tracks)
        for walk in read_walks(path, labels[i] if labels else None, view, fps)
    ]
    learned = learn_model(walks, view, declared, cell=cell, tick=tick)
    draft = out.with_name(f".{out.name}.part")  # so that a full disk leaves an earlier model whole
    with writing(out):
        draft.write_text(model_text(learned.model), encoding="utf-8")
        draft.replace(out)
    print("\n".join(_report(learned, out)))


def _report(learned: Learned, out: Path) -> Iterator[str]:
    model = learned.model
    seen = sorted((step for step in model.steps if step.journeys), key=lambda step: -step.journeys)
    yield f"{len(seen)} steps from {sum(step.journeys for step in seen)} journeys:"
    yield from (f"{step.journeys:7}  {step.name}" for step in seen)
    for name, routine in model.routines.items():
        rounds = learned.log_likelihoods.get(name)
        source = f"log likelihood {rounds[0]:.1f} to {rounds[-1]:.1f} by EM" if rounds else "as declared"
        yield f"Routine {name}: {len(routine.stages)} stages, {source}"
    grid = model.grid
    yield f"Wrote {out}: {grid.columns} x {grid.rows} cells of {grid.cell:g}, a tick of {model.tick:g} s"
