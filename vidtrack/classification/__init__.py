"""What kind of object each track is."""
