"""Legal Modelica that rumoca 0.10.2 rejects, spelt another way for a second attempt."""

import re
from collections.abc import Callable, Iterable, Iterator

from gridloop.compiler.frontends.rumoca import hidden_algorithms
from gridloop.compiler.frontends.rumoca.drafts import sections
from gridloop.compiler.frontends.rumoca.respelling import Edit
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import SourceFile
from gridloop.modelica_text.tokens import Tokens, index_of, positions, string_of, text_at

Respelling = Callable[[SourceFile], Iterable[Edit]]

_UNIT = "gridloop"
_DIGITS, _LETTERS = "0123456789", "ghijklmnop"
_HEADS = {"if": "then", "elseif": "then", "when": "then", "elsewhen": "then", "for": "loop", "while": "loop"}


def _units_as_letters(file: SourceFile) -> Iterator[Edit]:
    """Any word of letters passes as a unit."""
    for run, at in positions(file.tokens):
        is_unit = text_at(run, at - 1) == "=" and text_at(run, at - 2) in ("unit", "displayUnit")
        if is_unit and text_at(run, at + 1) != "+" and (unit := string_of([run[at]])):
            letters = unit.encode().hex().translate(str.maketrans(_DIGITS, _LETTERS))
            yield run[at].start, run[at].end, f'"{_UNIT}{letters}"'


def unit_text(unit: str) -> str:
    """A unit as it was written."""
    if not re.fullmatch(f"{_UNIT}([a-p]{{2}})+", unit):
        return unit
    return bytes.fromhex(unit.removeprefix(_UNIT).translate(str.maketrans(_LETTERS, _DIGITS))).decode()


def _pieces(section: Tokens) -> Iterator[Tokens]:
    """Each simple statement or equation, and each head, `else` and end of a compound one."""
    at = index_of(section, ("equation", "algorithm")) + 1
    while at < len(section):
        word, end = section[at].text, at
        if word in _HEADS:
            end, unanswered = at + 1, 0
            while end < len(section) and (section[end].text != _HEADS[word] or unanswered):
                unanswered += (section[end].text in ("if", "elseif")) - (section[end].text == "then")
                end += 1
        elif word != "else":
            end = index_of(section, (";",), at)
        yield section[at : end + 1]
        at = end + 1


def _one_equation_to_a_when(file: SourceFile) -> Iterator[Edit]:
    """rumoca takes the condition of an `if` in a when-equation to guard the equations before it too."""
    for section in (one for cls in classes(file) if not cls.short for one in sections(cls)):
        head, depth, edits = "", 0, list[Edit]()
        for piece in _pieces(section) if section[0].text == "equation" else ():
            word = piece[0].text
            if word == "when":
                head, depth, edits = file.written(piece), 0, []
            elif word == "elsewhen":
                head = ""
            elif word == "end" and text_at(piece, 1) == "when":
                yield from edits[1:] if head else ()
                head = ""
            else:
                edits += [(piece[0].start, piece[0].start, f"end when; {head} ")] * (not depth)
                depth += (word in ("if", "for")) - (word == "end")


def _returns_as_flags(file: SourceFile) -> Iterator[Edit]:
    """A `return` sets a flag, which all statements and loops heed."""
    flag = "gridloop_returned"
    for cls in classes(file) if "return" in file.words else ():
        for section in sections(cls) if cls.kind == "function" and not cls.short else ():
            pieces = list(_pieces(section))
            if not any(piece[0].text == "return" for piece in pieces):
                continue
            yield section[0].start, section[0].start, f"protected Boolean {flag} = false; "
            for piece in pieces:
                word, start, end = piece[0].text, piece[0].start, piece[-1].end
                if word == "return":
                    yield start, end, f"{flag} := true;"
                elif word == "while":
                    yield start, piece[0].end, f"while (if {flag} then false else ("
                    yield piece[-1].start, end, ")) loop"
                elif word == "end":
                    yield end, end, " end if;" * (text_at(piece, 1) == "if")
                elif word not in ("for", "else", "elseif"):
                    yield start, start, f"if not {flag} then "
                    yield end, end, " end if;" * (word != "if")


_BY_REJECTION: dict[str, Respelling] = {
    r"invalid (unit|displayUnit) for": _units_as_letters,
    r"current-value dependency cycle": _one_equation_to_a_when,
    r"function return": _returns_as_flags,
    r"(model|initial) algorithm|`range ": hidden_algorithms.hidden,
}


def respellings(rejection: str) -> list[Respelling]:
    """Those that may get past this rejection."""
    return [respelling for says, respelling in _BY_REJECTION.items() if re.search(says, rejection)]
