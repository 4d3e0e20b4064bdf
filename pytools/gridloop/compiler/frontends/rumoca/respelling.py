"""Legal Modelica that rumoca 0.10.2 misreads, spelt another way with the same meaning and line numbers.

- It drops a dotted modifier, `a(b.c = 1)`, without a word, but reads `a(b(c = 1))`.
- It splits the modifier of an array of components only where that is a literal, a reference or a
  comprehension.
- It replaces the value in `a(k = k)` by that of a modifier of the outer `k`, so that `a.k` no longer follows
  `k`. Brackets stop that.
- It refuses a delay time whose default is 0, but not one with `NO_TIME` added.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from gridloop.compiler.sources import IDENTIFIER, SourceFile

NO_TIME = 1e-300
ATTRIBUTES = frozenset(
    ("start", "fixed", "min", "max", "nominal", "unit", "displayUnit", "quantity", "stateSelect", "unbounded")
)

_NAME = rf"{IDENTIFIER}(?:\s*\.\s*{IDENTIFIER})*"
_KEYWORD = (
    "(?:if|then|else|elseif|when|elsewhen|while|in|loop|and|or|not|equation|algorithm|external|annotation)"
)
_SIZE = r"\s*(?:\[([^][]*(?:\[[^][]*\][^][]*)*)\]\s*)?"
# What stands before a modification: two names in a row, the next name of a list, or a short class.
_DECLARED = re.compile(
    rf"(?:(?<!\w)(?!{_KEYWORD}\b)(?P<before>{IDENTIFIER})\b{_SIZE}|,\s*"
    rf"|\b(?:model|block|class|package|record|connector|type)\s+{IDENTIFIER}\s*=\s*)"
    rf"(?!{_KEYWORD}\b){_NAME}{_SIZE}\Z"
)
_ARGUMENT = re.compile(
    rf"\s*(each\s+)?(final\s+)?(?!(?:redeclare|replaceable|break)\b)({_NAME})\s*(?=[(=]|$)"
)
_SPLITS = re.compile(rf"{_NAME}{_SIZE}|(fill|zeros|ones)\s*\([^()]*\)")


@dataclass
class _Modifier:
    """`inner` is keyed by prefixes and name; `verbatim` holds redeclarations."""

    inner: dict[tuple[str, str], "_Modifier"] = field(default_factory=dict)
    verbatim: list[str] = field(default_factory=list)
    value: str | None = None
    final: bool = False

    def text(self) -> str:
        named = (
            f"{each}{'final ' * one.final}{name}{one.text()}" for (each, name), one in self.inner.items()
        )
        listed = ", ".join([*named, *self.verbatim])
        return (f"({listed})" if listed else "") + ("" if self.value is None else f" ={self.value}")


def groups(code: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    """The spans of the outermost pairs of brackets."""
    depth = 0
    for bracket in re.compile(r"[][(){}]").finditer(code, start, end):
        if bracket[0] in "([{":
            start, depth = start if depth else bracket.start(), depth + 1
        elif depth:
            depth -= 1
            if not depth:
                yield start, bracket.end()


def _arguments(code: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    """The spans between the commas of the group from `start` to `end`."""
    begin = outside = start + 1
    for opening, closing in (*groups(code, start + 1, end - 1), (end - 1, end)):
        for comma in re.compile(",").finditer(code, outside, opening):
            yield begin, comma.start()
            begin = comma.end()
        outside = closing
    yield begin, end - 1


def _modifications(code: str, start: int, end: int) -> Iterator[tuple[re.Match[str], int, int]]:
    """Each modification of a declaration or `extends`, after the match of what it modifies."""
    for opening, closing in groups(code, start, end):
        if code[opening] == "(":
            if declared := _DECLARED.search(code, max(start, opening - 300), opening):
                yield declared, opening, closing
            start = closing


class _Speller:
    def __init__(self, file: SourceFile) -> None:
        self.text, self.code = file.text, file.code
        self.changed = False

    def span(self, start: int, end: int) -> str:
        """The text from `start` to `end`, with its modifications respelt."""
        pieces = []
        for declared, opening, closing in _modifications(self.code, start, end):
            outer, self.changed = self.changed, False
            size = declared[3] or declared[2]
            modifier = _Modifier()
            self.read(
                modifier, opening, closing, size if size and not re.search("[,:]", size) else None, True
            )
            if self.changed:
                text = modifier.text()
                lost = self.text.count("\n", opening, closing) - text.count("\n")
                pieces += [self.text[start:opening], text, "\n" * lost]
                start = closing
            self.changed |= outer
        return "".join(pieces) + self.text[start:end]

    def read(self, into: _Modifier, opening: int, closing: int, size: str | None, outermost: bool) -> None:
        """`size` is that of the array of components over which the values are still to be split."""
        for start, end in _arguments(self.code, opening, closing):
            found = _ARGUMENT.match(self.code, start, end)
            if not found:
                if self.text[start:end].strip():
                    into.verbatim.append(self.span(start, end))
                continue
            names = re.findall(IDENTIFIER, found[3])
            self.changed |= len(names) > 1
            modifier, split = into, None if found[1] else size
            for each, name in zip(["each " * bool(found[1]), *[""] * len(names)], names, strict=False):
                modifier = modifier.inner.setdefault((each, name), _Modifier())
            modifier.final |= bool(found[2])
            rest = found.end()
            if self.code[rest] == "(":
                inner = next(groups(self.code, rest, end))
                self.read(modifier, *inner, split, False)
                rest = inner[1]
            if (rest := self.code.find("=", rest, end) + 1) > 0:
                earlier, modifier.value = modifier.value, self.text[rest:end]
                if earlier is not None:  # given twice, which rumoca reports
                    into.verbatim.append(f"{names[0]} ={earlier}")
                if self.code[rest:end].strip() == names[-1] and names[-1] not in ATTRIBUTES:
                    modifier.value, self.changed = f" ({modifier.value})", True
                if split and not (outermost and names[0] in ATTRIBUTES):
                    passed_on = self.code[rest:end].strip() == names[-1]
                    self.split(modifier, "()" if passed_on else self.code[rest:end], " ".join(split.split()))

    def split(self, modifier: _Modifier, code: str, size: str) -> None:
        code = code.strip()
        literal = code.startswith("{") and list(groups(code, 0, len(code))) == [(0, len(code))]
        if code and not literal and not _SPLITS.fullmatch(code):
            modifier.value = f" {{({modifier.value})[gridloop_i] for gridloop_i in 1:({size})}}"
            self.changed = True


def _with_positive_delays(file: SourceFile) -> SourceFile:
    marks = []
    for call in re.finditer(r"(?<![\w.])delay\s*(?=\()", file.code):
        group = next(groups(file.code, call.end(), len(file.code)), None)
        for start, end in list(_arguments(file.code, *group))[1:] if group else ():
            if not re.match(r"\s*(each\s+|final\s+)*\w+\s*(=|\(\s*\w+\s*=)[^=]", file.code[start:end]):
                marks += [(start, "("), (end, f") + {NO_TIME}")]
    text, code = file.text, file.code
    for position, mark in sorted(marks, reverse=True):
        text, code = (whole[:position] + mark + whole[position:] for whole in (text, code))
    return SourceFile(file.path, text, code, file.words)


def respelt(file: SourceFile) -> str:
    """The file's text as rumoca should read it."""
    file = _with_positive_delays(file)
    return _Speller(file).span(0, len(file.code))


