"""Faults that come and go."""

import logging

log = logging.getLogger("vidtrack")


class Trouble:
    """Logged when it starts, changes or ends, rather than at every retry; the health route shows it."""

    def __init__(self, subject: str) -> None:
        self._subject = subject
        self.message: str | None = None

    def report(self, cause: object) -> None:
        message = f"{self._subject}: {cause}"
        if message != self.message:
            log.warning("%s", message)
        self.message = message

    def clear(self) -> None:
        if self.message:
            log.info("%s: working again", self._subject)
        self.message = None
