"""tracks.png and relations.png: where everyone went, and a timeline of who did what with whom."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from vidtrack.output.folder import writing
from vidtrack.records import Result, State

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILE_NAMES = ("tracks.png", "relations.png")
_USUAL_ORDER = ("together", "approach", "meet", "part", "avoid", "follow")  # so that colours stay the same
_MOST_PAIRS = 40
_MOST_NAMED = 40  # tracks that get their id written on the plot


class RelationPlots:
    def __init__(self, folder: Path) -> None:
        self._folder = Path(folder)
        self._paths: dict[int, list[tuple[float, float, float]]] = defaultdict(list)  # time, x, y
        self._hidden: list[tuple[float, float]] = []
        self._spans: dict[tuple[int, int], list[tuple[str, list[float]]]] = defaultdict(list)
        self._before = float("-inf")  # the time of the previous result

    def write(self, result: Result) -> None:
        for track in result.tracks:
            if track.state is State.OCCLUDED:
                self._hidden.append(track.position)
            elif track.state is not State.EXIT:
                self._paths[track.id].append((result.time, *track.position))
        for relation in result.relations:
            spans = self._spans[min(relation.id_a, relation.id_b), max(relation.id_a, relation.id_b)]
            if spans and spans[-1][0] == relation.relation and spans[-1][1][1] == self._before:
                spans[-1][1][1] = result.time
            else:
                start = result.time if relation.since is None else relation.since
                spans.append((relation.relation, [start, result.time]))
        self._before = result.time

    def close(self) -> None:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        with rc_context({"text.parse_math": False, "font.size": 9}):  # names are users' text
            for name, draw in zip(FILE_NAMES, (self._draw_tracks, self._draw_timeline), strict=True):
                figure = Figure(figsize=(11, 8), layout="constrained")
                draw(figure)
                with writing(self._folder / name):
                    figure.savefig(self._folder / name, dpi=100)

    def _draw_tracks(self, figure: Figure) -> None:
        from matplotlib.collections import LineCollection

        axes = figure.subplots()
        pieces = {identity: _unbroken(np.array(path)) for identity, path in self._paths.items()}
        colours = [f"C{identity % 10}" for identity, parts in pieces.items() for _ in parts]
        lines = [part for parts in pieces.values() for part in parts]
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=1, alpha=0.7))
        axes.scatter([line[-1, 0] for line in lines], [line[-1, 1] for line in lines], s=12, c=colours)
        axes.plot(*np.reshape(self._hidden, (-1, 2)).T, "x", color="0.3", markersize=3)
        if len(pieces) <= _MOST_NAMED:
            for identity, parts in pieces.items():
                axes.annotate(str(identity), parts[-1][-1], (4, 4), textcoords="offset points")
        axes.set(
            xlabel="x (metres)",
            ylabel="y (metres)",
            title=f"{len(pieces)} tracks: dots are ends, crosses estimates",
        )
        axes.set_aspect("equal", adjustable="datalim")

    def _draw_timeline(self, figure: Figure) -> None:
        from matplotlib.patches import Patch

        def seconds(pair: tuple[int, int]) -> float:
            return sum(end - start for _, (start, end) in self._spans[pair])

        longest = sorted(self._spans, key=seconds, reverse=True)[:_MOST_PAIRS]
        pairs = sorted(longest, key=lambda pair: (self._spans[pair][0][1][0], pair))
        found = {name for pair in pairs for name, _ in self._spans[pair]}
        names = [*_USUAL_ORDER, *sorted(found - set(_USUAL_ORDER))]
        colours = {name: f"C{index % 10}" for index, name in enumerate(names) if name in found}
        figure.set_figheight(1.6 + 0.22 * len(pairs))
        axes = figure.subplots()
        for row, pair in enumerate(pairs):
            bars = [(start, end - start) for _, (start, end) in self._spans[pair]]
            axes.broken_barh(
                bars, (row - 0.35, 0.7), color=[colours[name] for name, _ in self._spans[pair]], linewidth=0.5
            )
        axes.set_yticks(range(len(pairs)), [f"{a} and {b}" for a, b in pairs])
        axes.invert_yaxis()
        title = (
            f"The {len(pairs)} longest of {len(self._spans)} related pairs"
            if len(self._spans) > len(pairs)
            else "Relations"
        )
        axes.set(xlabel="seconds", title=title if pairs else "No relations were found")
        if pairs:
            patches = [Patch(color=colour, label=name) for name, colour in colours.items()]
            figure.legend(handles=patches, loc="outside right upper", frameon=False)


def _unbroken(path: np.ndarray) -> list[np.ndarray]:
    """The places of a path, split where it went unseen."""
    gaps = np.diff(path[:, 0])
    return np.split(path[:, 1:], np.flatnonzero(gaps > 4 * np.median(gaps)) + 1 if len(gaps) else [])
