"""The HTML report: what happened in a video, at a glance."""
