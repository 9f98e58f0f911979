"""The checks that every request passes, whatever its route."""

from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from vidtrack.monitor.web.access import ATTEMPT_SECONDS, Access, LockedOutError

COOKIE = "vidtrack_session"
LARGEST_BODY = 256 * 1024
OPEN_PATHS = ("/login", "/static/base.css", "/static/icon.svg")  # all that the login page needs
LOCKED_OUT = "Too many wrong attempts. Wait a minute and try again."

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob:; media-src 'self' blob:; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",  # other sites cannot embed pictures or clips
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def refusal(status: int, cause: str, headers: dict[str, str] | None = None) -> Response:
    return JSONResponse({"error": cause}, status, headers)


def client_of(request: Request) -> str:
    return request.client.host if request.client else ""


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        answer = self._misdirected(request) or self._unknown(request) or _oversized(request) or self._app
        await answer(scope, receive, send_with_headers)

    def _misdirected(self, request: Request) -> Response | None:
        host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            name = ""
        if not self._access.answers_to(name):
            return refusal(400, "unknown host name; add it to names in [web], and set a password")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return refusal(403, "requests from other sites are refused")
        return None

    def _unknown(self, request: Request) -> Response | None:
        path = request.scope["path"]
        try:
            if path in OPEN_PATHS or self._access.admits(
                client_of(request), request.cookies.get(COOKIE), request.headers.get("authorization")
            ):
                return None
        except LockedOutError:
            return refusal(429, LOCKED_OUT, {"Retry-After": f"{ATTEMPT_SECONDS:.0f}"})
        if path == "/" and "text/html" in request.headers.get("accept", ""):
            return RedirectResponse("/login", 303)
        return refusal(401, "sign in, or send the token", {"WWW-Authenticate": "Bearer"})


def _oversized(request: Request) -> Response | None:
    """The server holds a body to its declared length, so that only the declaration needs checking."""
    if "transfer-encoding" in request.headers:
        return refusal(411, "send a Content-Length")
    if int(request.headers.get("content-length", 0)) > LARGEST_BODY:
        return refusal(413, f"a request may have at most {LARGEST_BODY} bytes")
    return None
