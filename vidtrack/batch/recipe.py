"""Everything, other than the recording, that decides its results."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from vidtrack.batch.sources import absolute
from vidtrack.job import JobOptions
from vidtrack.scene import Scene
from vidtrack.settings import Settings
from vidtrack.text.decode import read_text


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

    def fingerprint(self) -> str:
        """Defaults are left out, so that a release with a new setting does not redo an archive."""
        defaults = asdict(JobOptions())
        options = {name: value for name, value in asdict(self.options).items() if value != defaults[name]}
        parts = [part.model_dump(exclude_defaults=True) for part in (self.settings, self.scene)]
        # A model file counts by what it holds, not by its name.
        text = json.dumps([*parts, options], sort_keys=True, default=_content)
        return hashlib.sha256(text.encode()).hexdigest()


def _with_absolute_paths(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_absolute_paths(item) for key, item in value.items()}
    return absolute(value) if isinstance(value, Path) else value


def _content(value: object) -> str:
    return read_text(value) if isinstance(value, Path) else str(value)
