"""Imported by the process from which cameras are forked: they share what it loads, and start at once."""

import gc
import signal

WARM_UP_FRAMES, EMPTY_FRAMES = 60, 12


def _warm_up() -> None:
    """Track two made-up objects that meet, so that kernels are compiled and loaded once for all cameras."""
    import cv2
    import numpy as np

    import vidtrack.monitor.cameras.camera  # noqa: F401
    from vidtrack.pipeline import Pipeline
    from vidtrack.video.picture import frame_from_image

    cv2.setNumThreads(1)  # threads do not survive a fork
    pipeline = Pipeline()
    for number in range(1, WARM_UP_FRAMES):
        image = np.full((120, 160, 3), 128, np.uint8)
        walked = 4 * (number - EMPTY_FRAMES)
        if walked > 0:
            cv2.rectangle(image, (walked - 16, 40, 16, 40), (0, 0, 200), cv2.FILLED)
            cv2.rectangle(image, (160 - walked, 46, 16, 40), (200, 0, 0), cv2.FILLED)
        pipeline.process(frame_from_image(image, number / 10, number))


signal.signal(signal.SIGINT, signal.SIG_IGN)
_warm_up()
gc.freeze()  # or the collector would write to, and so copy, every shared page
