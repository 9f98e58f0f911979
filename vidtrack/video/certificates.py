"""Which certificates to trust on rtsps, https and rtmps."""

import ssl

from vidtrack.errors import InputError
from vidtrack.settings.stream import StreamSettings
from vidtrack.video.container import AV_VERSION


def is_encrypted(url: str) -> bool:
    return url.startswith(("rtsps:", "https:", "rtmps:"))


def verifies(settings: StreamSettings) -> bool:
    """Unless the settings say, av decides: a camera that worked with av 18 goes on working with it."""
    if settings.verify_certificate is not None:
        return settings.verify_certificate
    return bool(settings.ca_file or settings.certificate_name) or AV_VERSION >= (19,)


def ffmpeg_options(settings: StreamSettings) -> dict[str, str]:
    if not verifies(settings):
        return {"tls_verify": "0"}
    # av's wheels look for the system's certificates only where Red Hat keeps them.
    options = {"ca_file": _ca_file(settings) or _system_file(), "verifyhost": settings.certificate_name}
    return {"tls_verify": "1"} | {key: value for key, value in options.items() if value}


def python_context(settings: StreamSettings) -> ssl.SSLContext:
    """The same trust, for connections that FFmpeg does not make."""
    context = _Context(ssl.PROTOCOL_TLS_CLIENT)
    context.name = settings.certificate_name
    if not verifies(settings):
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    elif ca_file := _ca_file(settings):
        try:
            context.load_verify_locations(ca_file)
        except ssl.SSLError:
            raise InputError(f"the ca_file {ca_file} holds no certificate: save it in PEM form") from None
        except OSError as error:
            raise InputError(f"cannot read the ca_file {ca_file}: {error.strerror}") from None
    else:
        context.load_default_certs()
    return context


class _Context(ssl.SSLContext):
    """Expects `name`, if any, in place of the host in the address."""

    name: str | None = None

    def wrap_socket(self, *arguments, server_hostname=None, **options):  # type: ignore[no-untyped-def]
        return super().wrap_socket(*arguments, server_hostname=self.name or server_hostname, **options)


def _ca_file(settings: StreamSettings) -> str | None:
    return str(settings.ca_file.expanduser()) if settings.ca_file else None


def _system_file() -> str | None:
    return ssl.get_default_verify_paths().cafile
