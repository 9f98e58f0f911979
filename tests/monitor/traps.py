"""Files in the current folder that are named like modules, and leave a mark if they are imported."""

import sys


def lay_traps(folder, *modules):
    for module in modules:
        (folder / f"{module}.py").write_text("open(__file__ + '.imported', 'w').close()")


def trapped_program(folder, prelude=""):
    lay_traps(folder, "random", "selectors", "multiprocessing", "numpy", "cv2", "vidtrack")
    return as_script(folder, prelude)


def as_script(folder, prelude=""):
    """A command that starts as the installed `vidtrack` does. Its workers run the prelude too."""
    (script := folder / "bin/program").parent.mkdir()
    script.write_text(
        f"import sys\n{prelude}\nfrom vidtrack.cli.main import run\nif __name__ == '__main__':\n    run()\n"
    )
    return [sys.executable, script]
