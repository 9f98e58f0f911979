"""Certificates and logins, against real servers on loopback."""

import socketserver
import threading
from itertools import islice

import pytest

from tests.servers.hls import HlsServer
from tests.servers.mjpeg import MjpegServer
from tests.servers.rtsp import RtspServer
from tests.servers.tls import encrypted, self_signed
from tests.video.test_cameras import CALM, both_kinds, with_login
from vidtrack import InputError, open_video
from vidtrack.video.container import AV_VERSION


@pytest.fixture(scope="module", params=[MjpegServer, RtspServer, HlsServer])
def camera(request):
    with request.param() as camera:
        yield camera


@pytest.fixture
def certificate(tmp_path):
    return self_signed(tmp_path)


def plays(url, count=2, **keys):
    with open_video(url, settings=CALM.model_copy(update={"give_up_after": 0, **keys})) as source:
        return len(list(islice(source, count))) == count


def refusal(url, **keys):
    with pytest.raises(InputError) as caught:
        plays(url, **keys)
    assert "hunter2" not in str(caught.value) and "\n" not in str(caught.value)
    return str(caught.value)


def test_a_self_signed_certificate_is_named_with_both_remedies(camera, certificate, tmp_path):
    with encrypted(camera, certificate) as url:
        for keys in ({"verify_certificate": True}, {"ca_file": self_signed(tmp_path / "other")}):
            said = refusal(with_login(url, "admin:hunter2"), **keys)
            assert all(words in said for words in ("not trusted", "ca_file", "verify_certificate = false"))
        assert "not trusted (self" in refusal(url) if AV_VERSION >= (19,) else plays(url)


def test_a_ca_file_or_the_opt_out_admits_it(camera, certificate):
    with encrypted(camera, certificate) as url:
        assert plays(url, 15, ca_file=certificate)  # more than one segment of HLS
        assert plays(url, 15, verify_certificate=False)


def test_the_systems_certificates_are_found(camera, certificate, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    with encrypted(camera, certificate) as url:
        assert plays(url, verify_certificate=True)


def test_a_certificate_may_bear_another_name_only_if_that_is_given(camera, tmp_path):
    certificate = self_signed(tmp_path, "DNS:camera.test")
    with encrypted(camera, certificate) as url:
        assert "another name" in refusal(url, ca_file=certificate)
        assert "another name" in refusal(url, ca_file=certificate, certificate_name="other.test")
        assert plays(url, ca_file=certificate, certificate_name="camera.test")


@pytest.mark.parametrize(("name", "cause"), [("absent.pem", "cannot read"), ("camera.key", "no certificate")])
def test_an_unusable_ca_file_is_refused_at_once(certificate, name, cause):
    settings = CALM.model_copy(update={"ca_file": certificate.with_name(name)})
    with (
        MjpegServer() as camera,
        encrypted(camera, certificate) as url,
        pytest.raises(InputError, match=cause),
    ):
        open_video(url, settings=settings, patient=True)


def test_a_port_without_tls_is_named():
    with MjpegServer() as camera:
        assert "TLS on that port" in refusal(camera.url.replace("http", "https"))


def test_track_takes_the_ca_file_from_its_settings(vidtrack, certificate, tmp_path):
    (tmp_path / "door.toml").write_text('[stream]\nca_file = "camera.pem"\n')
    with RtspServer() as camera, encrypted(camera, certificate) as url:
        done = vidtrack("track", url, "--settings", "door.toml", "--duration", 1, "--no-video", cwd=tmp_path)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("digests", [["SHA-256"], ["MD5", "SHA-256"]])
def test_a_sha_256_login_works_or_is_named(digests):
    with MjpegServer(credentials=("admin", "hunter2"), digests=digests) as camera:
        url = with_login(camera.url, "admin:hunter2")
        if AV_VERSION >= (19, 1):
            assert plays(url)
            assert "refused the user name or password" in refusal(with_login(camera.url, "admin:other"))
        else:
            assert "SHA-256 digest login" in refusal(url) and "MD5" in refusal(url)


def test_an_md5_login_works_where_it_is_offered_last():
    with MjpegServer(credentials=("admin", "hunter2"), digests=["SHA-256", "MD5"]) as camera:
        assert plays(with_login(camera.url, "admin:hunter2"))
        assert "refused the user name or password" in refusal(with_login(camera.url, "admin:other"))


@both_kinds
def test_a_missing_login_is_not_called_a_wrong_one(kind):
    with kind(credentials=("admin", "hunter2")) as camera:
        assert "needs a user name and password" in refusal(camera.url)


@pytest.mark.parametrize(
    ("challenge", "said"),
    [
        (
            'Digest realm="a", nonce="1", algorithm="SHA-256"',
            "SHA-256" if AV_VERSION < (19, 1) else "refused",
        ),
        ('Digest realm="a", nonce="1", algorithm=SHA-1', "SHA-1 digest"),
        ('Bearer realm="a"', "Bearer login"),
    ],
)
def test_an_rtsp_login_that_ffmpeg_lacks_is_named(challenge, said):
    class Refuser(socketserver.StreamRequestHandler):
        def handle(self):
            for line in self.rfile:
                if line.startswith(b"CSeq"):
                    reply = (
                        f"RTSP/1.0 401 Unauthorized\r\n{line.decode()}WWW-Authenticate: {challenge}\r\n\r\n"
                    )
                    self.wfile.write(reply.encode())

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Refuser) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        reason = refusal(f"rtsp://admin:hunter2@127.0.0.1:{server.server_address[1]}/video")
        server.shutdown()
    assert said in reason
