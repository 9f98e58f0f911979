"""Alerts by HTTP POST."""

import json
import time
from base64 import b64encode
from email.utils import mktime_tz, parsedate_tz
from http.client import HTTPException
from urllib.error import URLError
from urllib.parse import unquote_to_bytes, urlsplit
from urllib.request import (
    HTTPHandler,
    HTTPSHandler,
    OpenerDirector,
    ProxyHandler,
    Request,
    getproxies,
    proxy_bypass,
)

from vidtrack.monitor.alerts.outbox import BusyError, RefusedError, key_of_address
from vidtrack.monitor.alerts.wording import for_discord, for_slack

TIMEOUT = 10.0
_WORTH_RETRYING = (407, 408, 425, 429)  # and every 5xx


class Webhook:
    """Only the host is ever shown: the path often is the secret. Redirects are not followed."""

    def __init__(self, address: str) -> None:
        parts = urlsplit(address)
        host = parts.netloc.rpartition("@")[2]
        self._address = parts._replace(netloc=host, path=parts.path or "/", fragment="").geturl()
        self._headers = {"Content-Type": "application/json", "User-Agent": "vidtrack"}
        if parts.username:
            login = unquote_to_bytes(f"{parts.username}:{parts.password or ''}")
            self._headers["Authorization"] = f"Basic {b64encode(login).decode()}"
        proxies = {} if proxy_bypass(host) else getproxies()
        self._proxy = proxies.get(parts.scheme) or proxies.get("all")
        self._opener = OpenerDirector()  # not the usual one, which follows redirects
        through = ProxyHandler({parts.scheme: self._proxy} if self._proxy else {})
        for handler in (through, HTTPHandler(), HTTPSHandler()):
            self._opener.add_handler(handler)
        self.key = key_of_address(address)
        self.label = f"the webhook at {host}{' through the proxy' if self._proxy else ''}"

    def deliver(self, body: str, picture: bytes | None = None) -> None:
        if self._proxy and "://" in self._proxy and not self._proxy.lower().startswith("http://"):
            raise OSError("only an http:// proxy can be used; change the variable, or set no_proxy")
        try:
            request = Request(self._address, _for_chats(body).encode(), self._headers)
            with self._opener.open(request, timeout=TIMEOUT) as answer:
                status, retry_after = answer.status, answer.headers.get("Retry-After", "")
        except URLError as error:
            raise error.reason if isinstance(error.reason, OSError) else OSError(error.reason) from None
        except HTTPException:
            raise OSError("it gave no HTTP answer") from None
        except UnicodeError:
            raise RefusedError("that is no host name") from None
        except ValueError:  # its message may quote the proxy's password
            raise OSError("the proxy variable holds no usable address") from None
        if status >= 500 or status in _WORTH_RETRYING:
            raise BusyError(f"it answered {status}", seconds_to_wait(retry_after))
        if status >= 300:
            raise RefusedError(f"it answered {status}; check its address")


def _for_chats(body: str) -> str:
    """With the keys that the webhooks of Slack and Discord show."""
    alert = json.loads(body)
    if words := alert.get("sentence"):  # one that waited through an upgrade has none
        alert["text"] = f"{for_slack(words)}\n{alert['link']}"
        alert["content"] = f"{for_discord(words)}\n{alert['link']}"
    return json.dumps(alert)


def seconds_to_wait(retry_after: str) -> float:
    """The header holds seconds or a date. Anything else asks for no wait."""
    try:
        if date := parsedate_tz(retry_after):
            return max(0.0, mktime_tz(date) - time.time())
        return max(0.0, float(retry_after))
    except (ValueError, OverflowError):
        return 0.0
