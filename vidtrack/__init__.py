"""Find moving objects in video, keep their identities, and say what they are doing.

The names in `__all__` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import Any

# Imported on first use, so that `vidtrack --help` does not wait for NumPy, OpenCV and numba.
_HOMES = {
    "Blob": "records",
    "Box": "records",
    "Detector": "records",
    "Event": "records",
    "Frame": "records",
    "IdentityReasoner": "reasoning.identities.reasoner",
    "InputError": "errors",
    "Pipeline": "pipeline",
    "Relation": "records",
    "Result": "records",
    "Routine": "records",
    "Scene": "scene",
    "Settings": "settings",
    "Source": "video.base",
    "State": "records",
    "Track": "records",
    "frame_from_image": "video.picture",
    "load_scene": "scene",
    "load_settings": "settings",
    "open_video": "video.source",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'vidtrack' has no attribute {name!r}")
    return getattr(import_module(f"vidtrack.{_HOMES[name]}"), name)