def inherited_modifiers(file: SourceFile) -> Iterator[tuple[str, int]]:
    """The names that `extends` clauses modify, with their positions. rumoca ignores unknown ones."""

    def names(opening: int, closing: int) -> Iterator[tuple[str, int]]:
        for start, end in _arguments(file.code, opening, closing):
            if found := _ARGUMENT.match(file.code, start, end):
                yield from ((name, found.start(3)) for name in re.findall(IDENTIFIER, found[3]))
                if file.code[found.end()] == "(":
                    yield from names(*next(groups(file.code, found.end(), end)))

    for declared, opening, closing in _modifications(file.code, 0, len(file.code)):
        if declared["before"] == "extends":
            yield from names(opening, closing)


def literal_sizes(file: SourceFile) -> Iterator[tuple[str, int, int]]:
    """Each name that is given a vector as `name = {...}`, with that vector's size and position."""
    for given in re.finditer(rf"({IDENTIFIER}){_SIZE}(?:\([^()]*\)\s*)?=\s*(?=\{{)", file.code):
        group = next(groups(file.code, given.end(), len(file.code)), None)
        if group and not re.search(r"\bfor\b", file.code[group[0] : group[1]]):
            yield given[1], len(list(_arguments(file.code, *group))), given.start()


def declared_words(file: SourceFile) -> set[str]:
    """The words outside all brackets, among which are all the names that the file declares."""
    ends = [0, *(end for group in groups(file.code, 0, len(file.code)) for end in group), len(file.code)]
    outside = " ".join(file.code[start:end] for start, end in zip(ends[::2], ends[1::2], strict=True))
    return set(re.findall(IDENTIFIER, outside))
