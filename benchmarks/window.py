"""The live window on a 1080p stream: how soon frames are on screen, and how soon a signal ends the run."""

import signal
import tempfile
import time
from pathlib import Path

from benchmarks.measure import VIDTRACK, cost_of, publish
from benchmarks.streams import full_hd_clip
from tests.output.desktop import Desktop, open_desktop
from tests.output.helpers import running, summary_in, wait_for
from tests.servers.rtsp import RtspServer

SECONDS = 25


def watched(desktop: Desktop, url: str, out: Path, flags: list[str], stop: signal.Signals) -> list[object]:
    with running(url, "--show", "--out", out, *flags, env=desktop.environment) as program:
        wait_for(lambda: summary_in(out).get("seconds", 0) >= SECONDS)
        asked = time.perf_counter()
        program.send_signal(stop)
        if program.wait():
            raise RuntimeError(program.communicate()[1])
        ending = time.perf_counter() - asked
    summary = summary_in(out)
    window, decoded = summary["window"], summary["frames"] + summary["dropped"]
    delays = f"{window['delay_ms_median']} ms", f"{window['delay_ms_95']} ms"
    return [f"{window['shown'] / decoded:.1%}", *delays, f"{ending:.2f} s ({stop.name})"]


def main() -> None:
    with tempfile.TemporaryDirectory() as name, open_desktop(folder := Path(name)) as desktop:
        clip = full_hd_clip(folder)
        cost_of([*VIDTRACK, "track", clip, "--out", folder, "--duration", 4, "--causal"])  # compiles
        with RtspServer(clip) as camera:
            rows = [
                ["window", *watched(desktop, camera.url, folder / "a", ["--no-video"], signal.SIGINT)],
                ["window and annotated.mp4", *watched(desktop, camera.url, folder / "b", [], signal.SIGTERM)],
            ]
    publish("window", ["Run", "Frames shown", "Median delay", "95% within", "From signal to exit"], rows)


if __name__ == "__main__":
    main()
