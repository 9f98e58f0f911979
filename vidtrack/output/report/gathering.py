"""Gathers the parts of a report as results go by, in memory that does not grow with the video."""

import base64
import math
from collections import defaultdict
from datetime import date
from typing import Any

import cv2
import numpy as np

from vidtrack.clock_time.clock import Clock
from vidtrack.output.report.digest import Jpeg, Timeline, Visit
from vidtrack.records import Box, Result, State

MOST_VISITS = 2000
HEAT_CELLS = 120
_MOST_STEPS = 300
_THUMBNAIL = (160, 120)
_HEAT_MAP = (640, 480)
_LONGEST_FRAME = 2.0  # seconds; a longer step is a pause in the recording
_BETTER_VIEW = 1.3  # a view must beat the last by this much, as each costs a full-size picture


class Activity:
    """Objects in view against time. When the steps run out, each two become one."""

    def __init__(self) -> None:
        self.timeline = Timeline(step=0.125)

    def add(self, result: Result) -> None:
        timeline = self.timeline
        if not timeline.objects:
            timeline.start = result.time
        while (place := int(max(result.time - timeline.start, 0) / timeline.step)) >= _MOST_STEPS:
            timeline.objects = [max(timeline.objects[i : i + 2]) for i in range(0, len(timeline.objects), 2)]
            timeline.step *= 2
        # Until the next frame comes, the last one is still what is seen.
        timeline.objects += (timeline.objects[-1:] or [0]) * (place - len(timeline.objects))
        present = sum(track.state is not State.EXIT for track in result.tracks)
        timeline.objects[place:] = [max([present, *timeline.objects[place:]])]


class HeatMap:
    """For how long objects stood where, on each local day, and the emptiest picture of the scene."""

    def __init__(self, clock: Clock | None = None) -> None:
        self._clock = clock
        self._days: defaultdict[date | None, np.ndarray] = defaultdict(_no_heat)
        self._backdrop: np.ndarray | None = None
        self._backdrop_objects = math.inf
        self._frames = self._backdrop_frame = 0
        self._time = math.inf

    def add(self, result: Result) -> None:
        if not (result.frame and result.size):
            return
        self._frames += 1
        # A later picture is preferred now and then, as a recording may open in darkness.
        is_due = self._frames >= 8 * self._backdrop_frame
        if len(result.tracks) < self._backdrop_objects + is_due:
            self._backdrop = _fitted(result.frame.picture.bgr(), _HEAT_MAP)
            self._backdrop_objects, self._backdrop_frame = len(result.tracks), self._frames
        seconds, self._time = min(max(result.time - self._time, 0), _LONGEST_FRAME), result.time
        if not result.tracks:
            return
        heat = self._days[self._clock.at(result.time).date() if self._clock else None]
        for track in result.tracks:
            foot = track.box.left + track.box.width / 2, track.box.top + track.box.height
            x, y = (int(HEAT_CELLS * at / side) for at, side in zip(foot, result.size, strict=True))
            heat[min(max(y, 0), HEAT_CELLS - 1), min(max(x, 0), HEAT_CELLS - 1)] += seconds

    def parts(self) -> dict[str, Any]:
        """Its fields of the digest."""
        if self._backdrop is None:
            return {}
        backdrop = _jpeg(cv2.cvtColor(self._backdrop, cv2.COLOR_BGR2GRAY))
        cells = {
            day: [(*cell, round(heat[*cell], 2)) for cell in np.argwhere(heat).tolist()]
            for day, heat in self._days.items()
            if day
        }
        picture = heat_picture(sum(self._days.values(), _no_heat()), backdrop)
        return {"heat_map": picture, "backdrop": backdrop, "heat": cells}


def heat_picture(seconds: np.ndarray, backdrop: Jpeg) -> Jpeg:
    grey = cv2.imdecode(np.frombuffer(base64.b64decode(backdrop.base64), np.uint8), cv2.IMREAD_COLOR)
    heat = cv2.resize(cv2.GaussianBlur(seconds, (0, 0), 1.5), (backdrop.width, backdrop.height))
    # The root keeps paths visible beside a place where somebody stood for long.
    level = np.sqrt(heat / max(heat.max(), 1e-9))
    colours = cv2.applyColorMap((255 * level).astype(np.uint8), cv2.COLORMAP_PLASMA)
    opacity = np.clip(4 * level, 0, 0.8)[..., None]
    return _jpeg((opacity * colours + (1 - opacity) * grey).astype(np.uint8))


def _no_heat() -> np.ndarray:
    return np.zeros((HEAT_CELLS, HEAT_CELLS))


class Gallery:
    """The first MOST_VISITS tracks, each with its largest clear view."""

    def __init__(self) -> None:
        self.visits: dict[int, Visit] = {}
        self._best_view: dict[int, float] = {}

    def add(self, result: Result) -> None:
        for track in result.tracks:
            if track.id not in self.visits and len(self.visits) < MOST_VISITS:
                self.visits[track.id] = Visit(id=track.id, start=result.time, end=result.time)
            if not (visit := self.visits.get(track.id)):
                continue
            visit.end = result.time
            clearness = {State.OCCLUDED: 1e-3, State.EXIT: 1e-3, State.OVERLAPER: 0.3}.get(track.state, 1)
            view = track.box.width * track.box.height * clearness
            if result.frame and view > _BETTER_VIEW * self._best_view.get(track.id, 0):
                crop = _crop(result.frame.picture.bgr(), track.box)
                if crop.size:
                    visit.thumbnail, self._best_view[track.id] = _jpeg(_fitted(crop, _THUMBNAIL)), view


def _crop(image: np.ndarray, box: Box) -> np.ndarray:
    margin = 0.12 * max(box.width, box.height)
    left, right = (max(round(x), 0) for x in (box.left - margin, box.left + box.width + margin))
    top, bottom = (max(round(y), 0) for y in (box.top - margin, box.top + box.height + margin))
    return image[top:bottom, left:right]


def _fitted(image: np.ndarray, bounds: tuple[int, int]) -> np.ndarray:
    height, width = image.shape[:2]
    scale = min(bounds[0] / width, bounds[1] / height)
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)


def _jpeg(image: np.ndarray) -> Jpeg:
    data = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 80])[1].tobytes()
    return Jpeg(base64=base64.b64encode(data).decode(), width=image.shape[1], height=image.shape[0])
