"""Drawing results, writing them and tabulating them, for users' own programs."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from vidtrack.errors import InputError
from vidtrack.output.destination import VIDEO
from vidtrack.output.drawing.overlay import Overlay
from vidtrack.output.folder import prepare_folder
from vidtrack.output.results.export import AnnotatedVideo
from vidtrack.output.results.files import ResultFiles
from vidtrack.output.results.rows import TRACKS_HEADER
from vidtrack.records import NO_BOX, Result
from vidtrack.scene import Scene
from vidtrack.settings import Settings

if TYPE_CHECKING:
    import pandas

_NO_PICTURE = "this result has no picture to draw on; run the pipeline with keep_pictures=True"


class Annotator:
    """Draws as `annotated.mp4` does. It remembers trails and events, so use one for each video."""

    def __init__(self, settings: Settings | None = None, *, scene: Scene | None = None) -> None:
        self._overlay = Overlay((settings or Settings()).output, scene)

    def draw(self, result: Result) -> np.ndarray:
        """A new BGR image."""
        if result.frame is None:
            raise InputError(_NO_PICTURE)
        return self._overlay.draw(result)


class ResultWriter:
    """Writes the files of `vidtrack track` to a folder. Close it, or use it in a `with` block."""

    def __init__(
        self,
        folder: str | Path,
        settings: Settings | None = None,
        *,
        scene: Scene | None = None,
        video: bool = True,
    ) -> None:
        folder, settings = Path(folder), settings or Settings()
        self._video: AnnotatedVideo | None = None
        prepare_folder(folder, [VIDEO] * video, ())
        with ExitStack() as opened:
            self._files = opened.enter_context(ResultFiles(folder, settings))
            if video:
                self._video = AnnotatedVideo(folder / VIDEO, Overlay(settings.output, scene))
                opened.callback(self._video.close)
            self._opened: ExitStack | None = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        self._finish(complete=error_type is None)

    def write(self, result: Result) -> None:
        if self._video and result.frame is None:
            raise InputError(f"{_NO_PICTURE}, or write with video=False")
        self._files.write(result)
        if self._video:
            self._video.write(result)

    def close(self) -> None:
        self._finish(complete=True)

    def _finish(self, complete: bool) -> None:
        opened, self._opened = self._opened, None
        if opened:
            opened.close()
            self._files.write_summary(
                complete=complete, files=[VIDEO] * bool(self._video) + self._files.names
            )


def to_dataframe(results: Iterable[Result]) -> pandas.DataFrame:
    """A row for each track in each result: the columns of tracks.csv, and three more."""
    try:
        import pandas
    except ImportError:
        raise InputError("to_dataframe needs pandas; run: pip install pandas") from None
    rows = [
        (
            *(result.time, track.id, *track.position, result.number),
            *((np.nan,) * 4 if track.box == NO_BOX else track.box),
            *(str(track.state), track.speed, track.heading, track.kind, track.activity),
            *(track.confidence, track.kind_probability, track.label),
        )
        for result in results
        for track in result.tracks
    ]
    return pandas.DataFrame(
        rows, columns=[*TRACKS_HEADER.strip().split(","), "confidence", "kind_probability", "label"]
    )
