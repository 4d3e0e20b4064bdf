"""Modelica's tokens. A pair of brackets is one token, which holds those between them."""

import re
from collections.abc import Container, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_]*"
BRACKETS = {"(": ")", "[": "]", "{": "}"}

_COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)"
_QUOTED = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"' r"|'[^'\\\n]*+(?:\\.[^'\\\n]*+)*+'"
_TOKEN = re.compile(
    rf"\s*+(?:(?:{_COMMENT})\s*+)*+"
    rf"([][(){{}},;]|{IDENTIFIER}|\d+\.?\d*(?:[eE][-+]?\d+)?|{_QUOTED}|[:=<>]=|<>|\.[-+*/^]|.|\Z)",
    re.DOTALL,
)
_PARENTHESIS = re.compile(rf"""(?:[^();"'/]++|{_QUOTED}|{_COMMENT}|/)*+(.?)""", re.DOTALL)
_CLASS_END = re.compile(rf"end\s+{IDENTIFIER}\s*;")
_ESCAPES = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}


class Token(NamedTuple):
    """`start` and `end` are offsets. A pair of brackets has the opening one as its `text`."""

    text: str
    start: int
    end: int
    inner: Sequence["Token"] = ()

    @property
    def is_word(self) -> bool:
        """Whether it is a keyword or an identifier, which may be quoted."""
        return is_identifier(self.text) or (self.text[0] == "'" and len(self.text) > 1)

    @property
    def is_string(self) -> bool:
        return self.text[0] == '"' and len(self.text) > 1


Tokens = Sequence[Token]


def is_identifier(text: str) -> bool:
    """Whether the text is one word of letters, digits and `_`."""
    return text.isidentifier() and text.isascii()


def lexemes(text: str) -> list[str]:
    """The text of each token and of each bracket. Several times faster than `tokenize`."""
    return list(filter(None, _TOKEN.findall(text)))


def spans(text: str) -> list[tuple[int, int]]:
    """Where each of the `lexemes` starts and ends."""
    return [found.span(1) for found in _TOKEN.finditer(text) if found[1]]


class _Deferred(Sequence[Token]):
    """The inside of an annotation. Most of a library's tokens are in its drawings, which few callers read."""

    def __init__(self, text: str, start: int, end: int) -> None:
        self._room = text, start, end

    @cached_property
    def _tokens(self) -> list[Token]:
        return _tokenize(*self._room, defer=False)

    def __len__(self) -> int:
        return len(self._tokens)

    def __getitem__(self, index: Any) -> Any:
        return self._tokens[index]


def _closing(text: str, start: int) -> int | None:
    """The offset of the `)` for the `(` before `start`; None if a `;` or a stray quote comes first."""
    depth = 1
    for found in _PARENTHESIS.finditer(text, start):
        if found[1] not in ("(", ")"):
            break
        depth += 1 if found[1] == "(" else -1
        if not depth:
            return found.start(1)
    return None


def tokenize(text: str) -> list[Token]:
    """The outermost tokens, without comments. A bracket that is left open ends with its statement."""
    return _tokenize(text, 0, len(text), defer=True)


def _tokenize(text: str, offset: int, limit: int, defer: bool) -> list[Token]:
    end = offset
    tokens: list[Token] = []
    unclosed: list[tuple[int, list[Token]]] = []

    def close(end: int) -> list[Token]:
        opening, outer = unclosed.pop()
        outer.append(Token(text[opening], opening, end, tokens))
        return outer

    while (found := _TOKEN.match(text, end, limit)) and (word := found[1]):
        start, end = found.span(1)
        is_annotation = defer and word == "(" and not unclosed and tokens and tokens[-1].text == "annotation"
        if is_annotation and (closing := _closing(text, end)):
            tokens.append(Token(word, start, closing + 1, _Deferred(text, end, closing)))
            end = closing + 1
        elif word in BRACKETS:
            unclosed.append((start, tokens))
            tokens = []
        elif unclosed and word == BRACKETS[text[unclosed[-1][0]]]:
            tokens = close(end)
        else:
            # Only a matrix holds a `;`, and nothing holds the end of a class.
            while word == ";" and unclosed and text[unclosed[-1][0]] != "[":
                tokens = close(start)
            while word == "end" and unclosed and _CLASS_END.match(text, start):
                tokens = close(start)
            tokens.append(Token(word, start, end))
    while unclosed:
        tokens = close(limit)
    return tokens


def text_at(tokens: Tokens, position: int) -> str:
    """The text of one token; empty if there is none there."""
    return tokens[position].text if 0 <= position < len(tokens) else ""


def index_of(tokens: Tokens, texts: Container[str], start: int = 0) -> int:
    """The position of the first token with one of these texts; the length if there is none."""
    for position in range(start, len(tokens)):
        if tokens[position].text in texts:
            return position
    return len(tokens)


def split(tokens: Tokens, separator: str = ",") -> list[Tokens]:
    """The runs of tokens between the separators, empty ones too."""
    runs, start = [], 0
    while start <= len(tokens):
        end = index_of(tokens, (separator,), start)
        runs.append(tokens[start:end])
        start = end + 1
    return runs


def arguments(brackets: Token) -> Iterator[tuple[Tokens, int, int]]:
    """What stands between the commas in a pair of brackets, with the offsets of all the room that it has."""
    commas = [brackets.start, *(one.start for one in brackets.inner if one.text == ","), brackets.end - 1]
    for tokens, before, after in zip(split(brackets.inner), commas, commas[1:], strict=False):
        yield tokens, before + 1, after


def positions(tokens: Tokens) -> Iterator[tuple[Tokens, int]]:
    """Every token at any depth, in the order of the text: the run that it stands in, and its position."""
    waiting = [(tokens, 0)]
    while waiting:
        run, start = waiting.pop()
        for position in range(start, len(run)):
            yield run, position
            if run[position].inner:
                waiting += [(run, position + 1), (run[position].inner, 0)]
                break


def walk(tokens: Tokens) -> Iterator[Token]:
    """Every token at any depth, in the order of the text."""
    return (run[position] for run, position in positions(tokens))


def dotted_name(tokens: Tokens, start: int = 0) -> tuple[list[str], int]:
    """The parts of the name `a.b.c` that begins at `start`, if one does, and the position after it."""
    parts, end = [], start
    position = start + (text_at(tokens, start) == ".")
    while position < len(tokens) and tokens[position].is_word:
        parts.append(tokens[position].text)
        end = position + 1
        position = end + 1 if text_at(tokens, end) == "." else len(tokens)
    return parts, end


def string_of(tokens: Tokens) -> str:
    """The characters that the string literals among the tokens stand for, joined."""
    return "".join(
        re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), token.text[1:-1], flags=re.DOTALL)
        for token in tokens
        if token.is_string
    )
