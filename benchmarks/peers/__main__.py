"""The blobs peer as a whole process, to be timed beside `vidtrack track`."""

from argparse import ArgumentParser
from pathlib import Path

import numpy as np

from benchmarks.peers.tracking import SUBTRACTORS, TRACKERS, blobs

parser = ArgumentParser("python -m benchmarks.peers", description=__doc__)
parser.add_argument("video", type=Path)
parser.add_argument("out", type=Path, help="the MOT file to write")
parser.add_argument("--subtractor", choices=SUBTRACTORS, default="mog2")
parser.add_argument("--tracker", choices=TRACKERS, default="bytetrack")
parser.add_argument("--width", type=int, help="shrink wider pictures to this")
options = parser.parse_args()
np.savetxt(options.out, blobs(options.video, options.subtractor, options.tracker, options.width), "%g", ",")
