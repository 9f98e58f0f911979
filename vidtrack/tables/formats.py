"""Every format of tracks and detections, brought to one table with vidtrack's own columns."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from vidtrack.tables.caviar import caviar_table, is_xml
from vidtrack.tables.clocks import with_plain_times
from vidtrack.tables.headerless import headerless_layout
from vidtrack.tables.layout import Layout, find_layout
from vidtrack.tables.observations import BOX
from vidtrack.tables.table import Table, is_blank, read_columns
from vidtrack.tables.yolo import label_table
from vidtrack.text.decode import read_text
from vidtrack.text.messages import problem

_CORNERS = ("left", "top", "right", "bottom")
_CENTRED = ("centre_x", "centre_y", "width", "height")
BOX_COLUMNS = (BOX, _CORNERS, _CENTRED)
NO_CLASS, PEDESTRIAN = 0, 1
_MOT_CLASSES = {f"{number}{tail}": number for number in range(1, 14) for tail in ("", ".0", ",0")}
_SPELLINGS = {
    "time": ("t", "timestamp", "seconds"),
    "frame": ("frameid", "framenumber", "frameno", "frameindex", "frameidx", "framenum"),
    "id": ("trackid", "track", "trackerid", "objectid", "personid"),
    "x": ("posx",),
    "y": ("posy",),
    "left": ("bbleft", "bboxleft", "x1", "xmin", "xtl"),
    "top": ("bbtop", "bboxtop", "y1", "ymin", "ytl"),
    "right": ("x2", "xmax", "xbr"),
    "bottom": ("y2", "ymax", "ybr"),
    "centre_x": ("centerx", "xcentre", "xcenter", "cx", "xc"),
    "centre_y": ("centery", "ycentre", "ycenter", "cy", "yc"),
    "width": ("w", "bbwidth", "bboxwidth"),
    "height": ("h", "bbheight", "bboxheight"),
    "confidence": ("conf", "score", "flag"),
    "state": (),
    "kind": ("type", "class"),
    "class_name": (),
    "visibility": (),
}
_TEXTS = ("id", "state", "kind", "class_name")


def read_track_table(path: Path, choices: Sequence[Sequence[str]], *, by_frame: bool = False) -> Table | None:
    """A table that has all the columns of one of the `choices`, or None for an empty file."""
    if path.is_dir():
        return label_table(path)
    text = read_text(path)
    if not text or text.isspace():
        return None
    if is_xml(text):
        return caviar_table(path, text)
    layout = find_layout(path, text, _SPELLINGS, choices, headerless_layout)
    box = next((box for box in BOX_COLUMNS if set(box) <= set(layout.names)), ())
    if by_frame and not box:
        raise problem(path, None, f"has places on the floor ({layout.form}), but boxes are needed")
    wanted = ["frame"] if by_frame else ["time", "frame"]
    wanted += [*box, "confidence"] if box else []
    # The header of the MOTChallenge documents ends in x, y, z, which are -1 in most files.
    if not by_frame and ("time" in layout.names or not box):
        wanted += ["x", "y"]
    if "x" in wanted and "time" not in layout.names and "width" in layout.names:
        cause = "x and y beside a width may be a box's corner or its centre; name the corner left and top"
        raise problem(path, layout.first_line - 1, cause)
    if layout.has_header and "confidence" in wanted and is_blank(path, text, layout, "confidence"):
        wanted.remove("confidence")  # supervision writes the column even if it has none
    has_floor_places = {"x", "y"} <= set(wanted) & set(layout.names)
    table = read_columns(path, text, layout, wanted, _TEXTS, zero_if_empty=box if has_floor_places else ())
    if layout.form:
        table.notes.append(f"it has no header, and was read as {layout.form}")
    return with_plain_times(_with_classes(_with_plain_boxes(table, box), layout))


def counted_rows(table: Table) -> Table:
    """Of MOT16 to MOT20 truth, the pedestrians whose flag is not 0. Other tables stay whole."""
    if "class" not in table.numbers:
        return table
    counted = (table.numbers["class"] == PEDESTRIAN) & (table.numbers["confidence"] != 0)
    if left_out := np.count_nonzero(~counted):
        table.notes.append(f"{left_out} rows were left out, as MOT17 truth counts only class 1 with flag 1")
    return table.only(counted)


def in_fractions(boxes: np.ndarray) -> bool:
    """Whether rows of left, top, width and height are in fractions of the picture, and not in pixels."""
    return bool(boxes[:, 2:].any() and abs(boxes).max() <= 1.5)  # a box may overhang the picture


def _with_plain_boxes(table: Table, box: Sequence[str]) -> Table:
    numbers = table.numbers
    for start, extent, end, centre in zip(BOX[:2], BOX[2:], _CORNERS[2:], _CENTRED[:2], strict=True):
        if box == _CORNERS:
            table.require(end, numbers[end] >= numbers[start], f"at least {start}, as the box's far corner")
            numbers[extent] = numbers.pop(end) - numbers[start]
        elif box == _CENTRED:
            numbers[start] = numbers.pop(centre) - numbers[extent] / 2
    return table


def _with_classes(table: Table, layout: Layout) -> Table:
    """Column 8 of MOT rows is a class in MOT16 to MOT20 truth; elsewhere it is -1, or a place."""
    texts = dict(table.texts)
    if "class_name" in texts:
        texts.setdefault("kind", texts.pop("class_name"))
    if layout.has_header and "visibility" not in layout.names:
        return replace(table, texts=texts)
    classes = np.array([_MOT_CLASSES.get(cell, NO_CLASS) for cell in texts.get("kind", ())])
    flags = table.numbers.get("confidence")
    is_truth = flags is not None and np.isin(flags, (0, 1)).all() and classes.all() and PEDESTRIAN in classes
    # CVAT exports the same columns, with classes of the user's own that it lists in labels.txt.
    is_truth = is_truth and not table.path.with_name("labels.txt").exists()
    if is_truth or not layout.has_header:
        texts.pop("kind", None)
    return replace(table, numbers=table.numbers | ({"class": classes} if is_truth else {}), texts=texts)
