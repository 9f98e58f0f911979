"""The live window: `python run_camera.py [SOURCE]` is `vidtrack track SOURCE --show`, on webcam 0."""

import sys

from vidtrack.cli.main import run

if __name__ == "__main__":
    run(["track", "--show", *sys.argv[1:]])
