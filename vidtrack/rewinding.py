"""A recording's opening played backwards, so that tracking reaches the first frame already under way."""

from collections.abc import Iterable

from vidtrack.records import Frame
from vidtrack.video.picture import ReducedPicture, reduced_size

SECONDS = 10.0
LEAST_STEP = 0.095  # seconds; it bounds the cost and the memory


def rewound(opening: Iterable[Frame], pixels: int) -> list[Frame]:
    """Reduced frames, last first, with times that rise to the first frame's."""
    kept: list[Frame] = []
    for frame in opening:
        size = frame.picture.size
        if kept and size != kept[0].picture.size:
            break
        if not kept or frame.time >= kept[-1].time + LEAST_STEP:
            planes = frame.picture.reduced(reduced_size(size, pixels))
            kept.append(Frame(frame.number, frame.time, ReducedPicture(size, planes)))
    return [Frame(frame.number, 2 * kept[0].time - frame.time, frame.picture) for frame in reversed(kept)]
