"""Trying a camera or an alert before it is saved."""

from vidtrack.errors import InputError
from vidtrack.monitor.alerts.outbox import Destination, RefusedError
from vidtrack.settings.stream import StreamSettings

_GREEN = 0, 255, 0
_IMPATIENT = StreamSettings(keyframe_timeout=20, frozen_after=0, give_up_after=0)


def first_picture(source: str, detector: str | None = None) -> bytes:
    """With a box around everything that the detector finds in it."""
    import cv2

    from vidtrack.monitor.view import SNAPSHOT_PIXELS, jpeg, scaled
    from vidtrack.neural.network import Network
    from vidtrack.video.source import open_video

    network = Network(detector) if detector else None
    with open_video(source, settings=_IMPATIENT) as camera:
        if frame := next(camera, None):
            image, size = scaled(frame.picture, SNAPSHOT_PIXELS).copy(), frame.picture.size
            for blob in network.search(frame.picture, (0, 0, *size)) if network else ():
                cv2.rectangle(
                    image, [round(value * image.shape[1] / size[0]) for value in blob.box], _GREEN, 2
                )
            return jpeg(image)
    raise InputError("the camera sent no picture")


def send_trial(destination: Destination, body: str, picture: bytes | None) -> None:
    try:
        destination.deliver(body, picture)
    except (OSError, RefusedError) as error:
        raise InputError(
            f"cannot alert {destination.label}: {getattr(error, 'strerror', None) or error}"
        ) from None
