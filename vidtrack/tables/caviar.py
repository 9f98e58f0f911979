"""The XML of the CAVIAR project's ground truth."""

from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from vidtrack.tables.numbers import NumberReader
from vidtrack.tables.sequence import SequenceInfo
from vidtrack.tables.table import Table
from vidtrack.text.limits import XML_DEPTH
from vidtrack.text.messages import problem, quoted

_SIZE = (384, 288)
_FPS = 25.0
_TO_A_BOX = ["frame", "objectlist", "object", "box"]  # groups have boxes too


def is_xml(text: str) -> bool:
    return text[:1000].lstrip().startswith(("<?xml", "<!", "<dataset"))


def caviar_table(path: Path, text: str) -> Table:
    """The objects' boxes, with the file's own ids and with frames counted from 1."""
    reader = _BoxReader(path)
    reader.parse(text)
    frame, centre_x, centre_y, width, height = np.array(reader.rows).reshape(-1, 5).T
    left, top = centre_x - width / 2, centre_y - height / 2
    numbers = {"frame": frame + 1, "left": left, "top": top, "width": width, "height": height}
    return Table(path, np.array(reader.lines), numbers, {"id": reader.ids}, info=SequenceInfo(_FPS, _SIZE))


class _BoxReader:
    def __init__(self, path: Path) -> None:
        self.rows: list[list[float]] = []
        self.ids: list[str] = []
        self.lines: list[int] = []
        self._path = path
        self._open: list[str] = []
        self._frame: float | None = None
        self._id = ""
        self._skipped_lines = 0
        self._numbers = NumberReader()
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = lambda _: self._open.pop()
        self._parser.EntityDeclHandler = lambda *_: self._refuse("XML entities are not read; remove them")

    def parse(self, text: str) -> None:
        start = text.index("<")  # XML allows nothing before its declaration; editors do
        self._skipped_lines = text.count("\n", 0, start)
        try:
            self._parser.Parse(text[start:], True)
        except expat.ExpatError as error:
            self._refuse(f"the XML is damaged or incomplete ({expat.ErrorString(error.code)})")
        if self._frame is None:
            raise problem(self._path, None, "has no <frame> elements, so it is not CAVIAR XML")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(tag.rpartition(":")[2])
        inside_root = self._open[1:]
        if len(self._open) > XML_DEPTH:
            self._refuse(f"elements are nested deeper than the limit of {XML_DEPTH}")
        elif inside_root == _TO_A_BOX[:1]:
            self._frame = self._number(attributes, "number")
        elif inside_root == _TO_A_BOX[:3]:
            self._id = attributes.get("id", "").strip()
        elif inside_root == _TO_A_BOX and self._frame is not None:
            self.rows.append(
                [self._frame, *(self._number(attributes, key) for key in ("xc", "yc", "w", "h"))]
            )
            self.ids.append(self._id)
            self.lines.append(self._line)

    def _number(self, attributes: dict[str, str], key: str) -> float:
        if key not in attributes:
            self._refuse(f"<{self._open[-1]}> has no attribute {quoted(key)}")
        try:
            return self._numbers.read(attributes[key].strip(), self._line)
        except ValueError as error:
            self._refuse(f"{key} {error}")

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._skipped_lines

    def _refuse(self, cause: str) -> NoReturn:
        raise problem(self._path, self._line, cause) from None
