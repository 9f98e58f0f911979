"""One connection to a network camera: RTSP, MJPEG over HTTP, and their kin."""

import errno
import time

import av
from av import Packet
from av.container import InputContainer

from vidtrack.errors import InputError
from vidtrack.settings.stream import StreamSettings
from vidtrack.video.container import DECODER_LIMITS, is_bare, main_video, open_input
from vidtrack.video.decoding import Decoder
from vidtrack.video.feed import Arrival, Connection, Offline

_PROBING = {"analyzeduration": "500000", "fpsprobesize": "0", "allowed_media_types": "video"}
_WRONG_PASSWORD = (av.error.HTTPUnauthorizedError, av.error.HTTPForbiddenError)
_REASONS = (
    (_WRONG_PASSWORD, "the camera refused the user name or password; check them"),
    (av.error.HTTPNotFoundError, "the camera has no stream at that path; look it up in its manual"),
    (ConnectionRefusedError, "the connection was refused; check the address, the port and the camera"),
    ((av.error.ExitError, TimeoutError), "the camera did not answer in time; check it and the network"),
    ((ConnectionError, EOFError), "the camera hung up"),
    (av.error.InvalidDataError, "what the camera sends is not video; check the path"),
)


def connect(url: str, settings: StreamSettings) -> Connection:
    options = {"rtsp_transport": settings.transport, **_PROBING, **DECODER_LIMITS}
    timeouts = settings.open_timeout, settings.read_timeout
    began, opened = time.monotonic(), False
    try:
        with open_input(url, options=options, timeout=timeouts) as container:
            opened = True
            yield from _arrivals(container, settings)
        failure = _named(ConnectionError())
    except av.FFmpegError as error:
        if not opened and time.monotonic() - began >= settings.open_timeout:
            failure = _named(TimeoutError())  # which RTSP calls invalid data
        elif opened and error.errno == errno.EIO:
            failure = _named(ConnectionError())  # which HTTP calls an input/output error
        else:
            failure = _named(error)
    except IndexError:  # how PyAV ends a connection in which new streams turned up
        failure = _named(ConnectionError())
    except InputError as error:
        failure = Offline(str(error))
    raise failure  # out here it keeps no link to FFmpeg's error, which quotes the password


def _named(error: av.FFmpegError | OSError) -> Offline:
    other = f"the connection failed ({error.strerror}); check the address and the network"
    reason = next((reason for kinds, reason in _REASONS if isinstance(error, kinds)), other)
    return Offline(reason, refused=isinstance(error, _WRONG_PASSWORD))


def _arrivals(container: InputContainer, settings: StreamSettings) -> Connection:
    form = container.format
    if container.size and form.name != "mpjpeg" and (container.duration or form.name.endswith("_pipe")):
        raise Offline("it is a file, not a live stream; download it, or give the stream's address")
    stream = main_video(container, "the stream")
    decoder, backlog = Decoder(stream), Backlog()
    # MJPEG over HTTP has no clock, and FFmpeg would invent 25 frames a second.
    clocked = form.name != "mpjpeg" and not is_bare(container)
    deadline = time.monotonic() + settings.open_timeout + settings.read_timeout
    skipped = 0
    for packet in container.demux(stream):
        if backlog.skips(packet):
            skipped += 1
            deadline = time.monotonic() + settings.read_timeout
            continue
        frames = decoder.decode(packet)
        backlog.decoded()
        for frame in frames:
            stamp = frame.pts * float(stream.time_base or 0) if clocked and frame.pts is not None else None
            yield Arrival(decoder.picture(frame), stamp, skipped)
            skipped, deadline = 0, time.monotonic() + settings.read_timeout
        if time.monotonic() > deadline:
            raise Offline("the camera sends no pictures that can be decoded")


class Backlog:
    """A decoder that never rests is falling behind the camera. Then skip to a keyframe of the present."""

    WINDOW = 2.0  # seconds over which the decoder's load is measured
    FULL_LOAD = 0.9
    WAIT = 0.01  # seconds; a read this slow waited for the camera, so nothing is queued
    LONGEST_PURGE = 0.5  # seconds

    def __init__(self) -> None:
        self._since = self._mark = time.monotonic()
        self._busy = 0.0
        self._purge_until = 0.0
        self._needs_keyframe = False

    def skips(self, packet: Packet) -> bool:
        now = time.monotonic()
        if now - self._mark > self.WAIT:
            self._purge_until = 0.0
        if now - self._since > self.WINDOW:
            if self._busy > self.FULL_LOAD * (now - self._since):
                self._purge_until, self._needs_keyframe = now + self.LONGEST_PURGE, True
            self._since, self._busy = now, 0.0
        self._mark = now
        if packet.is_keyframe and now >= self._purge_until:
            self._needs_keyframe = False
        return self._needs_keyframe

    def decoded(self) -> None:
        now = time.monotonic()
        self._busy += now - self._mark
        self._mark = now
