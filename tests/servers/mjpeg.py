"""An HTTP MJPEG camera on loopback."""

import base64
import hashlib
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.request import parse_http_list, parse_keqv_list

import cv2
import numpy as np


def crossing_box(index, size):
    """A grey scene, empty for 20 pictures, which a red box then crosses in 60; and so on."""
    width, height = size
    image = np.full((height, width, 3), 120, np.uint8)
    if (step := index % 80 - 20) >= 0:
        left = step * width // 60
        image[height * 5 // 12 : height * 7 // 12, left : left + width // 16] = (40, 40, 220)
    return image


class MjpegServer:
    """`with MjpegServer() as camera:` serves `picture(index, size)` at `camera.url`, `fps` times a second.

    `size`, `fps`, `picture` and `credentials` (user, password) may be changed while it runs. A picture
    may also be bytes, which are sent as they are. `sent` counts pictures and `requests` connections.
    The login is Basic, or else a digest by one of the algorithms in `digests`.
    """

    def __init__(self, picture=crossing_box, size=(320, 240), fps=20, credentials=None, digests=()):
        self.picture, self.size, self.fps, self.credentials = picture, size, fps, credentials
        self.digests = digests
        self.port = self.sent = self.requests = 0
        self._server = None
        self._flowing = threading.Event()
        self._hung_up = threading.Event()

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/video"

    def start(self):
        """Listen; after `stop`, on the same port."""
        self._flowing.set()
        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), _Handler)
        self._server.camera, self.port = self, self._server.server_port
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def stop(self):
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None
            self.hang_up()

    def hang_up(self):
        """End the present connections, but accept new ones."""
        hung_up, self._hung_up = self._hung_up, threading.Event()
        hung_up.set()

    def stall(self):
        """Keep connections open, but send nothing until `resume`."""
        self._flowing.clear()

    def resume(self):
        self._flowing.set()

    __enter__ = start

    def __exit__(self, *_):
        self.stop()

    def parts(self):
        hung_up = self._hung_up
        while self._server and not hung_up.is_set():
            if self._flowing.is_set():
                picture = self.picture(self.sent, self.size)
                self.sent += 1
                yield picture if isinstance(picture, bytes) else cv2.imencode(".jpg", picture)[1].tobytes()
            hung_up.wait(1 / self.fps)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        camera = self.server.camera
        camera.requests += 1
        if camera.credentials and not _logs_in(camera, self.headers["Authorization"] or ""):
            digests = [
                f'Digest realm="camera", nonce="1", qop="auth", algorithm={name}' for name in camera.digests
            ]
            self._reply(401, "WWW-Authenticate", *(digests or ['Basic realm="camera"']))
        elif self.path.partition("?")[0] != "/video":
            self.send_error(404)
        else:
            self._reply(200, "Content-Type", "multipart/x-mixed-replace; boundary=frame")
            with suppress(ConnectionError):
                for jpeg in camera.parts():
                    head = b"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n" % len(jpeg)
                    self.wfile.write(head + jpeg + b"\r\n")

    def _reply(self, status, header, *values):
        self.send_response(status)
        for value in values:
            self.send_header(header, value)
        self.end_headers()

    def log_message(self, *_):
        pass


def _logs_in(camera, authorization):
    user, password = camera.credentials
    if not camera.digests:
        return authorization == "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()
    given = parse_keqv_list(parse_http_list(authorization.removeprefix("Digest ")))
    if given.get("algorithm") not in camera.digests:
        return False

    def digest(*parts):
        return hashlib.new(given["algorithm"].replace("-", ""), ":".join(parts).encode()).hexdigest()

    login, asked = digest(user, "camera", password), digest("GET", given["uri"])
    return given["response"] == digest(login, "1", given["nc"], given["cnonce"], "auth", asked)
