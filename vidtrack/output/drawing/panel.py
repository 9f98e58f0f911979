"""The information panel: who is there, what they do, their pace and heading, and what just happened."""

import math
import textwrap
from collections import deque

import numpy as np

from vidtrack.output.drawing.lettering import lettered, line_height, paste, shortened, type_size
from vidtrack.output.drawing.palette import AMBER, GREY, RULE, SKY, WHITE, Colour, colour_of
from vidtrack.output.drawing.wording import doing, headcount
from vidtrack.records import Box, Event, Result, State, Track

_SHOW_THROUGH, _SHOW_THROUGH_OVER_OBJECT = 0.22, 0.5
_REFRESH_SECONDS = 0.5  # figures that change faster than this cannot be read
_EVENT_SECONDS = 6.0
_STILL = 0.15  # metres a second; below this a heading is noise
_HEIGHT_SHARE, _AREA_SHARE = 0.42, 0.08  # of the picture, at most
# In letter heights: the panel's width, then where the columns start (id, state) or end (pace, heading).
_WIDTH, _ID, _STATE, _PACE, _HEADING = 14.4, 1.1, 3.4, 10.6, 13.9
_LETTERS_A_LINE = 25
_STATE_COLOURS = {State.OCCLUDED: AMBER, State.REAPPEAR: SKY}
_HEADCOUNT_LETTERS = 20

_MEMORY_SECONDS = 60.0
_STAY_SECONDS = 30.0  # after a move
_MARGIN_SECONDS = 2.5  # of objects covered: another corner must be this much better, and twice as good


