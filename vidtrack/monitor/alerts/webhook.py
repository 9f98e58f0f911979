"""Alerts by HTTP POST."""

import hashlib
from base64 import b64encode
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from urllib.parse import unquote_to_bytes, urlsplit, urlunsplit

from vidtrack.monitor.alerts.outbox import RefusedError

TIMEOUT = 10.0
_WORTH_RETRYING = (408, 425, 429)  # and every 5xx


class Webhook:
    """Only the host is ever shown: the path often is the secret. Redirects are not followed."""

    def __init__(self, address: str) -> None:
        self._parts = urlsplit(address)
        self._host = self._parts.netloc.rpartition("@")[2]
        self.key = hashlib.sha256(address.encode()).hexdigest()[:8]
        self.label = f"the webhook at {self._host}"

    def deliver(self, body: str) -> None:
        parts = self._parts
        headers = {"Content-Type": "application/json", "User-Agent": "vidtrack"}
        if parts.username:
            login = unquote_to_bytes(f"{parts.username}:{parts.password or ''}")
            headers["Authorization"] = f"Basic {b64encode(login).decode()}"
        connect = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        try:
            with closing(connect(self._host, timeout=TIMEOUT)) as connection:
                target = urlunsplit(("", "", parts.path or "/", parts.query, ""))
                connection.request("POST", target, body.encode(), headers)
                status = connection.getresponse().status
        except HTTPException:
            raise OSError("it gave no HTTP answer") from None
        except UnicodeError:
            raise RefusedError("that is no host name") from None
        if status >= 500 or status in _WORTH_RETRYING:
            raise OSError(f"it answered {status}")
        if status >= 300:
            raise RefusedError(f"it answered {status}; check its address")
