"""A camera's second stream, which is recorded and never decoded."""

import threading
from contextlib import closing

from vidtrack.monitor.recording.tape import Tape
from vidtrack.settings.stream import StreamSettings
from vidtrack.video.feed import Offline
from vidtrack.video.network import connect
from vidtrack.video.source import usable_url


class FullStream:
    """Keeps a tape supplied, through any outage. `problem` says why it does not, while it does not."""

    def __init__(self, source: str, settings: StreamSettings, tape: Tape) -> None:
        self._url, self._settings, self._tape = usable_url(source, settings), settings, tape
        self._reason: str | None = None
        self._closed = threading.Event()
        threading.Thread(target=self._keep_connected, name="full stream", daemon=True).start()

    @property
    def problem(self) -> str | None:
        return (
            self._reason and f"its small stream is recorded, because its full one cannot be: {self._reason}"
        )

    def close(self) -> None:
        self._closed.set()

    def _keep_connected(self) -> None:
        settings, wait = self._settings, self._settings.first_retry
        while not self._closed.is_set():
            try:
                with closing(connect(self._url, settings, self._tape, decode=False)) as connection:
                    for _ in connection:
                        if self._closed.is_set():
                            return
                        self._reason = None if self._tape.reel else "it is not H.264 or H.265"
                        wait = settings.first_retry
            except Offline as outage:
                self._reason = str(outage)
                self._closed.wait(settings.longest_retry if outage.refused else wait)
                wait = min(2 * wait, settings.longest_retry)
