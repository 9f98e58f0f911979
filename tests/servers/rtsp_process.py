"""GStreamer's RTSP server. Run by the system's Python: PORT PIPELINE early|late [USER PASSWORD]."""

import itertools
import sys

import gi

gi.require_versions({"Gst": "1.0", "GstRtsp": "1.0", "GstRtspServer": "1.0"})
from gi.repository import GLib, Gst, GstRtsp, GstRtspServer  # noqa: E402


def require_password(server, factory, user, password):
    token = GstRtspServer.RTSPToken()
    token.set_string("media.factory.role", "viewer")
    authority = GstRtspServer.RTSPAuth()
    authority.set_supported_methods(GstRtsp.RTSPAuthMethod.DIGEST)
    authority.add_digest(user, password, token)
    server.set_auth(authority)
    permissions = GstRtspServer.RTSPPermissions()
    for permission in ("media.factory.access", "media.factory.construct"):
        permissions.add_permission_for_role("viewer", permission, True)
    factory.set_permissions(permissions)


def join_between_keyframes(_, media):
    """GStreamer greets each client with keyframes, which many cameras do not. Withhold those."""
    frames = itertools.count()

    def sift(_, probe):
        is_greeting = next(frames) < 30 and not probe.get_buffer().has_flags(Gst.BufferFlags.DELTA_UNIT)
        return Gst.PadProbeReturn.DROP if is_greeting else Gst.PadProbeReturn.OK

    media.get_element().get_by_name("pay0").get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, sift)


def serve(port, pipeline, joining, *credentials):
    Gst.init(None)
    server = GstRtspServer.RTSPServer(address="127.0.0.1", service=port)
    factory = GstRtspServer.RTSPMediaFactory()
    factory.set_launch(f"( {pipeline} )")
    if joining == "late":
        factory.connect("media-configure", join_between_keyframes)
    if credentials:
        require_password(server, factory, *credentials)
    server.get_mount_points().add_factory("/video", factory)
    server.attach(None)
    print(server.get_bound_port(), flush=True)
    loop = GLib.MainLoop()
    GLib.io_add_watch(sys.stdin.fileno(), GLib.IO_HUP, lambda *_: loop.quit())  # ends with its parent
    loop.run()


if __name__ == "__main__":
    serve(*sys.argv[1:])
