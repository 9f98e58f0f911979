"""Imported by the process from which cameras are forked: they share what it loads, and start at once."""

import gc
import signal


def _load() -> None:
    import cv2

    import vidtrack.monitor.cameras.camera  # noqa: F401
    from vidtrack.warm_up import warm_up

    cv2.setNumThreads(1)  # threads do not survive a fork
    warm_up()


signal.signal(signal.SIGINT, signal.SIG_IGN)
_load()
gc.freeze()  # or the collector would write to, and so copy, every shared page
