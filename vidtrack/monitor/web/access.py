"""Who may use the page: host names, passwords, tokens and sessions."""

import binascii
import ipaddress
import secrets
import socket
import time
from base64 import b64decode
from collections import deque

from pydantic import SecretStr

from vidtrack.errors import InputError
from vidtrack.monitor.config import WebConfig

SESSION_SECONDS = 30 * 86_400
MOST_SESSIONS = 100
ATTEMPTS, ATTEMPT_SECONDS = 5, 60.0  # wrong guesses allowed to one address in this time
ATTEMPTS_OF_ALL = 100  # and to all addresses together


class LockedOutError(Exception):
    """Too many wrong guesses: for a while, not even the right one is checked."""


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host == "localhost"


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


class Access:
    """Used only from the server's event loop."""

    def __init__(self, config: WebConfig) -> None:
        self._password, self._token = config.password, config.token
        self.guarded = bool(config.password or config.token)
        if not self.guarded and (exposed := config.names if is_loopback(config.host) else [config.host]):
            raise InputError(
                f"others could reach the page at {exposed[0]}; set VIDTRACK_PASSWORD or VIDTRACK_TOKEN, "
                "or password or token in [web]"
            )
        machine = socket.gethostname()
        self._names = {name.lower() for name in (*config.names, config.host, machine, f"{machine}.local")}
        self._sessions: dict[str, float] = {}
        self._failures: deque[tuple[float, str]] = deque()

    def answers_to(self, host: str) -> bool:
        """Another site can point its own name at this machine; it cannot own an address or our names."""
        return is_loopback(host) or (self.guarded and (host in self._names or _address(host) is not None))

    def admits(self, client: str, session: str | None, authorization: str | None) -> bool:
        if not self.guarded or self._sessions.get(session or "", 0) > time.time():
            return True
        scheme, _, value = (authorization or "").partition(" ")
        if scheme.lower() == "basic":
            return self._check(client, _basic_password(value))
        return scheme.lower() == "bearer" and self._check(client, value.strip().encode("latin-1"))

    def sign_in(self, client: str, secret: str) -> str | None:
        """A new session, if the secret is right."""
        if not self._check(client, secret.encode()):
            return None
        if len(self._sessions) >= MOST_SESSIONS:
            del self._sessions[next(iter(self._sessions))]
        session = secrets.token_urlsafe(32)
        self._sessions[session] = time.time() + SESSION_SECONDS
        return session

    def sign_out(self, session: str | None) -> None:
        self._sessions.pop(session or "", None)

    def _check(self, client: str, guess: bytes) -> bool:
        now = time.monotonic()
        while self._failures and now - self._failures[0][0] > ATTEMPT_SECONDS:
            self._failures.popleft()
        own = sum(address == client for _, address in self._failures)
        if own >= ATTEMPTS or len(self._failures) >= ATTEMPTS_OF_ALL:
            raise LockedOutError
        right = _equal(guess, self._password) or _equal(guess, self._token)
        if not right:
            self._failures.append((now, client))
        return right


def _equal(guess: bytes, secret: SecretStr | None) -> bool:
    return secret is not None and secrets.compare_digest(guess, secret.get_secret_value().encode())


def _basic_password(value: str) -> bytes:
    try:
        return b64decode(value.encode("latin-1")).partition(b":")[2]
    except binascii.Error:
        return b""
