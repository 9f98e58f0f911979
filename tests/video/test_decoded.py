"""Pictures straight from a decoder."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from av import VideoFrame
from av.video.reformatter import ColorRange, Colorspace

from vidtrack.video.decoded import DecodedPicture

KINDS = [
    (side, form, space, levels)
    for side in (32, 48)
    for form in ("yuv420p", "nv12")
    for space in (Colorspace.ITU709, Colorspace.ITU601)
    for levels in (ColorRange.JPEG, ColorRange.MPEG)
]


def converted(kind):
    side, form, space, levels = kind
    planes = np.random.default_rng(0).integers(0, 256, (side * 3 // 2, side), np.uint8)
    frame = VideoFrame.from_ndarray(planes, form)
    frame.colorspace, frame.color_range = space, levels
    picture = DecodedPicture(frame)
    return picture.bgr().tobytes(), picture.reduced((16, 16)).tobytes()


def on_a_new_thread(kind):
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(converted, kind).result()


def test_colours_do_not_depend_on_the_pictures_that_came_before():
    alone = [on_a_new_thread(kind) for kind in KINDS]
    assert len(set(alone)) > len(KINDS) / 2
    assert [converted(kind) for kind in KINDS] == alone
