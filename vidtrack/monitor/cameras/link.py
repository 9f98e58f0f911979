"""One end of the pipe between the main process and a camera's."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue


class Link:
    """Sending never waits, so that neither process can be held up by the other."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self._unsent: SimpleQueue[object] = SimpleQueue()
        self._sender = threading.Thread(target=self._keep_sending, name="link", daemon=True)
        self._sender.start()

    @property
    def is_sending(self) -> bool:
        return self._sender.is_alive()

    def send(self, message: object) -> None:
        self._unsent.put(message)

    def __iter__(self) -> Iterator[object]:
        """The messages from the other end, until it closes or dies."""
        with suppress(EOFError, OSError):
            while True:
                yield self._pipe.recv()

    def finish_sending(self) -> None:
        self._unsent.put(None)
        self._sender.join(5)

    def _keep_sending(self) -> None:
        with suppress(OSError):
            for message in iter(self._unsent.get, None):
                self._pipe.send(message)
