"""An H.264 RTSP camera on loopback: GStreamer's server, in a process of its own."""

import signal
import subprocess
from pathlib import Path

from tests.needs import absent

SYSTEM_PYTHON = Path("/usr/bin/python3")  # the one that has GStreamer's bindings
NEEDS = "python3-gi, gir1.2-gst-rtsp-server-1.0 and gstreamer1.0-plugins-{good,bad,ugly}"


class RtspServer:
    """`with RtspServer() as camera:` serves a moving ball at `camera.url`.

    With `video`, an H.264 MP4, each client gets that file once, at its own speed, and nothing is encoded.
    It may be H.265 instead, if `codec` says so; with `sound`, "aac" or "alaw", a tone goes with it.
    `size` and `credentials` (user, password; digest authentication) take effect at the next `start`.
    With `keyframe_seconds`, each client has just missed a keyframe, and the next is that far off.
    """

    def __init__(
        self,
        video=None,
        size=(320, 240),
        fps=15,
        credentials=None,
        keyframe_seconds=None,
        codec="h264",
        sound=None,
    ):
        self.codec, self.sound = codec, sound
        self.video, self.size, self.fps, self.credentials = video, size, fps, credentials
        self.keyframe_seconds = keyframe_seconds
        self.port = 0
        self._process = None

    @property
    def url(self):
        return f"rtsp://127.0.0.1:{self.port}/video"

    def start(self):
        """Listen; after `stop`, on the same port."""
        if not SYSTEM_PYTHON.exists():
            absent(f"the RTSP server needs {NEEDS}")
        script = Path(__file__).with_name("rtsp_process.py")
        arguments = str(self.port), self._pipeline(), "late" if self.keyframe_seconds else "early"
        command = [SYSTEM_PYTHON, "-I", script, *arguments, *(self.credentials or ())]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        port = self._process.stdout.readline()
        if not port:
            self.stop()
            absent(f"the RTSP server needs {NEEDS}")
        self.port = int(port)
        return self

    def stop(self):
        if self._process:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def stall(self):
        """Keep connections open, but send nothing until `resume`."""
        self._process.send_signal(signal.SIGSTOP)

    def resume(self):
        self._process.send_signal(signal.SIGCONT)

    __enter__ = start

    def __exit__(self, *_):
        self.stop()

    def _pipeline(self):
        pictures = f"{self._pictures()} ! rtp{self.codec}pay name=pay0 pt=96 config-interval=-1"
        tone = "audiotestsrc ! audio/x-raw,rate=8000,channels=1 ! audioconvert"
        sounds = {"alaw": "alawenc ! rtppcmapay", "aac": "voaacenc ! rtpmp4gpay pt=97"}
        return f"{pictures} {tone} ! {sounds[self.sound]} name=pay1" if self.sound else pictures

    def _pictures(self):
        if self.video:
            return f'filesrc location="{self.video}" ! qtdemux ! {self.codec}parse'
        width, height = self.size
        return (
            "videotestsrc is-live=true pattern=ball "
            f"! video/x-raw,format=I420,width={width},height={height},framerate={self.fps}/1 "
            "! x264enc tune=zerolatency speed-preset=ultrafast threads=1 "
            f"key-int-max={self.fps * (self.keyframe_seconds or 1)}"
        )
