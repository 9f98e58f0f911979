"""One end of the pipes between the main process and a camera's."""

import pickle
import threading
from collections.abc import Iterator
from contextlib import suppress
from queue import SimpleQueue
from typing import IO


class Link:
    """Sending never waits, so that neither process can be held up by the other."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._unsent: SimpleQueue[object] = SimpleQueue()
        self._sender = threading.Thread(target=self._keep_sending, name="link", daemon=True)
        self._sender.start()

    def send(self, message: object) -> None:
        self._unsent.put(message)

    def __iter__(self) -> Iterator[object]:
        """The messages from the other end, until it closes or dies."""
        with self._incoming, suppress(EOFError, pickle.UnpicklingError, OSError):
            while True:
                yield pickle.load(self._incoming)

    def close(self) -> None:
        self._unsent.put(None)
        self._sender.join(5)

    def _keep_sending(self) -> None:
        with suppress(OSError), self._outgoing:
            for message in iter(self._unsent.get, None):
                pickle.dump(message, self._outgoing)
                self._outgoing.flush()
