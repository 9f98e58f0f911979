"""The words of .mln and .db files, each with its place."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from vidtrack.errors import InputError

_Item = TypeVar("_Item")
_TOKEN = re.compile(
    r"""(?P<skip>[^\S\n]+ | //[^\n]* | /\*.*?\*/)
      | (?P<end>\n)
      | (?P<number>(?:\d+(?:\.\d+|\.(?=[ \t]+[\w!(]))?|\.\d+)(?:[eE][-+]?\d+)?(?!\w))
      | (?P<name>\w+(?:-[^\W\d]\w*)*'*)
      | (?P<quoted>"[^"\n]+")
      | (?P<sign><=> | => | != | \.\.\. | [-+*!?^=(){},.])
      | (?P<stray>.)""",
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    place: str


def _scan(text: str, source: str) -> Iterator[Token]:
    line, line_start = 1, 0
    for match in _TOKEN.finditer(text):
        if match.lastgroup != "skip":
            place = f"{source}, line {line}, column {match.start() - line_start + 1}"
            yield Token(str(match.lastgroup), match[0], match.start(), place)
        if "\n" in match[0]:
            line += match[0].count("\n")
            line_start = match.start() + match[0].rindex("\n") + 1


class Tokens:
    """A cursor over the tokens of one file."""

    def __init__(self, text: str, source: str) -> None:
        self._text = re.sub(r"\r\n?", "\n", text) + "\n"
        self._tokens = list(_scan(self._text, source))
        self._index = 0

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._index + ahead, len(self._tokens) - 1)]

    def take(self) -> Token:
        token = self.peek()
        self._index += 1
        return token

    def accept(self, text: str) -> bool:
        found = self.peek().text == text
        self._index += found
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(f"`{text}`")

    def take_kind(self, kind: str, wanted: str) -> Token:
        if self.peek().kind != kind:
            raise self.unexpected(wanted)
        return self.take()

    def listed(self, item: Callable[[], _Item]) -> list[_Item]:
        """One or more items with commas between them. A line may break after a comma."""
        items = [item()]
        while self.accept(","):
            self.skip_line_ends()
            items.append(item())
        return items

    def skip_line_ends(self) -> None:
        while self._index < len(self._tokens) - 1 and self.peek().kind == "end":
            self._index += 1

    def statements(self) -> Iterator[Token]:
        """The first token of each statement, which the caller must read to its end."""
        self.skip_line_ends()
        while self.peek().kind != "end":
            yield self.peek()
            self.take_kind("end", "the end of the line")
            self.skip_line_ends()

    def text_since(self, first: Token) -> str:
        last = self._tokens[self._index - 1]
        return " ".join(self._text[first.start : last.start + len(last.text)].split())

    def unexpected(self, wanted: str) -> InputError:
        token = self.peek()
        found = "the end of the line" if token.kind == "end" else repr(token.text)
        return InputError(f"{token.place}: expected {wanted}, but found {found}")
