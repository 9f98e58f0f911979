"""Loading, and on the first run compiling, every kernel before a camera's frames are waiting."""

import cv2
import numpy as np
from av import VideoFrame

from vidtrack.pipeline import Pipeline
from vidtrack.video.decoded import DecodedPicture
from vidtrack.video.picture import frame_from_image

FRAMES, EMPTY_FRAMES = 60, 12


def warm_up() -> None:
    """Track two made-up objects that meet before a camera that shakes."""
    DecodedPicture(VideoFrame(32, 32, "yuv420p")).reduced((16, 16))
    floor = cv2.resize(np.random.default_rng(0).integers(100, 160, (30, 40, 3), np.uint8), (160, 120))
    pipeline = Pipeline()
    for number in range(1, FRAMES):
        image = np.roll(floor, 2 * (number == EMPTY_FRAMES // 2), axis=1)
        walked = 4 * (number - EMPTY_FRAMES)
        if walked > 0:
            cv2.rectangle(image, (walked - 16, 40, 16, 40), (0, 0, 200), cv2.FILLED)
            cv2.rectangle(image, (160 - walked, 46, 16, 40), (200, 0, 0), cv2.FILLED)
        pipeline.process(frame_from_image(image, number / 10, number))
