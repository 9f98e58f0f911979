"""Camera addresses: what FFmpeg is given, and what may be shown."""

import os
import re
from urllib.parse import quote, unquote

from vidtrack.errors import InputError

USER_VARIABLE = "VIDTRACK_CAMERA_USER"
PASSWORD_VARIABLE = "VIDTRACK_CAMERA_PASSWORD"
_SCHEMES = ("rtsp", "rtsps", "http", "https", "rtmp", "rtmps", "tcp", "udp")
_SCHEME = re.compile(r"\s*([a-z][a-z0-9+.-]+)://", re.IGNORECASE)
_SURE_HOST = re.compile(r"(localhost|\[[0-9a-f:.]+\]|[\w-]+(\.[\w-]+)+)(:\d+)?($|[/?])", re.IGNORECASE)
_SECRET_KEY = re.compile(r"((?:pas|pw|token|key|secret|auth|sig)[a-z]*=)[^&]*", re.IGNORECASE)
_VARIABLE = re.compile(r"\$\{(\w+)\}")
_PLAIN = "!$&'()*,;="  # FFmpeg keeps only 127 characters of credentials, so escape no more than needed


def is_url(source: object) -> bool:
    return isinstance(source, str) and bool(_SCHEME.match(source))


def may_hold_password(text: str) -> bool:
    """True also of addresses so mistyped that they look like the name of a file."""
    return bool(re.search(r":.*@", text, re.DOTALL) or ("?" in text and _SECRET_KEY.search(text)))


def public_name(source: object) -> str:
    """A source as it may appear in messages and results: with nothing that could be a password."""
    text = str(source)
    if not is_url(text) and (os.path.lexists(text) or not may_hold_password(text)):
        return text
    scheme = _SCHEME.match(text)
    prefix = scheme[0] if scheme else ""
    rest = _SECRET_KEY.sub(r"\1***", text.removeprefix(prefix).rpartition("@")[2])
    if any("@" in secret[0] for secret in _SECRET_KEY.finditer(text)):
        rest = "***"  # the last @ may be inside a password in the path or query
    return (prefix + rest).strip()


def private_url(source: str) -> str:
    """The URL for FFmpeg, with credentials from it or from the environment, escaped."""
    scheme, _, rest = source.strip().partition("://")
    scheme = scheme.lower()
    if scheme not in _SCHEMES:
        raise InputError(f"cannot open {public_name(source)}: use one of {', '.join(_SCHEMES)}")
    credentials, place = _split(rest)
    user, colon, password = credentials.partition(":")
    user = _resolved(user) or os.environ.get(USER_VARIABLE, "")
    password = _resolved(password) if colon else os.environ.get(PASSWORD_VARIABLE, "")
    if not user:
        if password:
            raise InputError(f"{public_name(source)} has a password but no user: set {USER_VARIABLE}")
        return f"{scheme}://{place}"
    return f"{scheme}://{_escaped(user)}:{_escaped(password)}@{place}"


def _split(rest: str) -> tuple[str, str]:
    """Passwords hold @, / and ? unescaped, and paths hold @: cut before the first thing surely a host."""
    if re.match(r"[\w.-]+[/?]", rest) or _SURE_HOST.match(rest):
        return "", rest
    for at in re.finditer("@", rest):
        if _SURE_HOST.match(rest, at.end()):
            return rest[: at.start()], rest[at.end() :]
    credentials, _, place = rest.rpartition("@")
    return credentials, place


def _resolved(text: str) -> str:
    if not (variable := _VARIABLE.fullmatch(text)):
        return unquote(text, errors="surrogateescape")
    if variable[1] not in os.environ:
        raise InputError(f"the camera's address needs the environment variable {variable[1]}: set it")
    return os.environ[variable[1]]


def _escaped(text: str) -> str:
    return quote(text, safe=_PLAIN, errors="surrogateescape")
