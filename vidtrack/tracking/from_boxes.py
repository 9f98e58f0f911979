"""A detector's boxes as sightings."""

from collections.abc import Sequence

from vidtrack.records import Blob, Size
from vidtrack.tracking.edges import Edges, area, gaps, scale, share_inside
from vidtrack.tracking.regions import Regions
from vidtrack.tracking.target import Sighting, Target

DOUBT = 0.08  # of a box's size, in each edge of a confident box
DOUBT_OF_WEAK = 4.0  # how much more at no confidence at all
MAX_BOXES = 1000
SHARED = 0.5  # of a missing object, inside the box of another
DOUBT_OF_SHARED, VISIBLE_IN_SHARED = 3.0, 0.4


def sightings_of(blobs: Sequence[Blob], frame_size: Size, regions: Regions) -> list[Sighting]:
    """Nearer boxes are painted over farther ones, so that each takes its colours from what shows of it."""
    across, down = regions.size[0] / frame_size[0], regions.size[1] / frame_size[1]
    boxes: list[tuple[Edges, float]] = []
    for blob in sorted(blobs, key=lambda blob: -blob.confidence)[:MAX_BOXES]:
        left, top, width, height = blob.box
        edges = left * across, top * down, (left + width) * across, (top + height) * down
        if share_inside(edges, (0, 0, *regions.size)) > 0:
            boxes.append((edges, min(max(blob.confidence, 0), 1)))
    boxes.sort(key=lambda box: box[0][3])
    sightings = []
    for index, (edges, confidence) in enumerate(boxes):
        owner = regions.new_owner()
        x0, y0, x1, y1 = (max(round(edge), 0) for edge in edges)
        rim = (x1 - x0) // 6  # mostly background
        regions.owners[y0:y1, x0 + rim : x1 - rim] = owner
        touching = frozenset(i for i, (other, _) in enumerate(boxes) if max(gaps(edges, other)) < 0)
        hidden = max((share_inside(edges, boxes[i][0]) for i in touching if i > index), default=0.0)
        doubt = DOUBT * scale(edges) * (1 + DOUBT_OF_WEAK * (1 - confidence))
        doubts = doubt, doubt, doubt, doubt
        sightings.append(
            Sighting(
                edges,
                doubts,
                max(area(edges), 1),
                owner,
                touching,
                1 - hidden,
                len(touching) > 1,
                confidence,
                detected=True,
            )
        )
    return sightings


def note_shared_boxes(targets: Sequence[Target], time: float) -> None:
    """Where two objects meet, a detector draws one box round both. It is exact for neither."""
    missing = [target for target in targets if target.id and not target.sighting]
    for target in targets:
        box = target.sighting
        hidden = [other for other in missing if box and share_inside(other.edges, box.edges) > SHARED]
        for other in hidden:
            other.covered = time
        if box and hidden:
            left, top, right, bottom = (DOUBT_OF_SHARED * doubt for doubt in box.doubts)
            box.doubts, box.crowded = (left, top, right, bottom), True
            box.visible = min(box.visible, VISIBLE_IN_SHARED)
