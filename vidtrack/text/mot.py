"""Boxes in the MOTChallenge layout, and the columns that any table of tracks may have."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vidtrack.text.caviar import caviar_table, is_xml
from vidtrack.text.decode import read_text
from vidtrack.text.layout import find_layout
from vidtrack.text.messages import problem
from vidtrack.text.sightings import BOX, checked_sightings
from vidtrack.text.table import Table, read_columns

MOT_COLUMNS = ("frame", "id", *BOX, "confidence")
_SPELLINGS = {
    "time": ("t", "timestamp", "seconds"),
    "frame": ("frameid", "framenumber", "frameno", "frameindex"),
    "id": ("trackid", "track", "trackerid", "objectid", "personid"),
    "x": ("posx",),
    "y": ("posy",),
    "left": ("bbleft", "bboxleft"),
    "top": ("bbtop", "bboxtop"),
    "width": ("w", "bbwidth", "bboxwidth"),
    "height": ("h", "bbheight", "bboxheight"),
    "confidence": ("conf", "score", "flag"),
    "state": (),
    "kind": ("type", "class"),
}
_TEXTS = ("id", "state", "kind")


def read_mot(path: Path | str, *, detections: bool = False) -> np.ndarray:
    """(n, 7): frame, id, left, top, width, height and confidence, in order of frame and id.

    CAVIAR XML and tables with those columns are read too. The ids of `detections` are all -1.
    """
    path, text = Path(path), read_text(path)
    if not text or text.isspace():  # a tracker that found nothing
        return np.empty((0, len(MOT_COLUMNS)))
    needed = [name for name in MOT_COLUMNS[:-1] if not (detections and name == "id")]
    return checked_sightings(track_table(path, text, [needed], by_frame=True), detections=detections).as_mot()


def track_table(path: Path, text: str, choices: Sequence[Sequence[str]], *, by_frame: bool = False) -> Table:
    """CAVIAR XML, MOT rows, or a table whose header has all the columns of one of the `choices`."""
    if is_xml(text):
        return caviar_table(path, text)
    layout = find_layout(path, text, _SPELLINGS, choices, unnamed=MOT_COLUMNS)
    wanted = ["frame"] if by_frame else ["time", "frame"]
    if set(BOX) <= set(layout.names):
        wanted += [*BOX, "confidence"]
    # The header of the MOTChallenge documents ends in x, y, z, which are -1 in most files.
    if not by_frame and ("time" in layout.names or "left" not in wanted):
        wanted += ["x", "y"]
    if "x" in wanted and "time" not in layout.names and "width" in layout.names:
        cause = "x and y beside a width may be a box's corner or its centre; name the corner left and top"
        raise problem(path, layout.first_line - 1, cause)
    has_floor_places = {"x", "y"} <= set(wanted) & set(layout.names)
    return read_columns(path, text, layout, wanted, _TEXTS, zero_if_empty=BOX if has_floor_places else ())
