"""When a recording was made: from `--clock`, its name or its metadata."""
