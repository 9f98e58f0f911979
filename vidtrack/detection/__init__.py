"""From pictures to foreground, blobs and the sizes to expect."""
