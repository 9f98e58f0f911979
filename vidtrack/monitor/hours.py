"""Hours of the week, written as in "Mon-Fri 18:00-08:00", in the machine's local time."""

import re
from datetime import datetime
from typing import NamedTuple

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY = 24 * 60  # minutes
_FORM = re.compile(r"([a-z][a-z,\s-]*?)?\s*(?:(\d\d?):([0-5]\d)\s*-\s*(\d\d?):([0-5]\d))?")
_ADVICE = 'write days, times or both, as in "Mon-Fri 18:00-08:00", "Sat,Sun" or "22:00-06:00"'


class Hours(NamedTuple):
    days: frozenset[int]  # on which the span begins; Monday is 0
    start: int  # minutes into the day
    minutes: int

    def include(self, clock: float) -> bool:
        moment = datetime.fromtimestamp(clock)
        minute = moment.weekday() * _DAY + moment.hour * 60 + moment.minute
        return any((minute - day * _DAY - self.start) % (7 * _DAY) < self.minutes for day in self.days)


def parse_hours(text: str) -> Hours:
    """A span that ends before it starts runs into the next day."""
    match = _FORM.fullmatch(text.strip().lower().replace("\u2013", "-"))
    if not match or not match[0]:
        raise ValueError(_ADVICE)
    start, end = (int(match[group] or 0) * 60 + int(match[group + 1] or 0) for group in (2, 4))
    if start >= _DAY or end > _DAY:
        raise ValueError(_ADVICE)
    return Hours(_days(match[1] or "mon-sun"), start, (end - start) % _DAY or _DAY)


def _days(text: str) -> frozenset[int]:
    days: set[int] = set()
    for part in text.split(","):
        names = [name.strip()[:3] for name in part.split("-")]
        if len(names) > 2 or not set(names) <= set(DAYS) or re.search(r"\w\s+\w", part):
            raise ValueError(_ADVICE)
        first, last = DAYS.index(names[0]), DAYS.index(names[-1])
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return frozenset(days)
