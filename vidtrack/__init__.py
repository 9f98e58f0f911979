"""Find moving objects in video, keep their identities, and say what they are doing.

The names in `__all__` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Imported on first use, so that `vidtrack --help` does not wait for NumPy, OpenCV and numba.
_HOMES = {
    "Annotator": "output.public",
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
    "ResultWriter": "output.public",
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
    "to_dataframe": "output.public",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:  # the same names, for editors and type checkers
    from vidtrack.errors import InputError as InputError
    from vidtrack.output.public import Annotator as Annotator
    from vidtrack.output.public import ResultWriter as ResultWriter
    from vidtrack.output.public import to_dataframe as to_dataframe
    from vidtrack.pipeline import Pipeline as Pipeline
    from vidtrack.reasoning.identities.reasoner import IdentityReasoner as IdentityReasoner
    from vidtrack.records import Blob as Blob
    from vidtrack.records import Box as Box
    from vidtrack.records import Detector as Detector
    from vidtrack.records import Event as Event
    from vidtrack.records import Frame as Frame
    from vidtrack.records import Relation as Relation
    from vidtrack.records import Result as Result
    from vidtrack.records import Routine as Routine
    from vidtrack.records import State as State
    from vidtrack.records import Track as Track
    from vidtrack.scene import Scene as Scene
    from vidtrack.scene import load_scene as load_scene
    from vidtrack.settings import Settings as Settings
    from vidtrack.settings import load_settings as load_settings
    from vidtrack.video.base import Source as Source
    from vidtrack.video.picture import frame_from_image as frame_from_image
    from vidtrack.video.source import open_video as open_video
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'vidtrack' has no attribute {name!r}")
        return getattr(import_module(f"vidtrack.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
