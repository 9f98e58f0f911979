"""routines.png: the probabilities over time, for the people who were followed longest."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from vidtrack.output.folder import writing
from vidtrack.records import Result, Routine

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FILE_NAME = "routines.png"
_PEOPLE = 8
_MOST_SAMPLES = 2000  # for one person; beyond it they are thinned, so that memory is bounded
_GONE_AFTER = 60.0  # seconds
_LABELLED = 0.04  # a step that leads for less of the panel's width than this is not named


@dataclass
class _Series:
    samples: list[tuple[float, Routine]] = field(default_factory=list)
    spacing: float = 0.1

    def add(self, time: float, routine: Routine) -> None:
        if len(self.samples) > 1 and self.samples[-1][0] - self.samples[-2][0] < self.spacing:
            self.samples.pop()
        self.samples.append((time, routine))
        if len(self.samples) > _MOST_SAMPLES:
            self.samples, self.spacing = self.samples[::2], 2 * self.spacing

    @property
    def seconds(self) -> float:
        return self.samples[-1][0] - self.samples[0][0]


class RoutinePlot:
    def __init__(self, folder: Path) -> None:
        self._path = Path(folder, FILE_NAME)
        self._series: dict[int, _Series] = {}
        self._tidied = 0.0

    def write(self, result: Result) -> None:
        for routine in result.routines:
            self._series.setdefault(routine.id, _Series()).add(result.time, routine)
        if result.time - self._tidied > _GONE_AFTER:
            kept = self._longest()
            self._series = {
                number: series
                for number, series in self._series.items()
                if number in kept or series.samples[-1][0] >= self._tidied
            }
            self._tidied = result.time

    def close(self) -> None:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        people = sorted(self._longest())
        with rc_context({"text.parse_math": False, "font.size": 9}):  # names are users' text
            figure = Figure(figsize=(11, 0.8 + 1.9 * max(len(people), 1)), layout="constrained")
            panels = figure.subplots(max(len(people), 1), squeeze=False)[:, 0]
            for panel, number in zip(panels, people, strict=False):
                panel.set_ylabel(f"id {number}")
                _draw_steps(panel, self._series[number])
                _draw_routines(panel, self._series[number])
            title = "Probability of each routine (lines) and of the likeliest step (bands)"
            figure.suptitle(title if people else "Nobody was seen")
            panels[-1].set_xlabel("seconds")
            with writing(self._path), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
                figure.savefig(self._path, dpi=100)

    def _longest(self) -> list[int]:
        return sorted(self._series, key=lambda number: -self._series[number].seconds)[:_PEOPLE]


def _draw_steps(panel: Axes, series: _Series) -> None:
    runs = groupby(series.samples, lambda sample: sample[1].step)
    for count, (step, run) in enumerate(runs):
        times, chances = zip(*((time, routine.step_probability) for time, routine in run), strict=True)
        panel.fill_between(times, chances, color=("0.88", "0.78")[count % 2], linewidth=0)
        if times[-1] - times[0] > _LABELLED * series.seconds and max(chances) > 0.2:
            name = step.replace("_to_", " to\n")
            panel.text((times[0] + times[-1]) / 2, 0.08, name, ha="center", size=7, in_layout=False)
    panel.set_ylim(-0.02, 1.04)
    panel.margins(x=0)


def _draw_routines(panel: Axes, series: _Series) -> None:
    times = [time for time, _ in series.samples]
    names = list(series.samples[-1][1].chances)
    lines = [
        panel.plot(times, [routine.chances.get(name, 0) for _, routine in series.samples])[0]
        for name in names
    ]
    if lines:
        lines[-1].set(color="black", linestyle=":")  # unusual
        panel.legend(lines, names, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
