"""Clips: the camera's own packets or pictures encoded anew, the boxes beside them, and conversion."""
