"""Small generated videos whose pictures say which frame they are."""

import subprocess
from fractions import Fraction

import av
import numpy as np

from tests.needs import program
from vidtrack import open_video

RATE, FRAMES, SIZE = 15, 60, (160, 120)
BITS = 10
COLOUR = (40, 60, 200)


def picture(index, size=SIZE):
    """The index in binary as bars across the top half, and a red patch at the bottom left."""
    width, height = size
    image = np.full((height, width, 3), 120, np.uint8)
    bits = (index >> (np.arange(width) * BITS // width)) & 1
    image[: height // 2] = (30 + 190 * bits)[:, None]
    image[height // 2 :, : width // 4] = COLOUR
    return image


def index_in(grey):
    height, width = grey.shape
    bars = grey[height // 4, ((np.arange(BITS) + 0.5) * width / BITS).astype(int)] > 125
    return int(bars @ (1 << np.arange(BITS)))


def index_of(picture):
    return index_in(picture.reduced((80, 60))[0])


def read(path, **options):
    with open_video(path, **options) as source:
        return list(source), source.report


def write_clip(path, times=None, size=SIZE, keyframe_every=RATE):
    """H.264 with B-frames, at the times given."""
    times = np.arange(FRAMES) / RATE if times is None else times
    options = {"g": str(keyframe_every), "sc_threshold": "0", "preset": "veryfast"}
    with av.open(str(path.absolute()), "w") as container:
        stream = container.add_stream("libx264", RATE, options, width=size[0], height=size[1])
        for index, time in enumerate(times):
            frame = av.VideoFrame.from_ndarray(picture(index, size), "bgr24")
            frame.pts, frame.time_base = round(time * RATE), Fraction(1, RATE)
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def convert(source, target, options=""):
    """Through the ffmpeg program, so that the files come from another hand than the reader's."""
    command = [
        program("ffmpeg"),
        "-v",
        "error",
        "-y",
        "-i",
        source,
        *options.split(),
        target,
    ]
    subprocess.run(command, check=True)
    return target


def beep(start, end, length=4, rate=8000):
    """Options for `convert` that add a sound stream, silent but for one tone."""
    return f"-f lavfi -i aevalsrc='0.5*sin(2765*t)*between(t,{start},{end})':s={rate}:d={length}"


def packet_places(path):
    with av.open(str(path)) as container:
        return [(packet.pos, packet.size) for packet in container.demux(video=0) if packet.size]


def overwrite(path, place, data):
    with path.open("r+b") as file:
        file.seek(place)
        file.write(data)
