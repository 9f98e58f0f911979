"""A folder of YOLO labels, as Ultralytics saves them: a file `VIDEO_FRAME.txt` for each frame with a box."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from vidtrack.tables.numbers import NumberReader
from vidtrack.tables.observations import NO_ID
from vidtrack.tables.table import Table
from vidtrack.text.decode import read_text
from vidtrack.text.limits import MODEL_BYTES
from vidtrack.text.messages import problem, quoted

_NAME = re.compile(r"(.*?)(\d{1,15})\.txt", re.IGNORECASE)
_ROW = (
    "class, centre x, centre y, width and height in fractions of the picture, then perhaps confidence and id"
)


def label_table(folder: Path) -> Table:
    """Boxes in fractions of the picture. Where some have an id, the others have NO_ID."""
    files = _files_by_frame(folder / "labels" if (folder / "labels").is_dir() else folder)
    rows = [(frame, line, *values) for frame, file in files.items() for line, values in _rows(file)]
    frame, lines, _, x, y, width, height, sixth, seventh = np.array(rows).reshape(-1, 9).T
    # Confidence and id are each optional. An id is a whole number, and comes last.
    sixth_is_id = np.isnan(seventh).all() and not np.nan_to_num(sixth % 1).any()
    confidence, ids = (seventh, sixth) if sixth_is_id else (sixth, seventh)
    numbers = {"frame": frame, "left": x - width / 2, "top": y - height / 2, "width": width, "height": height}
    numbers["confidence"] = np.nan_to_num(confidence, nan=1)
    texts = {"id": [f"{identity:.15g}" for identity in np.nan_to_num(ids, nan=NO_ID)]}
    return Table(folder, lines.astype(int), numbers, texts, files=[files[int(number)] for number in frame])


def _files_by_frame(folder: Path) -> dict[int, Path]:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise problem(folder, None, f"cannot be read: {(error.strerror or str(error)).lower()}") from None
    names = {path: name for path in paths if (name := _NAME.fullmatch(path.name))}
    if not names:
        raise problem(
            folder, None, "is a directory without YOLO label files such as video_1.txt; name a file"
        )
    if len(videos := sorted({name[1] for name in names.values()})) > 1:
        both = " and ".join(quoted(f"{video}*.txt") for video in videos[:2])
        raise problem(folder, None, f"has labels of several videos, such as {both}; give each its own folder")
    files: dict[int, Path] = {}
    for path, name in names.items():
        if (first := files.setdefault(int(name[2]), path)) != path:
            raise problem(path, None, f"is for the same frame as {first.name}; keep one")
    return files


def _rows(path: Path) -> Iterator[tuple[int, list[float]]]:
    reader = NumberReader()
    for line, text in enumerate(read_text(path, MODEL_BYTES).split("\n"), 1):
        if not (cells := text.split()):
            continue
        if not 5 <= len(cells) <= 7:
            raise problem(path, line, f"has {len(cells)} cells, but a YOLO box has {_ROW}")
        try:
            values = [reader.read(cell, line) for cell in cells]
        except ValueError as error:
            raise problem(path, line, f"a cell {error}") from None
        if not all(-0.5 <= value <= 1.5 for value in values[1:5]):
            raise problem(path, line, f"is not a YOLO box, which has {_ROW}")
        yield line, values + [np.nan] * (7 - len(values))
