"""A user's program may show frames itself, whichever of vidtrack and OpenCV it imports first."""

import subprocess
import sys

import pytest

from tests.needs import program

SHOW = """
for frame in open_video(sys.argv[1], duration=0.2):
    cv2.imshow("frames", frame.picture.bgr())
    cv2.waitKey(1)
print("shown")
"""


@pytest.mark.parametrize(
    "imports", ["from vidtrack import open_video; import cv2", "import cv2; from vidtrack import open_video"]
)
def test_imshow_does_not_hang(base, imports):
    python = [sys.executable, "-c", f"import sys; {imports}\n{SHOW}", base]
    command = [program("xvfb-run"), "-a", "timeout", "-s", "KILL", "90", *python]
    assert "shown" in subprocess.run(command, capture_output=True, text=True).stdout
