"""A live HLS stream on loopback: FFmpeg's segmenter behind a web server."""

import functools
import subprocess
import tempfile
import threading
from contextlib import ExitStack, suppress
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.needs import program
from tests.output.helpers import wait_for


class HlsServer:
    """`with HlsServer() as camera:` serves a test card at `camera.url`, in segments of `seconds`."""

    def __init__(self, seconds=1, fps=10):
        self.seconds, self.fps = seconds, fps

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/video.m3u8"

    def __enter__(self):
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            options = (
                f"-v error -nostdin -re -f lavfi -i testsrc=size=320x240:rate={self.fps} -pix_fmt yuv420p "
                f"-preset ultrafast -tune zerolatency -g {self.seconds * self.fps} -hls_time {self.seconds}"
            )
            command = [program("ffmpeg"), *options.split(), folder / "video.m3u8"]
            stack.callback(stack.enter_context(subprocess.Popen(command)).kill)
            handler = functools.partial(_Handler, directory=folder)
            server = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), handler))
            threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
            stack.callback(server.shutdown)
            self.port = server.server_port
            wait_for((folder / "video.m3u8").exists)
            self._running = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._running.close()


class _Handler(SimpleHTTPRequestHandler):
    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def log_message(self, *_):
        pass
