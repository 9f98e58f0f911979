"""Imported by the process from which cameras are forked: they share what it loads, and start at once."""

import gc
import signal

WARM_UP_FRAMES = 40


def _warm_up() -> None:
    """Track a made-up object, so that the kernels are compiled and loaded once for all cameras."""
    import cv2
    import numpy as np

    import vidtrack.monitor.cameras.camera  # noqa: F401
    from vidtrack.pipeline import Pipeline
    from vidtrack.video.picture import frame_from_image

    cv2.setNumThreads(1)  # threads do not survive a fork
    pipeline = Pipeline()
    for number in range(1, WARM_UP_FRAMES):
        image = np.full((120, 160, 3), 128, np.uint8)
        left = 6 * max(0, number - WARM_UP_FRAMES // 3)
        image[40:80, left : 2 * left][:, :16] = 0
        pipeline.process(frame_from_image(image, number / 10, number))


signal.signal(signal.SIGINT, signal.SIG_IGN)
_warm_up()
gc.freeze()  # or the collector would write to, and so copy, every shared page
