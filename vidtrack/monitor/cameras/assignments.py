"""What a camera's process is to do, read and checked before any is started."""

from vidtrack.monitor.config import CameraConfig
from vidtrack.neural.preflight import with_detector_at_hand
from vidtrack.scene import Scene
from vidtrack.settings import Settings, chosen_settings, load_settings


def settings_for(camera: CameraConfig) -> Settings:
    if camera.is_recording:  # unlike a camera, a bad file will not come right by waiting
        from vidtrack.video.source import open_video

        open_video(camera.source).close()
    settings = chosen_settings(
        camera.settings,
        relations=camera.relations,
        identities=camera.identities,
        routines=camera.routines,
        detector=camera.detector,
    )
    settings = with_detector_at_hand(settings)
    # The page says what the panel would, without covering the picture.
    if not (camera.settings and "panel" in load_settings(camera.settings).output.model_fields_set):
        settings = settings.changed(output={"panel": False})
    return settings


def check_routines(settings: Settings, scene: Scene) -> None:
    """Refuse a model that is unusable or does not fit the scene: the camera would fail at every start."""
    if path := settings.routines.model:
        from vidtrack.reasoning.routines.model import load_model, scene_for

        scene_for(load_model(path), scene, path)
