"""Opening a video file, and naming the cause when it cannot be opened."""

import math
import stat
from pathlib import Path
from typing import Any, cast

import av
from av.container import InputContainer
from av.format import Flags
from av.stream import Disposition
from av.video.stream import VideoStream

from vidtrack.errors import InputError
from vidtrack.records import Size
from vidtrack.video.decoded import LARGEST_SIDE, MOST_PIXELS

AV_VERSION = tuple(map(int, av.__version__.split(".")[:2]))
STILL_CODECS = {
    ".jpg": "mjpeg",
    ".jpeg": "mjpeg",
    ".png": "png",
    ".bmp": "bmp",
    ".tif": "tiff",
    ".tiff": "tiff",
    ".webp": "webp",
    ".pgm": "pgm",
    ".ppm": "ppm",
}
DECODER_LIMITS = {"max_pixels": str(MOST_PIXELS)}
_TEXT_FORMATS = {"tty", "bin", "xbin", "adf", "idf"}  # FFmpeg would draw these as terminal art
_PIXELS_PER_THREAD = 2_500_000  # threads cost a fifth more CPU, so up to 1080p there is only one


def open_input(address: str, **arguments: Any) -> InputContainer:
    """`av.open`, which a tag that is not UTF-8 does not stop."""
    if AV_VERSION < (19,):  # later ones need no telling, and refuse it
        arguments["metadata_errors"] = "replace"
    return av.open(address, "r", **arguments)


def open_container(path: Path) -> InputContainer:
    try:
        if not stat.S_ISREG(path.stat().st_mode):  # a pipe could not be read a second time
            raise InputError(f"{path} is not an ordinary file: save the video to one first")
        with path.open("rb") as file:
            head = file.read(12)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist: check the name") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not head:
        raise InputError(f"{path} is empty: copy or export it again")
    if path.suffix.lower() in STILL_CODECS:
        raise InputError(f"{path} is a single picture: give a video, or the folder of a sequence")
    try:
        # An absolute path is never taken for a protocol, and a playlist may not reach the network.
        options = {"protocol_whitelist": "file", **DECODER_LIMITS}
        return open_input(str(path.absolute()), options=options)
    except av.FFmpegError:
        if head[4:8] == b"ftyp":
            raise InputError(
                f"{path} has no usable index (moov atom), as when a recording or copy is cut off: "
                "copy it again, or repair it with a tool such as untrunc"
            ) from None
        raise InputError(f"{path} is not a video, or is damaged beyond reading") from None


def is_bare(container: InputContainer) -> bool:
    """Whether it is a plain run of frames, without timestamps."""
    return _has(container, Flags.no_timestamps)


def is_indexed(container: InputContainer) -> bool:
    """Whether seeking can be trusted. In the other formats the clock may restart anywhere."""
    return not is_bare(container) and not _has(container, Flags.ts_discont)


def _has(container: InputContainer, flag: Flags) -> bool:
    return bool(cast(int, container.format.flags) & cast(int, flag.value))


def video_streams(container: InputContainer) -> list[VideoStream]:
    """Those that can be decoded, largest first, without cover art."""
    streams = [
        stream
        for stream in container.streams.video
        if stream.codec_context is not None and not stream.disposition & Disposition.attached_pic
    ]
    return sorted(streams, key=lambda stream: -pixels_of(stream))


def size_of(stream: VideoStream) -> Size:
    return stream.codec_context.width, stream.codec_context.height


def pixels_of(stream: VideoStream) -> int:
    return math.prod(size_of(stream))


def main_video(container: InputContainer, name: object) -> VideoStream:
    """The stream to analyse, with its decoder set up."""
    streams = video_streams(container)
    if not streams or container.format.name in _TEXT_FORMATS:
        raise InputError(f"{name} is not a video: it has no picture stream that can be decoded")
    decoder = streams[0].codec_context
    pixels = pixels_of(streams[0])
    if pixels > MOST_PIXELS:
        raise InputError(
            f"{name} is {decoder.width}x{decoder.height}, above the limit of "
            f"{LARGEST_SIDE}x{LARGEST_SIDE}: scale it down"
        )
    decoder.options = dict(DECODER_LIMITS)
    decoder.thread_type = "FRAME"  # with slice threads, H.264 neither conceals nor reports damage
    decoder.thread_count = min(1 + pixels // _PIXELS_PER_THREAD, 4)
    return streams[0]
