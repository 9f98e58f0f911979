"""Real worker processes, killed in the middle of their work."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from tests.inputs.footage import crossing
from tests.monitor.traps import as_script, trapped_program
from vidtrack import Settings
from vidtrack.job import JobOptions, track_source

RESULTS = ("tracks.txt", "tracks.csv", "events.jsonl", "report.json")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
VIDTRACK = ["-m", "vidtrack"]
WITHOUT_DASK = [
    "-c",
    "import sys; sys.modules['distributed'] = None; import vidtrack.cli.main as m; m.main()",
]


@pytest.fixture(scope="module")
def videos(tmp_path_factory):
    folder = tmp_path_factory.mktemp("videos")
    return [crossing(folder / f"{top}.mkv", top=top, passes=8) for top in (10, 40, 70)]


@pytest.fixture(scope="module")
def serial(videos, tmp_path_factory):
    out = tmp_path_factory.mktemp("serial")
    for video in videos:
        assert (
            track_source(video, out / video.name, Settings(), options=JobOptions(report=True))["tracks"] == 8
        )
    return results_in(out)


def results_in(out):
    return {
        path.relative_to(out): path.read_bytes() for name in RESULTS for path in out.glob(f"*.mkv/{name}")
    }


@contextmanager
def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    piped = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, start_new_session=True, **piped) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def scheduler(folder):
    info = folder / "scheduler.json"
    with python("-m", "dask", "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", info) as process:
        until(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
        yield process, json.loads(info.read_text())["address"]


def until(condition):
    deadline = time.monotonic() + 300
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return value


def caught_writing(processes, video=""):
    """One of the processes, suspended while it has unfinished results open."""

    def is_writing(process):
        paths = [file.path for file in process.open_files()]
        return any(".unfinished" in p and p.endswith("tracks.txt") for p in paths) and video in "".join(paths)

    for process in processes:
        with suppress(psutil.Error):
            if is_writing(process):
                process.suspend()
                if is_writing(process):
                    return process
                process.resume()
    return None


def children_of(batch):
    return psutil.Process(batch.pid).children(recursive=True) if batch.poll() is None else []


def test_a_scheduler_with_two_workers_one_killed_equals_a_serial_run(videos, serial, tmp_path):
    with scheduler(tmp_path) as (_, address):
        worker = ["-m", "dask", "worker", address, *LOOPBACK, "--nthreads", "1", "--no-nanny"]
        with python(*worker) as first, python(*worker) as second:
            for process in (first, second):
                assert any("Registered to" in line for line in process.stdout)
            with python(
                *VIDTRACK, "batch", *videos, "--out", tmp_path / "out", "--scheduler", address
            ) as batch:
                until(lambda: caught_writing([psutil.Process(first.pid), psutil.Process(second.pid)])).kill()
                printed = batch.communicate()[0]
            assert {first.poll(), second.poll()} == {None, -signal.SIGKILL}
    assert batch.returncode == 0, printed
    assert results_in(tmp_path / "out") == serial
    assert not (tmp_path / "out/.unfinished").exists()


@pytest.mark.parametrize("program", [VIDTRACK, WITHOUT_DASK], ids=["local cluster", "process pool"])
def test_a_file_that_kills_every_worker_loses_nothing_else(program, videos, serial, tmp_path):
    deadly = crossing(tmp_path / "in/deadly.mkv", passes=60)  # too long to finish unnoticed
    with python(*program, "batch", deadly, *videos, "--out", tmp_path, "--workers", "2") as batch:
        while batch.poll() is None:
            if worker := caught_writing(children_of(batch), deadly.name):
                worker.kill()
            time.sleep(0.02)
        printed = batch.communicate()[0]
    assert (batch.returncode, "its worker died on every try" in printed) == (3, True), printed
    assert results_in(tmp_path) == serial


@pytest.mark.parametrize(
    ("program", "stop"),
    [(VIDTRACK, signal.SIGINT), (WITHOUT_DASK, signal.SIGKILL)],
    ids=["interrupted cluster", "killed pool"],
)
def test_a_stopped_batch_leaves_no_worker_and_goes_on_next_time(program, stop, videos, serial, tmp_path):
    command = [*program, "batch", *videos, "--out", tmp_path, "--workers", "1"]
    with python(*command) as batch:
        assert any("[1/3]" in line for line in batch.stdout)
        worker = until(lambda: caught_writing(children_of(batch)))
        batch.send_signal(stop)
        worker.resume()
        assert "Traceback" not in batch.communicate()[0]  # the pipe closes only once the workers are gone
    with python(*command) as batch:
        assert "kept from an earlier run" in batch.communicate()[0]
    assert results_in(tmp_path) == serial
    assert not (tmp_path / ".unfinished").exists()


def test_a_lost_scheduler_ends_the_batch_with_its_table(videos, tmp_path):
    command = [*VIDTRACK, "batch", videos[0], "--out", tmp_path, "--scheduler"]
    with scheduler(tmp_path) as (process, address), python(*command, address) as batch:
        assert any("no workers yet" in line for line in batch.stdout)
        process.kill()
        printed = batch.communicate()[0]
    assert (batch.returncode, "Traceback" in printed) == (2, False), printed
    assert "the scheduler was lost" in printed


def test_a_scheduler_that_does_not_answer(videos, tmp_path, vidtrack):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        run = vidtrack("batch", videos[0], "--out", tmp_path, "--scheduler", address)
    assert (run.returncode, run.stderr.count("\n"), address in run.stderr) == (2, 1, True), run.stderr


@pytest.mark.parametrize("program", [VIDTRACK, WITHOUT_DASK], ids=["local cluster", "process pool"])
def test_a_frozen_worker_is_replaced(program, videos, serial, tmp_path):
    with python(*program, "batch", *videos, "--out", tmp_path, "--workers", "1", "--timeout", "15") as batch:
        frozen = until(lambda: caught_writing(children_of(batch)))
        printed = batch.communicate()[0]
        assert not frozen.is_running()
    assert (batch.returncode, "Traceback" in printed) == (0, False), printed
    assert results_in(tmp_path) == serial


either_kind = pytest.mark.parametrize(
    "without", ["", "sys.modules['distributed'] = None"], ids=["local cluster", "process pool"]
)
NEVER_READ = """
import time, vidtrack.batch.task as task
def track_source(source, *more, real=task.track_source, progress, **options):
    while source.name == "stuck.mkv":  # the job's ticks go on while its reader waits
        progress(1.0, None)
        time.sleep(0.1)
    return real(source, *more, progress=progress, **options)
task.track_source = track_source
"""


@either_kind
def test_a_file_that_hangs_its_reader_times_out_alone(without, videos, serial, tmp_path):
    stuck, out = crossing(tmp_path / "stuck.mkv", passes=10), tmp_path / "out"
    command = [*as_script(tmp_path, without + NEVER_READ), "batch", stuck, *videos, "--out", out]
    run = subprocess.run([*command, "--workers", "1", "--timeout", "15"], capture_output=True, text=True)
    assert (run.returncode, "stuck.mkv: its worker hung" in run.stdout) == (3, True), run.stdout + run.stderr
    assert results_in(out) == serial


@either_kind
def test_workers_import_nothing_from_the_current_folder(without, videos, tmp_path):
    command = [*trapped_program(tmp_path, without), "batch", videos[0], "--out", "out", "--no-video"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, list(tmp_path.glob("*.imported"))) == (0, []), run.stderr
