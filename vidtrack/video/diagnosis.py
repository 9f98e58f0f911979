"""Why a camera cannot be opened, in words that are safe to show.

FFmpeg calls a bad certificate an input/output error, and a login that it lacks a wrong password. So in
those cases the camera is asked once more, without the password.
"""

import re
import socket
import ssl
from contextlib import suppress
from urllib.parse import urlsplit

import av

from vidtrack.errors import InputError
from vidtrack.settings.stream import StreamSettings
from vidtrack.video.certificates import is_encrypted, python_context
from vidtrack.video.container import AV_VERSION
from vidtrack.video.feed import Offline

_WRONG_PASSWORD = (av.error.HTTPUnauthorizedError, av.error.HTTPForbiddenError)
_REASONS = (
    (_WRONG_PASSWORD, "the camera refused the user name or password; check them"),
    (av.error.HTTPNotFoundError, "the camera has no stream at that path; look it up in its manual"),
    (ConnectionRefusedError, "the connection was refused; check the address, the port and the camera"),
    ((av.error.ExitError, TimeoutError), "the camera did not answer in time; check it and the network"),
    ((ConnectionError, EOFError), "the camera hung up"),
    (av.error.InvalidDataError, "what the camera sends is not video; check the path"),
)
_PORTS = {"http": 80, "https": 443, "rtsp": 554, "rtsps": 322, "rtmps": 443}
_WRONG_NAME = (62, 64)  # OpenSSL's codes for a certificate of another host name or IP address
_OPT_OUT = "or verify_certificate = false, under [stream] in this camera's settings"
_CHALLENGE = re.compile(
    r"^WWW-Authenticate: *(\w+)(?:.*?algorithm=\"?([\w-]+))?", re.IGNORECASE | re.MULTILINE
)
_SHA_DIGESTS = ("SHA-256", "SHA-512-256")
_KNOWS_SHA = AV_VERSION >= (19, 1)
_LONGEST_HEAD = 16_384  # bytes


def named(error: av.FFmpegError | OSError) -> Offline:
    other = f"the connection failed ({error.strerror}); check the address and the network"
    reason = next((reason for kinds, reason in _REASONS if isinstance(error, kinds)), other)
    return Offline(reason, refused=isinstance(error, _WRONG_PASSWORD))


def why_not_opened(error: av.FFmpegError | OSError, url: str, settings: StreamSettings) -> Offline:
    failure, reason = named(error), None
    with suppress(OSError, ValueError, KeyError, InputError):  # then FFmpeg's word stands
        if isinstance(error, av.error.HTTPUnauthorizedError):
            reason = _login_fault(url, settings)
        elif is_encrypted(url) and not isinstance(error, (ConnectionRefusedError, TimeoutError)):
            reason = _encryption_fault(url, settings)
    return Offline(reason, refused=failure.refused) if reason else failure


def _encryption_fault(url: str, settings: StreamSettings) -> str | None:
    try:
        _connection(url, settings).close()
    except ssl.SSLCertVerificationError as error:
        if error.verify_code in _WRONG_NAME:
            return f"the camera's certificate is for another name; set certificate_name to that, {_OPT_OUT}"
        return f"the camera's certificate is not trusted ({error.verify_message}); set ca_file, {_OPT_OUT}"
    except ssl.SSLError:
        return "the camera does not offer a current form of TLS on that port; check the scheme and the port"
    return None


def _login_fault(url: str, settings: StreamSettings) -> str | None:
    if urlsplit(url).username is None:
        return "the camera needs a user name and password; give them in the address"
    offers = [(scheme.title(), digest.upper()) for scheme, digest in _CHALLENGE.findall(_head(url, settings))]
    digests = [digest.removesuffix("-SESS") or "MD5" for scheme, digest in offers if scheme == "Digest"]
    if not digests:
        if not offers or any(scheme == "Basic" for scheme, _ in offers):
            return None
        return f"the camera asks for a {offers[0][0][:20]} login, which FFmpeg lacks; set it to digest"
    digest = digests[-1]  # the one that FFmpeg answers
    if digest == "MD5" or (_KNOWS_SHA and digest in _SHA_DIGESTS):
        return None
    upgrade = ", or use av 19.1 or later, on Python 3.12 or later" if digest in _SHA_DIGESTS else ""
    return (
        f"the camera asks for a {digest[:20]} digest login, which av {av.__version__} lacks; "
        f"set the camera's digest to MD5 alone{upgrade}"
    )


def _head(url: str, settings: StreamSettings) -> str:
    """The head of the camera's answer to a request without a login."""
    parts = urlsplit(url)
    host = parts.netloc.rpartition("@")[2]
    path = parts._replace(scheme="", netloc="").geturl() or "/"
    if parts.scheme.startswith("rtsp"):
        request = f"DESCRIBE {parts.scheme}://{host}{path} RTSP/1.0\r\nCSeq: 1\r\n\r\n"
    else:
        request = f"GET {path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n"
    head = b""
    with _connection(url, settings) as connection:
        connection.sendall(request.encode())
        while b"\r\n\r\n" not in head and len(head) < _LONGEST_HEAD and (more := connection.recv(4096)):
            head += more
    return head.partition(b"\r\n\r\n")[0].decode("ascii", "ignore")


def _connection(url: str, settings: StreamSettings) -> socket.socket:
    parts = urlsplit(url)
    plain = socket.create_connection(
        (parts.hostname, parts.port or _PORTS[parts.scheme]), settings.read_timeout
    )
    if not is_encrypted(url):
        return plain
    with plain:
        return python_context(settings).wrap_socket(plain, server_hostname=parts.hostname)
