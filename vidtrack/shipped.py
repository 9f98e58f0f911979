"""Where the models that ship with vidtrack are."""

from pathlib import Path


def shipped_model(name: str) -> Path:
    """A file of `models/`, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).parent
    in_wheel = package / "models" / name
    return in_wheel if in_wheel.exists() else package.parent / "models" / name
