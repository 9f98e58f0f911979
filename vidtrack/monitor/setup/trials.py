"""Trying a camera or an alert before it is saved."""

from vidtrack.errors import InputError
from vidtrack.monitor.alerts.outbox import Destination, RefusedError
from vidtrack.settings.stream import StreamSettings

_IMPATIENT = StreamSettings(keyframe_timeout=20, frozen_after=0, give_up_after=0)


def first_picture(source: str) -> bytes:
    from vidtrack.monitor.view import SNAPSHOT_PIXELS, jpeg, scaled
    from vidtrack.video.source import open_video

    with open_video(source, settings=_IMPATIENT) as camera:
        if frame := next(camera, None):
            return jpeg(scaled(frame.picture, SNAPSHOT_PIXELS))
    raise InputError("the camera sent no picture")


def send_trial(destination: Destination, body: str, picture: bytes | None) -> None:
    try:
        destination.deliver(body, picture)
    except (OSError, RefusedError) as error:
        raise InputError(
            f"cannot alert {destination.label}: {getattr(error, 'strerror', None) or error}"
        ) from None
