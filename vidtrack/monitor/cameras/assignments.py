"""What a camera's process is to do, read and checked before any is started."""

import os
from pathlib import Path

from vidtrack.cli.options import chosen_settings
from vidtrack.errors import InputError
from vidtrack.monitor.cameras.messages import Assignment
from vidtrack.monitor.config import CameraConfig, WatchConfig, key_of
from vidtrack.scene import Scene, load_scene
from vidtrack.settings import load_settings
from vidtrack.video.address import public_name


def assignment_for(camera: CameraConfig, config: WatchConfig) -> Assignment:
    if camera.is_recording and not os.path.exists(camera.source):  # noqa: PTH110 (any text)
        shown = public_name(camera.source)
        raise InputError(f"there is no file {shown}; give a webcam number, a stream's address or a recording")
    settings = chosen_settings(
        camera.settings, relations=camera.relations, identities=camera.identities, routines=camera.routines
    )
    # The page says what the panel would, without covering the picture.
    if not (camera.settings and "panel" in load_settings(camera.settings).output.model_fields_set):
        settings = settings.changed(output={"panel": False})
    if settings.routines.model:
        from vidtrack.reasoning.routines.model import load_model

        load_model(settings.routines.model)
    path = scene_path(camera, config)
    # A scene that was named must exist: a typing mistake must not lay private zones open.
    scene = load_scene(path) if camera.scene or path.exists() else Scene()
    return Assignment(camera, settings, scene, config.clips, config.data / "clips")


def scene_path(camera: CameraConfig, config: WatchConfig) -> Path:
    return camera.scene or config.data / "scenes" / f"{key_of(camera.name)}.toml"
