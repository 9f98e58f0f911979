import re

import httpx
import pytest

from benchmarks.watching import Watch, until
from vidtrack.errors import InputError
from vidtrack.monitor.config import WebConfig
from vidtrack.monitor.web import access, health, history, media, scenes, setup, visits
from vidtrack.monitor.web.access import Access, LockedOutError

PASSWORD, TOKEN = "s\u00e9same ouvre-toi", "0123456789abcdef"


@pytest.fixture(scope="module")
def watch(tmp_path_factory, walker):
    web = {"password": PASSWORD, "token": TOKEN, "names": ["shop.example"]}
    with Watch(
        tmp_path_factory.mktemp("access"), TOKEN, cameras=[{"name": "a", "source": walker}], web=web
    ) as it:
        yield it
    assert PASSWORD not in it.log()


@pytest.fixture
def stranger(watch):
    with httpx.Client(base_url=watch.address, trust_env=False, timeout=60) as client:
        yield client


@pytest.mark.parametrize("web", [{"host": "0.0.0.0"}, {"host": "::"}, {"host": "shop"}, {"names": ["shop"]}])
def test_any_way_in_but_loopback_needs_a_secret(web):
    with pytest.raises(InputError, match="VIDTRACK_PASSWORD"):
        Access(WebConfig(**web))
    assert not Access(WebConfig(**web, token=TOKEN)).admits("client", None, None)


def test_without_a_secret_only_loopback_names_are_answered():
    hosts = ["localhost", "127.0.0.1", "::1", "shop.example", "127.0.0.1.example", "192.0.2.1", ""]
    assert list(filter(Access(WebConfig()).answers_to, hosts)) == hosts[:3]


def test_every_route_needs_the_secret(watch, stranger):
    [clip] = until(lambda: watch.every("clips"))
    routes = [
        route for module in (health, history, media, scenes, setup, visits) for route in module.router.routes
    ]
    requests = [(*route.methods, re.sub("{name}", clip["name"], route.path)) for route in routes]
    assert ("GET", clip["video"]) in requests
    for method, path in [*requests, ("GET", "/"), ("GET", "/static/app.js"), ("GET", "/unknown")]:
        assert stranger.request(method, path).status_code == 401, path
    assert watch.http.get(clip["video"]).status_code == 200
    assert stranger.get(clip["thumbnail"], auth=("anyone", PASSWORD)).status_code == 200


def test_a_session_lasts_until_signing_out(stranger):
    assert stranger.get("/", headers={"Accept": "text/html"}).headers["location"] == "/login"
    cookie = stranger.post("/login", data={"password": PASSWORD}).headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert stranger.get("/api/events").status_code == 200
    stranger.post("/logout")
    assert stranger.get("/api/events", headers={"Cookie": cookie.split(";")[0]}).status_code == 401


def test_behind_a_tls_proxy_the_cookie_is_secure(stranger):
    proxied = {"Host": "shop.example", "Origin": "https://shop.example", "X-Forwarded-Proto": "https"}
    assert (
        "Secure"
        in stranger.post("/login", data={"password": PASSWORD}, headers=proxied).headers["set-cookie"]
    )


def test_wrong_guesses_lock_out_that_client_alone(watch, stranger):
    stranger.headers["X-Forwarded-For"] = "127.0.0.9"
    guesses = [stranger.post("/login", data={"password": "wrong"}) for _ in range(3)]
    guesses += [stranger.get("/metrics", headers={"Authorization": "Bearer wrong"}) for _ in range(3)]
    assert [guess.status_code for guess in guesses] == [401] * 5 + [429]
    assert stranger.post("/login", data={"password": PASSWORD}).status_code == 429
    assert watch.http.get("/metrics").status_code == 200


def test_a_lock_out_ends(monkeypatch):
    guard = Access(WebConfig(password=PASSWORD))
    assert not any(guard.sign_in("client", "wrong") for _ in range(access.ATTEMPTS))
    with pytest.raises(LockedOutError):
        guard.sign_in("client", PASSWORD)
    monkeypatch.setattr(access, "ATTEMPT_SECONDS", -1)
    assert guard.sign_in("client", PASSWORD)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"headers": {"Host": "other.example"}}, 400),
        ({"headers": {"Origin": "http://other.example"}}, 403),
        ({"headers": {"Origin": "null"}}, 403),
        ({"content": b" " * 300_000}, 413),
        ({"content": [b"{}"]}, 411),
    ],
)
def test_requests_refused_despite_the_token(watch, options, status):
    assert watch.http.put("/api/scene", **options).status_code == status


@pytest.mark.parametrize(
    "path",
    ["/clips/..%2Foutside.mp4", "/clips/%2e%2e/outside.mp4", "/clips/theirs.mp4", "/static/%2e%2e/guard.py"],
)
def test_no_other_file_is_served(watch, walker, path):
    for planted in ("outside.mp4", "clips/theirs.mp4"):
        (watch.data / planted).write_bytes(walker.read_bytes())
    assert watch.http.get(path).status_code == 404
