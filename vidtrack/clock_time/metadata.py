"""The time of recording that a video file holds in its header."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import av

from vidtrack.clock_time.clock import YEARS
from vidtrack.errors import InputError
from vidtrack.video.container import open_container

# Apple's tag comes first, as it keeps the local offset and outlasts an export.
_TAGS = ("com.apple.quicktime.creationdate", "creation_time", "date")
_WITH_TIME_OF_DAY = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[^;]*")  # FFmpeg joins repeats with ;


def time_in_metadata(path: Path) -> datetime | None:
    """It has no offset where the format keeps local time."""
    with suppress(InputError), open_container(path) as container:
        return next((moment for moment in _candidates(container) if moment.year in YEARS), None)
    return None


def _candidates(container: av.container.InputContainer) -> Iterator[datetime]:
    tables = (*(stream.metadata for stream in container.streams.video), container.metadata)
    tags = {key.lower(): value for table in tables for key, value in table.items()}
    for tag in _TAGS:
        if text := _WITH_TIME_OF_DAY.match(tags.get(tag, "")):
            # Android writes the tag when the recording ends.
            at_end = tag == "creation_time" and any(key.startswith("com.android.") for key in tags)
            length = timedelta(seconds=(container.duration or 0) / av.time_base)
            with suppress(ValueError, OverflowError):
                yield datetime.fromisoformat(text[0]) - at_end * length
    # Some recorders stamp their packets with the time itself: Dahua's with local time.
    with suppress(ValueError, OverflowError, OSError):
        first = datetime.fromtimestamp((container.start_time or 0) / av.time_base, UTC)
        yield first.replace(tzinfo=None) if container.format.name == "dhav" else first
