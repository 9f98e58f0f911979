"""GStreamer's RTSP server. Run by the system's Python: PORT PIPELINE shared|private [USER PASSWORD]."""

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


def ignore_keyframe_requests(_, media):
    """GStreamer would greet each new client with a keyframe, which many cameras do not."""

    def sift(_, probe):
        is_request = probe.get_event().type == Gst.EventType.CUSTOM_UPSTREAM
        return Gst.PadProbeReturn.DROP if is_request else Gst.PadProbeReturn.OK

    pad = media.get_element().get_by_name("pay0").get_static_pad("sink")
    pad.add_probe(Gst.PadProbeType.EVENT_UPSTREAM, sift)


def serve(port, pipeline, sharing, *credentials):
    Gst.init(None)
    server = GstRtspServer.RTSPServer(address="127.0.0.1", service=port)
    factory = GstRtspServer.RTSPMediaFactory()
    factory.set_launch(f"( {pipeline} ! rtph264pay name=pay0 pt=96 config-interval=-1 )")
    if sharing == "shared":
        factory.set_shared(True)
        factory.connect("media-configure", ignore_keyframe_requests)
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
