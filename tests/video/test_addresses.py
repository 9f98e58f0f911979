"""Credentials in camera addresses. Nothing here opens a connection."""

from urllib.parse import unquote, urlsplit

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vidtrack import InputError, open_video
from vidtrack.video.address import PASSWORD_VARIABLE, private_url, public_name


@pytest.mark.parametrize(
    ("given_url", "opened", "shown"),
    [
        ("rtsp://cam/live", "rtsp://cam/live", "rtsp://cam/live"),
        ("RTSP://a:b@cam:554/live", "rtsp://a:b@cam:554/live", "RTSP://cam:554/live"),
        ("rtsp://a:b%40c@cam/x", "rtsp://a:b%40c@cam/x", "rtsp://cam/x"),
        ("rtsp://a:12/3@cam/x", "rtsp://a:12%2F3@cam/x", "rtsp://cam/x"),
        ("rtsp://a:b@c/d@[::1]:554/x", "rtsp://a:b%40c%2Fd@[::1]:554/x", "rtsp://[::1]:554/x"),
        ("rtsp://a@cam/x", "rtsp://a:@cam/x", "rtsp://cam/x"),
        ("http://cam.test/v?usr=a&pwd=b&n=1", None, "http://cam.test/v?usr=a&pwd=***&n=1"),
        ("http://cam.test/v?password=b@c.d", None, "http://***"),
        ("rtsp://cam.test/user=a&password=b@c&n=1", None, "rtsp://***"),
        ("rtsp://cam.test/user=a_password=b_channel=1", None, "rtsp://cam.test/user=a_password=***"),
    ],
)
def test_addresses(given_url, opened, shown):
    assert private_url(given_url) == (opened or given_url)
    assert public_name(given_url) == shown


@given(st.text("XYZ019@:/?#&=+ !$'\"\\[]é", min_size=1))
def test_any_password_arrives_whole_and_is_never_shown(password):
    url = f"rtsp://admin:{password}@127.0.0.1:554/live?channel=1"
    parts = urlsplit(private_url(url))
    assert (parts.hostname, parts.path, unquote(parts.password)) == ("127.0.0.1", "/live", password)
    assert public_name(url) == "rtsp://127.0.0.1:554/live?channel=1"


@pytest.mark.parametrize(
    "url", ["rtsp:/a:hunter2@cam/x", "a:hunter2@cam/x", "rstp://a:hunter2@cam/x", "cam/v?pwd=hunter2"]
)
def test_a_mistyped_address_does_not_show_its_password(url):
    with pytest.raises(InputError, match="rtsp") as caught:
        open_video(url)
    assert "hunter2" not in str(caught.value)


def test_incomplete_credentials_are_named(monkeypatch):
    with pytest.raises(InputError, match="NO_SUCH_VARIABLE"):
        private_url("rtsp://a:${NO_SUCH_VARIABLE}@cam/x")
    monkeypatch.setenv(PASSWORD_VARIABLE, "hunter2")
    with pytest.raises(InputError, match="no user"):
        private_url("rtsp://cam/x")