def clock(seconds: float) -> str:
    minutes, second = divmod(int(max(seconds, 0)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}" if minutes >= 60 else f"{minutes}:{second:02}"


class Panel:
    def __init__(self) -> None:
        self._events: deque[Event] = deque(maxlen=3)
        self._picture = np.zeros((0, 0, 3), np.uint8)
        self._made_from: object = None
        self._corner = QuietCorner()

    def observe(self, result: Result) -> None:
        self._events.extend(event for event in result.events if event.type != "relation_end")
        while self._events and not 0 <= result.time - self._events[0].time <= _EVENT_SECONDS:
            self._events.popleft()

    def draw(self, image: np.ndarray, result: Result) -> None:
        size = type_size((image.shape[1], image.shape[0]))
        tracks = sorted((t for t in result.tracks if t.state != State.EXIT), key=lambda track: track.id)
        states = [(track.id, track.kind, doing(track)) for track in tracks]
        made_from = (image.shape, result.time // _REFRESH_SECONDS, states, result.notes, tuple(self._events))
        if made_from != self._made_from:
            share = min(_HEIGHT_SHARE, _AREA_SHARE * image.shape[1] / (_WIDTH * size))
            rows = max(2, int(image.shape[0] * share / line_height(size) - 1))  # a line's worth is margins
            self._picture, self._made_from = self._compose(result, tracks, size, rows), made_from
            self._corner.choose(image, self._picture, result, margin=size // 2)
        show_through = _SHOW_THROUGH_OVER_OBJECT if self._corner.covers_an_object else _SHOW_THROUGH
        paste(image, self._picture, *self._corner.place, show_through=show_through)

    def _compose(self, result: Result, tracks: list[Track], size: int, rows: int) -> np.ndarray:
        """A small picture has room for the headcount and the notes only; then come events and the table."""
        notes = [line for note in result.notes[:rows] for line in _wrapped(note)][: max(2, rows // 3)]
        events = list(self._events)[::-1][: max(rows > 1 + len(notes), rows // 4)]
        room = rows - 2 - len(notes) - len(events)
        listed = tracks if len(tracks) <= room else tracks[: max(room - 1, 0)]
        sheet = _Sheet(size, rows + 3)
        heading = next(text for text in headcount(tracks) if len(text) <= _HEADCOUNT_LETTERS)
        sheet.write(heading, 0.5, WHITE, bold=True)
        sheet.write_to(clock(result.time), _HEADING, GREY)
        sheet.next_line()
        if listed:
            sheet.rule()
            _track_table(sheet, listed, len(tracks) - len(listed))
        if notes:
            sheet.rule()
        for note in notes:
            sheet.write(note, 0.5, SKY)
            sheet.next_line()
        if events:
            sheet.rule()
        for event in events:
            stamp = clock(event.time)
            sheet.write(stamp, 0.5, GREY)
            sheet.write(_in_words(event), max(_STATE, 0.9 + 0.56 * len(stamp)), WHITE)
            sheet.next_line()
        return sheet.finished()


def _track_table(sheet: "_Sheet", tracks: list[Track], unlisted: int) -> None:
    state_column = max(_STATE, _ID + 0.4 + 0.62 * max((len(str(track.id)) for track in tracks), default=0))
    sheet.write("id", _ID, GREY)
    sheet.write("doing", state_column, GREY)
    sheet.write_to("m/s", _PACE, GREY)
    sheet.write_to("dir", _HEADING, GREY)
    sheet.next_line()
    for track in tracks:
        sheet.swatch(colour_of(track.id))
        sheet.write(str(track.id), _ID, colour_of(track.id), bold=True)
        sheet.write(doing(track), state_column, _STATE_COLOURS.get(track.state, WHITE))
        sheet.write_to(f"{track.speed:.1f}", _PACE, WHITE)
        sheet.write_to(f"{round(track.heading) % 360}°" if track.speed >= _STILL else "-", _HEADING, WHITE)
        sheet.next_line()
    if unlisted:
        sheet.write(f"and {unlisted} more", _ID, GREY)
        sheet.next_line()


def _wrapped(note: str) -> list[str]:
    """A bracket stays with the word before it, as in "7 (80%)"."""
    return textwrap.wrap(note.replace(" (", "\N{NO-BREAK SPACE}("), _LETTERS_A_LINE, subsequent_indent="  ")


def _in_words(event: Event) -> str:
    """Such as "split 1, 2" or "enter 3 till"; and for an event of the type relation, "meet 1, 2"."""
    what = str(event.details.get(event.type) or event.type).replace("_", " ")
    where = event.details.get("zone") or event.details.get("line") or ""
    return f"{what} {', '.join(map(str, event.ids))} {where}".strip()


class _Sheet:
    """Light text on black, written line by line; columns are in letter heights."""

    def __init__(self, size: int, rows: int) -> None:
        self._size, self._line = size, line_height(size)
        self._image = np.zeros(((rows + 2) * self._line, round(_WIDTH * size), 3), np.uint8)
        self._top = self._gap = max(2, size // 5)

    def write(self, text: str, column: float, colour: Colour, bold: bool = False) -> None:
        text = shortened(text, self._size, round((_HEADING - column) * self._size))
        paste(self._image, lettered(text, self._size, colour, bold=bold), self._x(column), self._top)

    def write_to(self, text: str, column: float, colour: Colour) -> None:
        letters = lettered(text, self._size, colour)
        paste(self._image, letters, self._x(column) - letters.shape[1], self._top)

    def swatch(self, colour: Colour) -> None:
        rows = slice(self._top + self._gap, self._top + self._line - self._gap)
        self._image[rows, self._x(0.5) : self._x(0.5) + self._gap] = colour

    def rule(self) -> None:
        self._image[self._top + self._gap, self._x(0.5) : self._x(_HEADING)] = RULE
        self._top += 2 * self._gap

    def next_line(self) -> None:
        self._top += self._line

    def finished(self) -> np.ndarray:
        return self._image[: self._top + self._gap]

    def _x(self, column: float) -> int:
        return round(column * self._size)


class QuietCorner:
    """Where the panel goes, so that it hides as little as it can without jumping about."""

    def __init__(self) -> None:
        self.place = 0, 0
        self.covers_an_object = False
        self._chosen = 0
        self._covered_seconds = [0.0] * 4
        self._time = math.inf
        self._stay = 0.0

    def choose(self, image: np.ndarray, panel: np.ndarray, result: Result, margin: int) -> None:
        height, width = panel.shape[:2]
        lefts, tops = (margin, image.shape[1] - width - margin), (margin, image.shape[0] - height - margin)
        places = [(max(left, 0), max(top, 0)) for left in lefts for top in tops]
        shrink = result.size[0] / image.shape[1] if result.size else 1.0
        areas = [Box(*(side * shrink for side in (*place, width, height))) for place in places]
        covered = [sum(_covers(area, track.box) for track in result.tracks) for area in areas]

        elapsed, self._time = min(max(result.time - self._time, 0.0), 1.0), result.time
        kept = math.exp(-elapsed / _MEMORY_SECONDS)
        history = [
            kept * past + elapsed * now for past, now in zip(self._covered_seconds, covered, strict=True)
        ]
        best = history.index(min(history))
        self._stay -= elapsed
        worth_it = not covered[best] and history[self._chosen] > 2 * history[best] + _MARGIN_SECONDS
        if worth_it and self._stay <= 0:
            self._chosen, self._stay = best, _STAY_SECONDS
        self._covered_seconds = history
        self.place, self.covers_an_object = places[self._chosen], covered[self._chosen] > 0


def _covers(area: Box, box: Box) -> bool:
    x, y = box.left + box.width / 2, box.top + box.height / 2
    return 0 < x - area.left < area.width and 0 < y - area.top < area.height
