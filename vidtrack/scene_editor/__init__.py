"""`vidtrack draw`: the monitor's zone editor, on a picture of a recording."""
