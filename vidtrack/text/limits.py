"""Bounds on input, all far above real use, so that a wrong file is refused before it fills the memory."""

MEGABYTE = 2**20

TABLE_BYTES = 1024 * MEGABYTE  # tracks and detections, after unpacking
MODEL_BYTES = 16 * MEGABYTE  # settings and models
SCENE_BYTES = MEGABYTE
LINE_CHARACTERS = 100_000  # of a row of a table
OBJECTS_PER_FRAME = 5000
UNLABELLED_CROWD = 1000  # objects without ids that could be taken for one another
XML_DEPTH = 32
POLYGON_POINTS = 1000
CONTROL_POINTS = 1000
ZONES = 500  # and as many lines
NAME_CHARACTERS = 200
COORDINATE = 1e9  # pixels or metres; map coordinates fit
SECONDS = 1e11  # Unix times fit
WHOLE_NUMBER = 2**53  # frames and ids, which floats hold exactly up to here
