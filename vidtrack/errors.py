"""The error that users are meant to read."""


class InputError(Exception):
    """Unusable input, options or output. The message is one line: the cause and the remedy."""
