"""No command, flag, public name, route or key of a release may go."""

from pathlib import Path

import pytest

from tests.released.interface import breaks, interface, python_lines

RECORDS = sorted(Path(__file__).parent.glob("*/interface.txt"))


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.parent.name)
def test_all_that_was_released_is_still_offered(record):
    assert breaks(set(record.read_text().splitlines()), interface()) == []


@pytest.mark.parametrize(
    ("later", "is_a_break"),
    [
        (lambda source, start=0, *, fps=None: None, False),
        (lambda source=None, start=0: None, False),
        (lambda source: None, True),
        (lambda path, start=0: None, True),
        (lambda source, fps=None, start=0: None, True),
        (lambda source, start=1: None, True),
        (lambda source, start=0, *, fps: None, True),
    ],
)
def test_additions_are_told_from_breaks(later, is_a_break):
    released = set(python_lines("open", lambda source, start=0: None))
    assert bool(breaks(released, set(python_lines("open", later)))) == is_a_break
