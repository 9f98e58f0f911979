"""HLS, whose pictures come seconds at a time, in files that a playlist names."""

import io
import math
import re
import time
from collections.abc import Iterator
from contextlib import closing
from http import HTTPStatus
from http.client import HTTPException
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import unquote, urlsplit

import av

from vidtrack.settings.stream import StreamSettings
from vidtrack.video.base import NAP
from vidtrack.video.certificates import python_context
from vidtrack.video.feed import Connection

LONGEST_SEGMENT = 20.0  # seconds for which the next one may be awaited, on top of the read timeout
_CATCH_UP = 1.5  # times the stream's own speed
_LONGEST_LAG = 1.0  # seconds; after a longer hold-up, play resumes where it stopped
_LONGEST_STEP = 10.0  # seconds between two frames; more is a break in the stream's clock
_MOST_BYTES = 256 << 20  # of one file
_REFUSALS: dict[int, type[Exception]] = {
    HTTPStatus.UNAUTHORIZED: av.error.HTTPUnauthorizedError,
    HTTPStatus.FORBIDDEN: av.error.HTTPForbiddenError,
    HTTPStatus.NOT_FOUND: av.error.HTTPNotFoundError,
}


def names_playlist(url: str) -> bool:
    return bool(re.search(r"\.m3u8?($|\?)", url, re.IGNORECASE))


def paced(connection: Connection) -> Connection:
    """Each picture when it is due. In a burst, all but the last would be dropped."""
    due, stamp = -math.inf, -math.inf
    with closing(connection):
        for arrival in connection:
            if arrival is None or arrival.stamp is None:
                yield arrival
                continue
            step, stamp = arrival.stamp - stamp, arrival.stamp
            now = time.monotonic()
            if not 0 <= step <= _LONGEST_STEP or now > due + step + _LONGEST_LAG:
                due = shown = now
            else:
                due += step
                shown = max(due, shown + step / _CATCH_UP, now)
            yield from _waiting_until(shown)
            yield arrival


def _waiting_until(moment: float) -> Iterator[None]:
    while (wait := moment - time.monotonic()) > 0:
        time.sleep(min(wait, NAP))
        yield None


class Downloader:
    """Fetches playlists and segments for FFmpeg, which forgets a camera's TLS options after the first."""

    def __init__(self, url: str, settings: StreamSettings) -> None:
        parts = urlsplit(url)
        self._url = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
        self._timeout = settings.open_timeout
        logins = request.HTTPPasswordMgrWithDefaultRealm()
        if parts.username is not None:
            site = urlsplit(self._url)._replace(path="/", query="").geturl()
            logins.add_password(None, site, unquote(parts.username), unquote(parts.password or ""))
        self._opener = request.OpenerDirector()  # with no handler for plain HTTP or for files
        for handler in (
            request.HTTPSHandler(context=python_context(settings)),
            request.HTTPDigestAuthHandler(logins),
            request.HTTPBasicAuthHandler(logins),
            request.HTTPCookieProcessor(),
            request.HTTPRedirectHandler(),
            request.HTTPErrorProcessor(),
            request.HTTPDefaultErrorHandler(),
            request.ProxyHandler(),
            request.UnknownHandler(),
        ):
            self._opener.add_handler(handler)

    def playlist(self) -> str:
        """Its address after any redirection, from which the addresses in it start."""
        return self._fetch(request.Request(self._url))[0]

    def open(self, url: str, _flags: int, options: dict[str, str]) -> io.BytesIO:
        asked = request.Request(url)
        if "end_offset" in options:  # a segment that is part of a longer file
            asked.add_header("Range", f"bytes={options['offset']}-{int(options['end_offset']) - 1}")
        return io.BytesIO(self._fetch(asked)[1])

    def _fetch(self, asked: request.Request) -> tuple[str, bytes]:
        try:
            with self._opener.open(asked, timeout=self._timeout) as response:
                return response.url, response.read(_MOST_BYTES)
        except HTTPError as error:
            error.close()
            raise _REFUSALS.get(error.code, OSError)(error.code, f"HTTP status {error.code}") from None
        except URLError as error:
            cause = error.reason if isinstance(error.reason, OSError) else None
            raise cause or OSError(0, "the playlist leads away from https") from None
        except ValueError:  # how urllib declines a login that it does not know
            raise av.error.HTTPUnauthorizedError(0, "") from None
        except HTTPException:
            raise ConnectionError from None
