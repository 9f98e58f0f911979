"""A bare window, in a process of its own.

OpenCV's window can hang for ever in a process that has loaded PyAV, and aborts the whole process when
there is no display. Here it meets no PyAV, takes nothing down with it, and has a main thread to itself,
as macOS demands. This file is also that process's program, so it imports nothing of vidtrack's.
"""

import os
import signal
import struct
import subprocess
import sys
from contextlib import suppress
from typing import IO, NamedTuple, cast

import cv2
import numpy as np

_REQUEST = struct.Struct("2i")  # the width and height of the pixels that follow; zeros only ask for keys
_REPLY = struct.Struct("3i")  # a key, and the window's width and height
_PIPE_BYTES = 1 << 20


class Reply(NamedTuple):
    key: str  # empty when none was pressed
    size: tuple[int, int]


class Screen:
    def __init__(self, title: str) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, title.encode(errors="replace").decode()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pipesize=_PIPE_BYTES,
            start_new_session=True,  # Ctrl-C is for the parent, which has files to finish
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._replies = cast(IO[bytes], self._process.stdout)

    def show(self, image: np.ndarray | None = None) -> Reply | None:
        """Put up `image`, if any, and say what the user did. None means that the window is gone."""
        try:
            if image is None:
                self._requests.write(_REQUEST.pack(0, 0))
            else:
                self._requests.write(_REQUEST.pack(image.shape[1], image.shape[0]))
                self._requests.write(np.ascontiguousarray(image).data)
            self._requests.flush()
            key, width, height = _REPLY.unpack(self._replies.read(_REPLY.size))
        except (OSError, ValueError, struct.error):
            return None
        return Reply(_character(key), (width, height))

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._requests, self._replies):
            with suppress(OSError):
                pipe.close()


def _character(key: int) -> str:
    """Empty for arrows and the like. Above the low 16 bits, GTK puts modifiers and Windows puts such keys."""
    code = key & 0xFFFF
    return chr(code).lower() if 0 < code < 128 else ""


def _serve(title: str, requests: IO[bytes], replies: IO[bytes]) -> None:
    """Ends when the user closes the window, or when the parent ends, however it does."""
    name = "vidtrack"
    cv2.namedWindow(name, cv2.WINDOW_NORMAL | cv2.WINDOW_FREERATIO | cv2.WINDOW_GUI_NORMAL)
    cv2.setWindowTitle(name, title)
    sized = False
    while request := requests.read(_REQUEST.size):
        width, height = _REQUEST.unpack(request)
        if width:
            image = np.frombuffer(requests.read(width * height * 3), np.uint8).reshape(height, width, 3)
            cv2.imshow(name, image)
            if not sized:
                cv2.resizeWindow(name, width, height)
                cv2.moveWindow(name, 40, 40)  # it was placed while small, and may now overhang
                sized = True
        key = cv2.waitKeyEx(1)  # waitKey keeps only the low byte, which makes Left a Q
        # On macOS the window has no close button, and is invisible while minimised.
        if sys.platform != "darwin" and cv2.getWindowProperty(name, cv2.WND_PROP_VISIBLE) == 0:
            return
        replies.write(_REPLY.pack(key, *cv2.getWindowImageRect(name)[2:]))
        replies.flush()


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows has no sessions to keep it away
    _private_stdout = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what the toolkits print must not be taken for a reply
    _serve(sys.argv[1], sys.stdin.buffer, _private_stdout)
