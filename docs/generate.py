"""Writes the manual's lists of commands and settings from the code: `python -m docs.generate`."""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path

import typer.main

from vidtrack.cli.main import _program
from vidtrack.settings import Settings

REFERENCE = Path(__file__).parent / "reference"
_GENERATED = re.compile(r"(<!-- generated -->\n).*?(<!-- end -->)", re.DOTALL)
_KEY = re.compile(r"^(?:    # (?P<above>.*)\n)?    (?P<key>\w+): .*?(?:  # (?P<beside>.*))?$", re.MULTILINE)


def commands() -> Iterator[str]:
    """An option is described under the first command that takes it."""
    described = set()
    for name, command in _leaves("vidtrack", typer.main.get_command(_program([]))):
        arguments = [it for it in command.params if it.param_type_name == "argument"]
        options = [it for it in command.params if it not in arguments]
        shared = [it for it in options if (it.opts[0], it.help) in described]
        described |= {(it.opts[0], it.help) for it in options}
        yield f"\n## {name}\n\n{command.help}\n"
        yield from (f"- `{it.metavar}`: {it.help}" for it in arguments)
        yield from (f"- `{_usage(it)}`: {it.help}" for it in options if it not in shared)
        if shared:
            yield f"- As above: {', '.join(f'`{it.opts[0]}`' for it in shared)}."


def _leaves(name, command):
    if not hasattr(command, "commands"):
        yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from _leaves(f"{name} {word}", inner)


def _usage(option) -> str:
    return f"{'/'.join([*option.opts, *option.secondary_opts])} {option.metavar or ''}".strip()


def settings() -> Iterator[str]:
    for name, table in Settings.model_fields.items():
        if not table.default_factory:
            continue
        source = inspect.getsource(table.annotation)
        comments = {line["key"]: line["above"] or line["beside"] for line in _KEY.finditer(source)}
        yield f"\n## {name}\n"
        for key, field in table.annotation.model_fields.items():
            if not comments.get(key):
                raise LookupError(f"the setting {name}.{key} needs a comment of one line, for the manual")
            default = "" if field.default in (None, ()) else f" ({json.dumps(field.default)})"
            yield f"- `{key}`{default}: {comments[key]}"


def pages() -> Iterator[tuple[Path, str]]:
    """Each page with the text that it should have."""
    for write in (commands, settings):
        page = REFERENCE / f"{write.__name__}.md"
        before, opening, closing, after = _GENERATED.split(page.read_text("utf-8"))
        yield page, "\n".join([before + opening.strip(), *write(), "", closing + after])


if __name__ == "__main__":
    for page, text in pages():
        page.write_text(text, "utf-8")
