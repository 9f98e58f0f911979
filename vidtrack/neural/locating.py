"""From what the user called the model to its file."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from vidtrack.errors import InputError

NEEDS_EXTRA = "the detector needs more packages; in the project's folder, run: pip install '.[detector]'"
_HUB_ID = re.compile(r"\w[\w.-]*/\w[\w.-]*")
_BESIDE = ("config.json", "preprocessor_config.json")


def model_file(model: str) -> Path:
    """A file as it is, the ONNX file of a folder, or that of a hub id, downloaded once."""
    path = Path(model).expanduser()
    if path.is_file():
        return path
    if path.is_dir():
        files = [*path.glob("*.onnx"), *path.glob("onnx/*.onnx")]
        return path / _chosen(model, (file.relative_to(path).as_posix() for file in files))
    if _HUB_ID.fullmatch(model) and not model.lower().endswith((".onnx", ".pt")):
        return _downloaded(model)
    raise InputError(f"{model}: no such detector; give an ONNX file, a folder that holds one, or a hub id")


def config_beside(file: Path, name: str) -> dict[str, Any]:
    """One of a Transformers model's JSON files. Empty if there is none."""
    path = (file.parent.parent if file.parent.name == "onnx" else file.parent) / name
    try:
        return dict(json.loads(path.read_bytes())) if path.is_file() else {}
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{path}: cannot be read as the detector's settings ({error})") from None


def _chosen(model: str, names: Iterable[str]) -> str:
    graphs = sorted(name for name in names if name.endswith(".onnx"))
    plain = [name for name in graphs if Path(name).name == "model.onnx"] or graphs
    if not plain:
        raise InputError(
            f"{model} has no ONNX file; export one, as with: optimum-cli export onnx -m {model} DIR"
        )
    if len(plain) > 1:
        raise InputError(f"{model} has several ONNX files; give one of them: {', '.join(plain[:5])}")
    return plain[0]


def _downloaded(model: str) -> Path:
    try:
        import huggingface_hub as hub
    except ImportError:
        raise InputError(NEEDS_EXTRA) from None
    try:  # a camera must start without the internet once it has the model
        folder = Path(hub.snapshot_download(model, local_files_only=True, allow_patterns=_BESIDE[0]))
        return model_file(str(folder))
    except (OSError, ValueError, InputError):
        pass
    try:
        graph = _chosen(model, hub.list_repo_files(model))
        return Path(hub.snapshot_download(model, allow_patterns=[graph, f"{graph}?data", *_BESIDE])) / graph
    except InputError:
        raise
    except Exception as error:  # the client's errors differ between its releases
        cause = str(error).strip().partition("\n")[0][:200]
        raise InputError(f"{model} is no file or folder, and the hub did not give it ({cause})") from None
