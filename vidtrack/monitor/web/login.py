"""Signing in and out."""

from pathlib import Path
from urllib.parse import parse_qs

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response

from vidtrack.monitor.web.access import SESSION_SECONDS, LockedOutError
from vidtrack.monitor.web.guard import COOKIE, LOCKED_OUT, client_of

STATIC = Path(__file__).parent / "static"

router = APIRouter()


@router.get("/login")
async def login_page(request: Request) -> Response:
    return _form() if request.app.state.access.guarded else RedirectResponse("/", 303)


@router.post("/login")
async def sign_in(request: Request) -> Response:
    [secret, *_] = parse_qs((await request.body()).decode(errors="replace")).get("password", [""])
    try:
        session = request.app.state.access.sign_in(client_of(request), secret)
    except LockedOutError:
        return _form(429, LOCKED_OUT)
    if session is None:
        return _form(401, "That password is wrong.")
    response = RedirectResponse("/", 303)
    secure = request.url.scheme == "https"
    response.set_cookie(COOKIE, session, SESSION_SECONDS, httponly=True, samesite="lax", secure=secure)
    return response


@router.post("/logout")
async def sign_out(request: Request) -> Response:
    request.app.state.access.sign_out(request.cookies.get(COOKIE))
    response = RedirectResponse("/login", 303)
    response.delete_cookie(COOKIE)
    return response


def _form(status: int = 200, complaint: str = "") -> Response:
    page = (STATIC / "login.html").read_text(encoding="utf-8")
    return HTMLResponse(page.replace("<!-- complaint -->", complaint), status)
