"""What the benchmarks share: where the data is, running programs, and writing tables into the docs."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("VIDTRACK_DATA", PROJECT.parent / "shared" / "data")).resolve()

Command = Sequence[object]
VIDTRACK = [sys.executable, "-m", "vidtrack"]
BLOBS_PEER = [sys.executable, "-m", "benchmarks.peers"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def cost_of(command: Command, **environment: str) -> Cost:
    """Run a whole process to its end, which must be a success."""
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(
            [str(word) for word in command], stdout=log, stderr=log, env=os.environ | environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise RuntimeError(f"{command} failed:\n{log.read()}")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def _by_speed(commands: Sequence[Command], runs: int) -> list[list[Cost]]:
    """Each command's runs, fastest first. They are taken in turn, so that all meet the same conditions."""
    rounds = [[cost_of(command) for command in commands] for _ in range(runs)]
    return [sorted(costs, key=lambda cost: cost.seconds) for costs in zip(*rounds, strict=True)]


def fastest(*commands: Command, runs: int = 5) -> list[Cost]:
    return [costs[0] for costs in _by_speed(commands, runs)]


def typical(*commands: Command, runs: int = 3) -> list[Cost]:
    return [costs[runs // 2] for costs in _by_speed(commands, runs)]


def publish(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, and write it between `<!-- table: name -->` and `<!-- end -->` in docs/figures."""
    lines = [header, ["---"] * len(header), *rows]
    table = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    print(f"\n{name}\n{table}", flush=True)
    place = re.compile(rf"(<!-- table: {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in (PROJECT / "docs/figures").glob("*.md"):
        text, found = place.subn(lambda match: match[1] + table + match[2], page.read_text())
        if found:
            page.write_text(text)
            return
    raise LookupError(f"no page in docs/figures has a place for the table {name}")
