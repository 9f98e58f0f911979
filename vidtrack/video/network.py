"""One connection to a network camera: RTSP, MJPEG over HTTP, HLS and their kin."""

import errno
import logging
import time
from collections.abc import Iterator

import av
from av import Packet
from av.container import InputContainer
from av.video.stream import VideoStream

from vidtrack.errors import InputError
from vidtrack.settings.stream import StreamSettings
from vidtrack.video import certificates, segments
from vidtrack.video.container import AV_VERSION, DECODER_LIMITS, is_bare, main_video, open_input
from vidtrack.video.decoding import Decoder
from vidtrack.video.diagnosis import named, why_not_opened
from vidtrack.video.feed import Arrival, Connection, Offline, Tap

_OPTIONS = {
    "analyzeduration": "500000",
    "fpsprobesize": "0",
    "live_start_index": "-1",  # of HLS: the newest segment
    **DECODER_LIMITS,
}


def connect(url: str, settings: StreamSettings, tap: Tap | None = None, decode: bool = True) -> Connection:
    """Unless it is to `decode`, only the `tap` gets anything."""
    began, opened = time.monotonic(), False
    try:
        with _open(url, settings, with_sound=bool(tap and tap.wants_sound)) as container:
            opened = True
            arrivals = _arrivals(container, settings, tap, decode)
            yield from segments.paced(arrivals) if _is_segmented(container) else arrivals
        failure = named(ConnectionError())
    except (av.FFmpegError, OSError) as error:
        if opened:  # HTTP calls a hang-up an input/output error
            failure = named(ConnectionError() if error.errno == errno.EIO else error)
        elif time.monotonic() - began >= settings.open_timeout:
            failure = named(TimeoutError())  # which RTSP calls invalid data
        else:
            failure = why_not_opened(error, url, settings)
    except IndexError:  # how PyAV ends a connection in which new streams turned up
        failure = named(ConnectionError())
    except InputError as error:
        failure = Offline(str(error))
    finally:
        if tap:
            tap.disconnected()
    raise failure  # out here it keeps no link to FFmpeg's error, which quotes the password


def _open(url: str, settings: StreamSettings, with_sound: bool) -> InputContainer:
    options = {"rtsp_transport": settings.transport, **_OPTIONS, **certificates.ffmpeg_options(settings)}
    options["allowed_media_types"] = "video+audio" if with_sound else "video"
    if not segments.names_playlist(url):
        container = open_input(url, options=options, timeout=(settings.open_timeout, settings.read_timeout))
        if not _is_segmented(container):
            return container
        container.close()  # it needs a longer timeout, which only opening can set
    timeouts = [limit + segments.LONGEST_SEGMENT for limit in (settings.open_timeout, settings.read_timeout)]
    if certificates.is_encrypted(url) and (certificates.verifies(settings) or AV_VERSION >= (19,)):
        downloader = segments.Downloader(url, settings)
        options |= {"http_persistent": "0", "http_multiple": "0"}  # both need FFmpeg's own HTTP
        playlist = downloader.playlist()
        return open_input(
            playlist, format="hls", options=options, timeout=tuple(timeouts), io_open=downloader.open
        )
    return open_input(url, options=options, timeout=tuple(timeouts))


def _is_segmented(container: InputContainer) -> bool:
    return container.format.name == "hls"


def _arrivals(
    container: InputContainer, settings: StreamSettings, tap: Tap | None, decode: bool
) -> Connection:
    form = container.format
    if container.size and form.name != "mpjpeg" and (container.duration or form.name.endswith("_pipe")):
        raise Offline("it is a file, not a live stream; download it, or give the stream's address")
    stream = main_video(container, "the stream")
    decoder, backlog, blackout = Decoder(stream), Backlog(), Blackout(settings)
    # MJPEG over HTTP has no clock, and FFmpeg would invent 25 frames a second.
    clocked = form.name != "mpjpeg" and not is_bare(container)
    patience = settings.read_timeout + (segments.LONGEST_SEGMENT if _is_segmented(container) else 0)
    packets = _tapped(container, stream, tap, patience) if tap else container.demux(stream)
    skipped = 0
    for packet in packets:
        if not decode or backlog.skips(packet):
            skipped += 1
            yield None
            continue
        frames = decoder.decode(packet)
        backlog.decoded()
        for frame in frames:
            stamp = frame.pts * float(stream.time_base or 0) if clocked and frame.pts is not None else None
            yield Arrival(decoder.picture(frame), stamp, skipped, bool(frame.key_frame))
            skipped = 0
        if frames:
            blackout.end()
        else:
            blackout.note(packet)
            yield None


def _tapped(container: InputContainer, video: VideoStream, tap: Tap, patience: float) -> Iterator[Packet]:
    """The packets of the pictures."""
    sounds = [stream for stream in container.streams.audio if tap.wants_sound and stream.codec_context][:1]
    tap.connected(video, sounds[0] if sounds else None)
    pictured = time.monotonic()
    for packet in container.demux(video, *sounds):
        is_sound = packet.stream_index != video.index and bool(packet.size)
        if packet.size:
            tap.take(packet, is_sound)
        if not is_sound:
            yield packet
            pictured = time.monotonic()
        elif time.monotonic() - pictured > patience:
            raise TimeoutError  # sound alone must not keep a dead picture online


class Blackout:
    """Packets that give no picture are no fault until a keyframe has come, or is overdue."""

    def __init__(self, settings: StreamSettings) -> None:
        self._settings = settings
        self._since: float | None = None
        self._keyframe: float | None = None  # when the first of this blackout came
        self._grace = settings.open_timeout  # a decoder may need several packets for its first picture
        self._explained = False

    def end(self) -> None:
        self._since = self._keyframe = None
        self._grace = 0.0

    def note(self, packet: Packet) -> None:
        now, settings = time.monotonic(), self._settings
        self._since = self._since or now
        if packet.is_keyframe:
            self._keyframe = self._keyframe or now
        if self._keyframe:
            if now - self._keyframe > settings.read_timeout + self._grace:
                raise Offline("the camera sends no pictures that can be decoded")
        elif now - self._since > settings.keyframe_timeout:
            raise Offline(
                f"the camera sent no keyframe that can be decoded in {settings.keyframe_timeout:g} s; "
                "turn off its smart codec and any stream encryption, or raise keyframe_timeout under [stream]"
            )
        elif now - self._since > settings.read_timeout and not self._explained:
            self._explained = True
            logging.getLogger(__name__).warning(
                "waiting for a camera's next keyframe; with a smart codec, that can take a minute"
            )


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
