"""TLS with a self-signed certificate, in front of any of the cameras here."""

import asyncio
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress

from tests.needs import program


def self_signed(folder, name="IP:127.0.0.1"):
    """The file of a new certificate for `name`. Its key lies beside it."""
    folder.mkdir(exist_ok=True)
    certificate = folder / "camera.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /O=Cameras"
    files = "-out", certificate, "-keyout", certificate.with_suffix(".key")
    command = [program("openssl"), *request.split(), "-addext", f"subjectAltName={name}", *files]
    subprocess.run(command, check=True, capture_output=True)
    return certificate


@contextmanager
def encrypted(camera, certificate):
    """The rtsps or https address of a running camera."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, certificate.with_suffix(".key"))

    async def relay(reader, writer):
        with suppress(OSError):
            camera_reader, camera_writer = await asyncio.open_connection("127.0.0.1", camera.port)
            await asyncio.gather(_copy(reader, camera_writer), _copy(camera_reader, writer))

    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        server = runner.run(asyncio.start_server(relay, "127.0.0.1", 0, ssl=context))
        loop = runner.get_loop()
        loop.set_exception_handler(lambda *_: None)  # refused handshakes are what the tests are about
        thread = threading.Thread(target=loop.run_forever, daemon=True)
        thread.start()
        try:
            port = server.sockets[0].getsockname()[1]
            yield camera.url.replace("://", "s://").replace(f":{camera.port}/", f":{port}/")
        finally:
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            server.close()


async def _copy(reader, writer):
    try:
        while data := await reader.read(65536):
            writer.write(data)
            await writer.drain()
    finally:
        writer.close()
