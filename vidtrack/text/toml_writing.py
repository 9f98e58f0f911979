"""Plain TOML for model files. tomlkit would take seconds over their thousands of rows."""

import json
import re
from typing import Any


def toml_lines(table: dict[str, Any], between: str = "\n") -> str:
    return between.join(f"{toml_key(key)} = {toml_value(value)}" for key, value in table.items())


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {toml_lines(value, ', ')} }}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(toml_value, value))}]"
    return (
        repr(value)
        if type(value) is float
        else json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    )


def rounded(value: Any, digits: int) -> Any:
    """With every float in it to so many significant digits."""
    if isinstance(value, dict):
        return {key: rounded(item, digits) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [rounded(item, digits) for item in value]
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value
