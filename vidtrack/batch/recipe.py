"""Everything, other than the recording, that decides its results."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

from vidtrack.batch.sources import absolute
from vidtrack.clock_time.clock import local, time_zone
from vidtrack.clock_time.finding import given_time
from vidtrack.errors import InputError
from vidtrack.job import JobOptions
from vidtrack.scene import Scene
from vidtrack.settings import Settings
from vidtrack.text.decode import read_text
from vidtrack.video.source import open_video
from vidtrack.video.stills import number_order


@dataclass(frozen=True)
class Recipe:
    settings: Settings
    scene: Scene
    options: JobOptions

    def portable(self) -> "Recipe":
        """With absolute paths, for workers that run in another folder."""
        return Recipe(
            Settings.model_validate(_with_absolute_paths(self.settings.model_dump())),
            self.scene,
            self.options,
        )

    def for_each(self, sources: Sequence[Path]) -> dict[Path, "Recipe"]:
        """A time from `--clock` is that of each folder's first recording, and the others follow on."""
        recipes = dict.fromkeys(sources, self)
        zone, first = time_zone(self.options.timezone), given_time(self.options.clock)
        if first is None:
            return recipes
        start = first.replace(tzinfo=first.tzinfo or zone).timestamp()
        for _, folder in groupby(
            sorted(sources, key=lambda s: (s.parent, number_order(s))), lambda s: s.parent
        ):
            time = start
            for earlier, source in pairwise(folder):
                time += _length(earlier, self.options.fps)
                # With its offset, since an hour comes twice when summer time ends.
                options = replace(self.options, clock=local(time, zone or first.tzinfo).isoformat())
                recipes[source] = replace(self, options=options)
        return recipes

    def fingerprint(self) -> str:
        """Defaults are left out, so that a release with a new setting does not redo an archive."""
        defaults = asdict(JobOptions())
        options = {name: value for name, value in asdict(self.options).items() if value != defaults[name]}
        parts = [part.model_dump(exclude_defaults=True) for part in (self.settings, self.scene)]
        # A model file counts by what it holds, not by its name.
        text = json.dumps([*parts, options], sort_keys=True, default=_content)
        return hashlib.sha256(text.encode()).hexdigest()


def _length(source: Path, fps: float | None) -> float:
    try:
        with open_video(source, fps=fps) as video:
            if video.report.expected_seconds is None:
                raise InputError(f"{source} does not say how long it is")
            return video.report.expected_seconds
    except InputError as error:
        raise InputError(f"--clock cannot tell when the recordings after this one begin: {error}") from None


def _with_absolute_paths(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_absolute_paths(item) for key, item in value.items()}
    return absolute(value) if isinstance(value, Path) else value


def _content(value: object) -> str:
    return read_text(value) if isinstance(value, Path) else str(value)
