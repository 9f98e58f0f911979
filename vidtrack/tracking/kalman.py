"""filterpy's Kalman steps, without the wait for the rest of filterpy.

`import filterpy` loads all of scipy.stats, which takes a fifth of a short run and which `predict` and
`update` never call. So the two files that they need are loaded on their own, leaving `sys.modules` alone.
"""

import builtins
import importlib
import importlib.util
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any


def _load_alone(file: str, stand_ins: dict[str, Any]) -> ModuleType:
    package = importlib.util.find_spec("filterpy")
    path = Path((package and package.origin) or "").parent / file
    spec = importlib.util.spec_from_file_location(path.stem, path)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    vars(module)["__builtins__"] = vars(builtins) | {
        "__import__": lambda name, *rest: stand_ins.get(name) or builtins.__import__(name, *rest)
    }
    spec.loader.exec_module(module)
    return module


def _kalman_filter() -> ModuleType:
    try:
        helpers = _load_alone("common/helpers.py", {})
        stand_ins = {"filterpy.common": helpers, "filterpy.stats": SimpleNamespace(logpdf=None)}
        return _load_alone("kalman/kalman_filter.py", stand_ins)
    except (OSError, ImportError):  # a filterpy that is laid out in another way
        return importlib.import_module("filterpy.kalman")


_module = _kalman_filter()
predict, update = _module.predict, _module.update
