"""Finds how a table is laid out: its separator, its header and where its data start."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from pathlib import Path

from vidtrack.tables.rows import Row, lines_of, split_line
from vidtrack.text.messages import problem

# The comma comes after those that leave it free to be a decimal mark.
_SEPARATORS = "\t;|, "
_OPENING_ROWS = 30  # the header is looked for among these
Spellings = Mapping[str, Collection[str]]  # a column's name: its other names, in lower-case letters


@dataclass(frozen=True)
class Layout:
    separator: str
    first_line: int  # of the data
    names: list[str]  # of the columns, in order
    has_header: bool
    form: str = ""  # for the user, where it was told from the numbers alone


def find_layout(
    path: Path,
    text: str,
    spellings: Spellings,
    choices: Sequence[Sequence[str]],
    headerless: Callable[[Path, list[Row], str], Layout | None] | None = None,
) -> Layout:
    """Find a header that has all the columns of one of the `choices`.

    Failing that, `headerless` is given the first rows, split at each separator in turn.
    """
    names = {spelling: name for name, others in spellings.items() for spelling in (_key(name), *others)}
    # Each line is split alone, as a wrong separator or a stray quote in a title must do no harm.
    written = (
        (number, line) for number, line in enumerate(lines_of(path, text), 1) if re.search(r"\w", line)
    )
    opening = list(islice(written, _OPENING_ROWS))
    near_misses = []
    for (number, line), separator in product(opening, _SEPARATORS):
        if separator == " " and re.search(r"[,;|\t(\[]", line):
            continue  # split at spaces, "x (cm)" would pass for "x"
        cells = split_line(line, separator)
        header = [names.get(_key(cell), "") for cell in cells]
        choice = min(choices, key=lambda choice: len(set(choice) - set(header)))
        if not (missing := [name for name in choice if name not in header]):
            return Layout(separator, number + 1, _without_repeats(path, number, header, cells), True)
        if len(set(header) - {""}) > 1:
            near_misses.append((len(missing), number, " or ".join(missing), ",".join(choice)))
    if near_misses:
        _, number, absent, wanted = min(near_misses)
        raise problem(path, number, f"the header has no column {absent}; it needs {wanted}")
    for separator in _SEPARATORS:
        rows = [(number, split_line(line, separator)) for number, line in opening]
        if headerless and (layout := headerless(path, rows, separator)):
            return layout
    expected = f"expected the header {','.join(choices[0])}"
    expected += ", or the rows of a MOTChallenge file" if headerless else ""
    raise problem(path, opening[0][0], expected) if opening else problem(path, None, f"is empty; {expected}")


def _key(cell: str) -> str:
    """A header cell without case, spaces, punctuation or a unit that is ours anyway."""
    bare = re.sub(r"[\s_(\[]+(s|sec|secs|seconds|m|metres|meters)[)\]]?$", "", cell.lower())
    return re.sub(r"[\W_]", "", bare)


def _without_repeats(path: Path, line: int, header: list[str], cells: list[str]) -> list[str]:
    """Where two columns could be the same one, that with the proper name is it."""
    proper = {name for name, cell in zip(header, cells, strict=True) if _key(cell) == _key(name)}
    header = [n if n not in proper or _key(c) == _key(n) else "" for n, c in zip(header, cells, strict=True)]
    for place, name in enumerate(header):
        if name and name in header[:place]:
            raise problem(path, line, f"two columns could be {name}; rename or delete one")
    return header
