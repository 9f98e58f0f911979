"""Runs every benchmark, or those named, one at a time and each in its own process."""

import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent


def names() -> list[str]:
    scripts = [path for path in sorted(FOLDER.rglob("[!_]*.py")) if '== "__main__"' in path.read_text()]
    return [".".join(path.relative_to(FOLDER).with_suffix("").parts) for path in scripts]


if __name__ == "__main__":
    chosen = sys.argv[1:] or names()
    if unknown := set(chosen) - set(names()):
        sys.exit(f"no benchmark is called {', '.join(sorted(unknown))}; there are {', '.join(names())}")
    failed = [
        name for name in chosen if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode
    ]
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
