"""Decoding that carries on past damage. PyAV's own loops end at the first bad packet."""

from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction

import av
from av import Packet, VideoFrame
from av.container import InputContainer
from av.video.stream import VideoStream

from vidtrack.video.container import size_of
from vidtrack.video.decoded import DecodedPicture

_MOST_FAILED_READS = 100  # in a row


@dataclass
class Damage:
    lost: int = 0  # packets that gave no picture
    blemished: int = 0  # pictures with parts missing
    torn: int = 0  # packets with parts missing, which some decoders pass over in silence

    def warnings(self) -> list[str]:
        counts = {
            "damaged packets were skipped": self.lost,
            "pictures were decoded with parts missing": self.blemished or self.torn - self.lost,
        }
        return [f"{what}: {count}" for what, count in counts.items() if count > 0]


def readable_packets(container: InputContainer) -> Generator[Packet, None, bool]:
    """Every stream's packets. Returns True at the end, or False if reading fails for good."""
    failures = 0
    while failures < _MOST_FAILED_READS:
        try:
            for packet in container.demux():
                if packet.size:
                    failures = 0
                    yield packet
            return True
        except IndexError:  # how PyAV ends a file in which new streams turned up
            return True
        except av.FFmpegError:
            failures += 1
    return False


class Decoder:
    """Turns one stream's packets into frames, and counts the damage."""

    def __init__(self, stream: VideoStream) -> None:
        self.context = stream.codec_context
        self.damage = Damage()
        self._declared_size = size_of(stream)
        self._declared_aspect = stream.sample_aspect_ratio

    def decode(self, packet: Packet | None) -> list[VideoFrame]:
        """`None` drains the frames that the decoder still holds."""
        try:
            frames = self.context.decode(packet)
        except av.FFmpegError:
            self.damage.lost += 1
            return []
        self.damage.blemished += sum(frame.is_corrupt for frame in frames)
        return frames

    def picture(self, frame: VideoFrame) -> DecodedPicture:
        return DecodedPicture(frame, self._aspect(frame))

    def _aspect(self, frame: VideoFrame) -> Fraction | None:
        """The container overrules the codec, but speaks only for the size that it declared."""
        as_declared = (frame.width, frame.height) == self._declared_size
        aspect = self._declared_aspect if as_declared else self.context.sample_aspect_ratio
        return Fraction(aspect.numerator, aspect.denominator) if aspect else None
