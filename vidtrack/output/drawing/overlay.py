"""The annotated picture: everything in a result, over the frame that it came from."""

import cv2
import numpy as np

from vidtrack.output.drawing.canvas import Canvas, Caption
from vidtrack.output.drawing.links import draw_particles, draw_relations, draw_routines, foremost
from vidtrack.output.drawing.palette import colour_of
from vidtrack.output.drawing.panel import Panel
from vidtrack.output.drawing.places import draw_outlines
from vidtrack.output.drawing.privacy import blank_private
from vidtrack.output.drawing.trails import Trails
from vidtrack.output.drawing.wording import company, labels
from vidtrack.records import NO_BOX, Picture, Result, Size, State, Track
from vidtrack.scene import Scene
from vidtrack.settings.output import OutputSettings
from vidtrack.video.decoded import DecodedPicture

_MASK_TINT = (110, 0, 140, 0)


class Overlay:
    """`settings` and `scene` may be replaced between frames."""

    def __init__(self, settings: OutputSettings, scene: Scene | None = None) -> None:
        self.settings = settings
        self.scene = scene or Scene()
        self._trails = Trails()
        self._panel = Panel()
        self._observed: tuple[int, float] | None = None

    def observe(self, result: Result) -> None:
        """Keep the trails and recent events up to date with a result that is not drawn."""
        if self._observed != (result.number, result.time):
            self._observed = result.number, result.time
            self._trails.observe(result, self.settings.trail_seconds)
            self._panel.observe(result)

    def draw(self, result: Result, size: Size | None = None) -> np.ndarray:
        """A new BGR image, of the picture's own size unless another is given."""
        if result.frame is None:
            raise ValueError("a result without its frame cannot be drawn")
        self.observe(result)
        picture, shown = result.frame.picture, self.settings
        canvas = Canvas(_copy_at(picture, size or picture.size), picture.size)
        if shown.mask and result.mask is not None:
            _tint(canvas, result.mask)
        blank_private(canvas.image, self.scene, picture.size)
        place_names = draw_outlines(canvas, self.scene, picture.size) if shown.zones else []

        tracks = [track for track in result.tracks if track.state != State.EXIT and track.box != NO_BOX]
        boxes = {track.id: track.box for track in tracks}
        if shown.particles:
            draw_particles(canvas, result)
        if shown.trails:
            for track in tracks:
                self._trails.draw(canvas, track.id, track.box)
        relations = foremost(result.relations, boxes) if shown.links else []
        _draw_tracks(canvas, tracks, company(relations), shown.states)
        draw_relations(canvas, relations, boxes)
        draw_routines(canvas, result, boxes)
        for name, corner, colour in place_names:
            canvas.label_above(name, corner, colour)
        if shown.panel:
            self._panel.draw(canvas.image, result)
        canvas.finish()
        return canvas.image


def _copy_at(picture: Picture, size: Size) -> np.ndarray:
    if size == picture.size:
        return picture.own_bgr() if isinstance(picture, DecodedPicture) else picture.bgr().copy()
    far_smaller = 2 * size[0] < picture.size[0]
    return cv2.resize(picture.bgr(), size, interpolation=cv2.INTER_AREA if far_smaller else cv2.INTER_LINEAR)


def _tint(canvas: Canvas, mask: np.ndarray) -> None:
    """Dim the background and colour the foreground."""
    foreground = cv2.resize(mask, canvas.size, interpolation=cv2.INTER_NEAREST)
    cv2.convertScaleAbs(canvas.image, canvas.image, 0.45)
    cv2.add(canvas.image, _MASK_TINT, canvas.image, foreground)


def _draw_tracks(canvas: Canvas, tracks: list[Track], companions: dict[int, str], every_state: bool) -> None:
    captions = []
    # Those in view choose their labels' places first.
    for track in sorted(tracks, key=lambda track: (track.state == State.OCCLUDED, track.id)):
        colour, hidden = colour_of(track.id), track.state == State.OCCLUDED
        (canvas.dashed_box if hidden else canvas.box)(track.box, colour)
        captions.append(
            Caption(labels(track, companions.get(track.id), every_state), track.box, colour, not hidden)
        )
    canvas.captions(captions)
