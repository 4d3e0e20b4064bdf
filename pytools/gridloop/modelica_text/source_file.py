"""A Modelica file: its text in whatever encoding, its words and its places."""

import codecs
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, repeat
from pathlib import Path

from gridloop.errors import InputError
from gridloop.modelica_text.tokens import BRACKETS, Tokens, is_identifier, lexemes, spans, tokenize

LARGEST_FILE = 200_000_000
DEEPEST_NESTING = 100

_DEPTH_STEPS = dict.fromkeys(BRACKETS, 1) | dict.fromkeys(BRACKETS.values(), -1)


@dataclass(frozen=True)
class SourceFile:
    """`words` are the identifiers and keywords of the `text`, outside its strings and comments."""

    path: Path
    text: str
    words: frozenset[str]

    @cached_property
    def tokens(self) -> Tokens:
        return tokenize(self.text)

    def line(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def place(self, offset: int) -> str:
        """`file:line` of a character."""
        return f"{shown(self.path)}:{self.line(offset)}"

    def written(self, tokens: Tokens) -> str:
        """A run of tokens as it was written, on one line and without comments."""
        text = self.text[tokens[0].start : tokens[-1].end] if tokens else ""
        pieces, done = [], 0
        for start, end in spans(text):
            pieces.append(" " * (start > done) + text[start:end])
            done = end
        return "".join(pieces)


def shown(path: Path) -> str:
    """A path as a message gives it: relative to the working folder if it lies below."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def read(path: Path) -> SourceFile:
    """A Modelica file in UTF-8, or as Windows editors save it: UTF-16 with its mark, or Windows-1252."""
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{shown(path)}: a Modelica file may have {LARGEST_FILE // 10**6} MB at most.")
        return scan(path, path.read_bytes())
    except OSError as error:
        raise InputError(f"{shown(path)}: cannot be read: {error.strerror}") from error


@lru_cache(maxsize=4096)
def scan(path: Path, data: bytes) -> SourceFile:
    """The file that has these bytes."""
    try:
        text = data.decode(
            "utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
        )
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{shown(path)}: this is not a Modelica text file; save it as UTF-8.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return SourceFile(path, text, frozenset(filter(is_identifier, set(lexemes(text)))))


def check_nesting(file: SourceFile) -> None:
    """Refuse brackets too deep for whatever recurses into them."""
    depths = list(accumulate(map(_DEPTH_STEPS.get, lexemes(file.text), repeat(0))))
    if DEEPEST_NESTING + 1 in depths:
        start, _ = spans(file.text)[depths.index(DEEPEST_NESTING + 1)]
        raise InputError(f"{file.place(start)}: brackets may nest {DEEPEST_NESTING} deep at most.")
