"""What users meet before any video: the version, the help, the public names and the kernel cache."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

import vidtrack as package
from vidtrack.cli.main import COMMANDS


def test_the_version_is_shown(vidtrack):
    shown = vidtrack("--version")
    assert (shown.returncode, shown.stdout) == (0, f"vidtrack {package.__version__}\n")


@pytest.mark.parametrize("command", ["", *COMMANDS, "learn relations", "learn routines"])
def test_help_shows_no_value_for_a_switch(vidtrack, command):
    shown = vidtrack(*command.split(), "--help").stdout
    assert "--help" in shown and "bool" not in shown.lower()


def test_shells_and_editors_see_every_public_name():
    source = Path(package.__file__)
    declared = {
        name.asname: node.module
        for node in ast.walk(ast.parse(source.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("vidtrack")
        for name in node.names
    }
    assert set(declared) == set(package.__all__) == set(dir(package)) - {"__version__"}
    assert all(getattr(package, name) is getattr(sys.modules[home], name) for name, home in declared.items())
    assert source.with_name("py.typed").exists()


KERNEL = """
from shop.prices import (
    taxed,
)
from vidtrack.compiled import kernel

@kernel
def total(price):
    return taxed(price)
"""
HELPER = """
from shop import rates
from vidtrack.compiled import helper

@helper
def taxed(price):
    return price + rates.TAX
"""
PROGRAM = "from shop.till import total; print(total(100), sum(total.stats.cache_hits.values()))"


@pytest.fixture
def shop(tmp_path):
    """A package whose kernel calls a helper in a second file, which reads a constant in a third."""
    folder = tmp_path / "shop"
    folder.mkdir()
    for name, text in {"__init__": "", "till": KERNEL, "prices": HELPER, "rates": "TAX = 1"}.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def run_in(shop, prelude="", **variables):
    """The kernel's result, how often it was found in the cache, and any complaint."""
    search = os.pathsep.join([str(shop.parent), str(Path(package.__file__).parents[1])])
    environment = os.environ | {"PYTHONPATH": search, "NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-B", "-c", prelude + PROGRAM]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return *map(int, done.stdout.split()), done.stderr


def test_a_kernel_is_cached_until_anything_in_it_changes(shop):
    assert run_in(shop) == (101, 0, "")
    (shop / "unrelated.py").write_text("TAX = 3")
    assert run_in(shop) == (101, 1, "")
    (shop / "prices.py").write_text(HELPER.replace("+", "-"))
    assert run_in(shop) == (99, 0, "")
    (shop / "rates.py").write_text("TAX = 2")
    assert run_in(shop) == (98, 0, "")


def test_a_kernel_works_where_no_folder_can_be_written_to(shop):
    blocked = shop / "__pycache__"
    blocked.touch()  # a file in the way stops even root
    result, _, complaint = run_in(shop, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert result == 101 and "NUMBA_CACHE_DIR" in complaint and complaint.count("\n") == 1


def test_a_kernel_is_not_saved_to_a_full_disk(shop):
    full = "import shutil, types; shutil.disk_usage = lambda _: types.SimpleNamespace(free=0); "
    result, _, complaint = run_in(shop, full)
    assert result == 101 and "free space" in complaint and not list(shop.rglob("*.nbi"))
