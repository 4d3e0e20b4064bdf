"""The text that omc is given. Every line keeps its number.

omc's output drops the modifiers on a function's records, as in `output Complex c(re = x, im = y)`. They are
spelt as assignments at the start of the algorithm, where omc resolves their names as it does any other's.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from gridloop.compiler.model import flat
from gridloop.compiler.sources import Sources
from gridloop.errors import UnsupportedError
from gridloop.modelica_text.class_tree import ClassTree
from gridloop.modelica_text.elements import ClassText, Modification
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import SourceFile
from gridloop.modelica_text.tokens import positions, text_at

MODIFIED = "gridloop_modified"  # is assigned where the modifiers end and the function's own statements begin

_ATTRIBUTES = frozenset(
    {"quantity", "unit", "displayUnit", "min", "max", "start", "fixed", "nominal", "unbounded", "stateSelect"}
)
_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_DOCUMENTATION = re.compile(
    rf"""//[^\n]*|/\*.*?\*/|'(?:[^'\\\n]|\\.)*+'|(Documentation\s*\(\s*(?:(?:info|revisions)\s*=\s*{_STRING}[\s,]*+)+\))|{_STRING}""",
    re.DOTALL,
)
# The ModelicaServices that comes with the MSL's sources resolves no URI. OpenModelica's own does.
_GENERIC_RESOURCE = "fileReference := Modelica.Utilities.Files.fullPathName(uri);"
_OWN_RESOURCE = "fileReference := OpenModelica.Scripting.uriToFilename(uri);"


@dataclass(frozen=True)
class _Dropped:
    """A modifier that omc will drop, on the `component` of a function or record."""

    owner: ClassText
    component: str
    place: str


class Respelling:
    """`texts` are those of the sources' files."""

    def __init__(self, sources: Sources, tree: ClassTree) -> None:
        self.tree = tree
        self.dropped: list[_Dropped] = []
        self.candidates = {
            file: [cls for cls in classes(file) if cls.kind in ("function", "record")]
            for file in sources.files.values()
            if not file.words.isdisjoint(("function", "record"))
        }
        self.heirs: dict[str, set[str]] = {}
        for cls in (cls for found in self.candidates.values() for cls in found):
            for base in cls.bases:
                self.heirs.setdefault(_last(base.name), set()).add(_last(cls.name))
        self.texts = {name: self._text(file) for name, file in sources.files.items()}

    def _text(self, file: SourceFile) -> str:
        text = file.text
        edits = [edit for cls in self.candidates.get(file, ()) for edit in self._edits(cls)]
        for start, end, new in sorted(edits, reverse=True):
            text = text[:start] + new + text[end:]
        if "ModelicaServices" in file.words:
            text = text.replace(_GENERIC_RESOURCE, _OWN_RESOURCE)
        return _without_documentation(text)

    def _edits(self, cls: ClassText) -> Iterator[tuple[int, int, str]]:
        for base in cls.bases:
            if base.modification.brackets:
                paths = (path for path, _ in _values(base.modification) if path[1:])
                self.dropped += [
                    _Dropped(cls, path[0], base.place) for path in paths if self._is_field(cls, path)
                ]
        fields = [
            (one, path, value)
            for one in cls.components
            if one.modification.brackets and not one.modification.value and "input" not in one.prefixes
            for path, value in _values(one.modification, (one.name,))
            if self._is_field(cls, path)
        ]
        if not fields:
            return
        room, modified = self._room(cls), {one.name: one for one, _, _ in fields}
        if (
            room
            and all(value for _, _, value in fields)
            and modified.keys().isdisjoint(_words_declaring(cls))
        ):
            body = "".join(f" {'.'.join(path)} := {value};" for _, path, value in fields)
            yield *room, f" protected Boolean {MODIFIED}; algorithm{body} {MODIFIED} := true; "
        else:
            self.dropped += [_Dropped(cls, one.name, one.place) for one in modified.values()]

    def _is_field(self, cls: ClassText, path: tuple[str, ...]) -> bool:
        """`x.start` is an attribute, unless `x` is a record with a field of that name."""
        return path[-1] not in _ATTRIBUTES or len(list(self.tree.along(cls, path))) == len(path)

    def _room(self, cls: ClassText) -> tuple[int, int] | None:
        """A function's keyword `algorithm`; or where it can stand, if no relative may bring one."""
        words = {token.text: token for token in cls.tokens}
        if (
            cls.kind != "function"
            or "external" in words
            or any(isinstance(one, ClassText) for one in cls.elements)
        ):
            return None
        if keyword := words.get("algorithm"):
            return keyword.start, keyword.end
        has_one = any(
            token.text in ("algorithm", "external") for one in self.tree.lineage(cls) for token in one.tokens
        )
        if has_one or _last(cls.name) in self.heirs or "end" not in words:
            return None
        after = max(one.end for one in cls.elements)
        start = next((token.end for token in cls.tokens if token.text == ";" and token.start >= after), None)
        return (start, start) if start else None

    def check(self, model: flat.Model) -> None:
        """Refuse a model that may need a modifier which could not be spelt another way."""
        used = {
            (_last(name), local.name)
            for name, function in model.functions.items()
            for local in (*function.outputs, *function.locals)
            if local.record_fields
        }
        for dropped in self.dropped:
            names, waiting = set(), [_last(dropped.owner.name)]
            while waiting:
                names.add(name := waiting.pop())
                waiting += self.heirs.get(name, set()) - names
            if any((name, dropped.component) in used for name in names) or (
                dropped.owner.kind == "record" and _is_a_local(model, names)
            ):
                raise UnsupportedError(
                    f"{dropped.place}: this modifier on the record {dropped.component}, in a function, is "
                    "not supported by the embedded compiler."
                )


def _is_a_local(model: flat.Model, records: set[str]) -> bool:
    """Whether a function makes one of these records from its defaults."""
    fields = {
        tuple(one.name for one in function.inputs)
        for name, function in model.functions.items()
        if function.constructs and _last(name) in records
    }
    return any(
        local.record_fields in fields and local.default is None
        for function in model.functions.values()
        for local in (*function.outputs, *function.locals)
    )


def _values(given: Modification, above: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    """What a modification gives a value, with its text: empty where no assignment says the same."""
    for one in given.modifiers:
        path, inner = (*above, *one.parts), one.modification
        if not one.parts:  # a redeclaration, which may bring a value
            if any(token.text == "=" for token in one.tokens):
                yield (*path, "redeclare"), ""
        elif inner.value:
            yield path, "" if "each" in one.prefixes or "\n" in inner.text else inner.text
        else:
            yield from (
                (below, "" if "each" in one.prefixes else text) for below, text in _values(inner, path)
            )


def _words_declaring(cls: ClassText) -> set[str]:
    """The names in the sizes and values of a function's variables, which come before its algorithm."""
    runs = [
        run
        for one in cls.components
        for run in (one.modification.value, [one.subscripts] if one.subscripts else [])
    ]
    waiting = [one.modification for one in cls.components]
    for given in waiting:
        waiting += [one.modification for one in given.modifiers]
        runs.append(given.value)
    return {run[at].text for tokens in runs for run, at in positions(tokens) if text_at(run, at - 1) != "."}


def _last(name: str) -> str:
    return name.rpartition(".")[2]


@lru_cache(maxsize=4096)
def _without_documentation(text: str) -> str:
    """Half of a library is its documentation, which omc takes as long to parse as anything else."""
    return _DOCUMENTATION.sub(
        lambda found: "Documentation()" + "\n" * found[1].count("\n") if found[1] else found[0], text
    )
