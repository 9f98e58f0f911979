"""Checking the detector before workers start, without loading OpenCV where there is no detector."""

from vidtrack.settings import Settings


def with_detector_at_hand(settings: Settings) -> Settings:
    """For other processes to use: the detector is downloaded, checked and named by its absolute path."""
    if not settings.detector.model:
        return settings
    from vidtrack.neural.network import Network

    return settings.changed(detector={"model": str(Network(settings.detector.model).path.absolute())})
