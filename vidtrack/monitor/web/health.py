"""The routes that say how it is going."""

from collections.abc import Iterator, Sequence

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse, PlainTextResponse, Response

from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.service import Monitor
from vidtrack.monitor.storage.events import Json
from vidtrack.monitor.web.parameters import Service

Samples = Sequence[tuple[dict[str, str], float]]

_CAMERA_TOTALS = {
    "frames": "Frames tracked.",
    "dropped": "Frames skipped because tracking fell behind.",
    "unrecorded": "Frames missing from clips because writing fell behind.",
    "reconnects": "Times that the stream was opened again.",
    "restarts": "Times that the watchdog restarted the process.",
    "live_pictures": "Pictures encoded for viewers.",
}
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})

router = APIRouter()


@router.get("/api/status")
async def status(monitor: Service, request: Request) -> Response:
    return JSONResponse(_report(monitor) | {"guarded": request.app.state.access.guarded})


@router.get("/api/health")
@router.get("/health")
async def health(monitor: Service) -> Response:
    """The same, but with a status code that a monitoring tool can act on."""
    report = _report(monitor)
    return JSONResponse(report, 200 if report["healthy"] else 503)


def _report(monitor: Monitor) -> Json:
    problems = monitor.problems()
    cameras = [
        _camera_report(camera) | {"armed": monitor.arming.is_armed(camera.key)}
        for camera in monitor.cameras.values()
    ]
    return {"healthy": not problems, "problems": problems, "warnings": monitor.warnings(), "cameras": cameras}


def _camera_report(camera: Supervisor) -> Json:
    status, scene = camera.status, camera.task.in_use.scene
    return {
        "name": camera.name,
        "key": camera.key,
        "state": status.state,
        "problem": status.problem,
        "withheld": camera.withheld(),
        "pid": camera.pid,
        "size": status.size,
        "fps": status.fps,
        "copying": status.copying,
        "objects": status.objects,
        "kinds": status.kinds,
        "zones": camera.occupancy(),
        "lines": [line.name for line in scene.lines],
        **camera.totals(),
    }


@router.get("/metrics")
def metrics(monitor: Service) -> Response:
    lines = []
    for name, meaning, samples in _metrics(monitor):
        kind = "counter" if name.endswith("_total") else "gauge"
        lines += [f"# HELP vidtrack_{name} {meaning}", f"# TYPE vidtrack_{name} {kind}"]
        for labels, value in samples:
            pairs = ",".join(f'{key}="{text.translate(_ESCAPES)}"' for key, text in labels.items())
            lines.append(f"vidtrack_{name}{pairs and f'{{{pairs}}}'} {value}")
    return PlainTextResponse("\n".join(lines) + "\n", media_type="text/plain; version=0.0.4")


def _metrics(monitor: Monitor) -> Iterator[tuple[str, str, Samples]]:
    cameras = [({"camera": name}, _camera_report(camera)) for name, camera in monitor.cameras.items()]
    yield "camera_up", "1 while frames arrive.", [(who, int(c["state"] == "online")) for who, c in cameras]
    yield "fps", "Frames tracked a second.", [(who, c["fps"]) for who, c in cameras]
    yield "objects", "Objects in view.", [(who, c["objects"]) for who, c in cameras]
    inside = [(who | {"zone": zone}, n) for who, c in cameras for zone, n in c["zones"].items()]
    yield "occupancy", "Objects in a zone.", inside
    for total, meaning in _CAMERA_TOTALS.items():
        yield f"{total}_total", meaning, [(who, c[total]) for who, c in cameras]
    names = "camera", "type", "zone", "direction"
    events = [(dict(zip(names, kind, strict=True)), n) for kind, n in monitor.events.seen.copy().items()]
    yield "events_total", "Events since the start.", events
    outboxes = [({"destination": key}, outbox) for key, outbox in monitor.alerts.outboxes.items()]
    yield "alerts_total", "Alerts delivered.", [(to, outbox.sent) for to, outbox in outboxes]
    yield "alerts_waiting", "Alerts not yet delivered.", [(to, outbox.waiting) for to, outbox in outboxes]
    stored = monitor.database.used_bytes() + monitor.clips.used_bytes() + monitor.visits.used_bytes()
    yield "stored_bytes", "The database, the clips and the pictures.", [({}, stored)]
    yield "problems", "Problems listed by the health route.", [({}, len(monitor.problems()))]
