"""The whole of `vidtrack relate` without the terminal."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from vidtrack.output.folder import prepare_folder
from vidtrack.output.results import relation_plots, routine_plot
from vidtrack.output.results.files import ResultFiles
from vidtrack.output.results.relation_tally import Tally
from vidtrack.reasoning.chain import Reasoning
from vidtrack.reasoning.floor import FloorPlacer
from vidtrack.reasoning.relations.model import load_model
from vidtrack.records import NO_BOX, Result, Size, State
from vidtrack.scene import Scene
from vidtrack.settings import Settings
from vidtrack.tables.tracks import NoIdentities, read_observations, read_tracks


@dataclass(frozen=True)
class RelateOptions:
    fps: float | None = None
    unlabelled: bool = False  # ignore the file's ids
    exact: bool = False  # identities by exact inference, before the other stages
    plots: bool = True
    size: Size | None = None  # of the picture that the boxes are in


def relate_tracks(
    source: Path, out: Path, settings: Settings, scene: Scene, options: RelateOptions
) -> dict[str, Any]:
    """Write the results to `out`, and return their summary."""
    began = time.perf_counter()
    notes: list[str] = []
    results, ids_given = _results(source, settings, scene, options, notes)
    if options.exact:
        from vidtrack.reasoning.identities.exact import identify_exactly

        results = identify_exactly(list(results), settings.identities, scene)
    reasoning = Reasoning(
        settings.changed(identities={"enabled": False}) if options.exact else settings, scene
    )
    plots, pictures = _plots(out, settings) if options.plots else ([], [])
    prepare_folder(out, pictures, [source])
    tally, estimated = Tally(load_model(settings.relations.model)), False
    with ResultFiles(out, settings, inputs=[source]) as files:
        for given in results:
            estimated |= any(track.box != NO_BOX and track.position == (0, 0) for track in given.tracks)
            result = reasoning.process(given)
            for sink in (files, tally, *plots):
                sink.write(result)
    for drawing in plots:
        drawing.close()
    return files.write_summary(
        source=source.name,
        files=[*files.names, *pictures],
        floor="calibrated" if reasoning.floor.calibrated else "estimated" if estimated else "given",
        ids="given" if ids_given else "inferred",
        related_pairs=tally.related_pairs(),
        notes=notes,
        warnings=tally.warnings() if settings.relations.enabled else [],
        timings={"total": round(time.perf_counter() - began, 3)},
    )


def _results(
    source: Path, settings: Settings, scene: Scene, options: RelateOptions, notes: list[str]
) -> tuple[Iterable[Result], bool]:
    """The file's results with identities, and whether it gave those itself."""
    if not options.unlabelled:
        with suppress(NoIdentities):
            return read_tracks(source, fps=options.fps, size=options.size, notes=notes), True
    from vidtrack.reasoning.relations.unlabelled import Labeller

    observations = read_observations(source, fps=options.fps, size=options.size, notes=notes)
    labeller = Labeller(load_model(settings.relations.model), settings.relations, settings.seed)
    return map(labeller.process, _on_the_floor(observations, scene)), False


def _on_the_floor(observations: Iterable[Result], scene: Scene) -> Iterator[Result]:
    """Each observation is placed as a track that lasts for one instant."""
    floor, numbers = FloorPlacer(scene), count(1)
    for result in observations:
        tracks = tuple(replace(track, id=next(numbers), state=State.EXIT) for track in result.tracks)
        yield floor.process(replace(result, tracks=tracks))


def _plots(
    out: Path, settings: Settings
) -> tuple[list[relation_plots.RelationPlots | routine_plot.RoutinePlot], list[str]]:
    """The plots that the settings call for, and the names of their files."""
    plots: list[relation_plots.RelationPlots | routine_plot.RoutinePlot] = []
    names: list[str] = []
    if settings.relations.enabled:
        plots.append(relation_plots.RelationPlots(out))
        names += relation_plots.FILE_NAMES
    if settings.routines.model:
        plots.append(routine_plot.RoutinePlot(out))
        names.append(routine_plot.FILE_NAME)
    return plots, names
