"""Places for a flat model that has none, from the outline of its source.

A variable lies where it is declared, and an equation where the most similar one is written, in the classes
of the components that it mentions. What comes from a library lies at the user's component that brings it in.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from gridloop.compiler.frontends.omc.syntax import unquoted
from gridloop.compiler.sources import Sources
from gridloop.modelica_text.class_tree import ClassTree
from gridloop.modelica_text.elements import ClassText, Component
from gridloop.modelica_text.source_file import SourceFile
from gridloop.modelica_text.tokens import Tokens, walk

_PART = re.compile(r"'(?:[^'\\]|\\.)*'|[^.']+")
_SUBSCRIPTS = re.compile(r"\[[^][]*\]")
_KINDS = frozenset({"if", "when", "for", "while", "assert", "reinit", "terminate", "break", "return"})
_SILENT = frozenset(
    {"(", ")", "[", "]", "{", "}", ",", ";", ".", "=", ":=", "then", "loop", "AssertionLevel", "error"}
)
_MOST_RIVALS = 200  # of the statements that share a word; more tell nothing apart
_LEAST_LIKENESS = 0.2


@lru_cache(maxsize=65536)
def path_of(name: str) -> tuple[str, ...]:
    """`a[2].b` as ("a", "b")."""
    while (shorter := _SUBSCRIPTS.sub("", name)) != name and not name.startswith("'"):
        name = shorter
    return tuple(_PART.findall(name))


def _terms(words: Iterable[str]) -> Counter[str]:
    """What survives flattening. The first word counts twice: it tells the kind, or what is assigned."""
    found = [
        str(float(word)) if re.fullmatch(r"\d+\.?\d*(e[-+]?\d+)?", word, re.ASCII) else word
        for word in words
        if word not in _SILENT
    ]
    return Counter([*found, *(f"^{word}" for word in found[:1])])


class _Statements:
    """Those of a class and its bases, by their words."""

    def __init__(self, lineage: Iterable[ClassText]) -> None:
        self.all = [(cls.file, one, _terms(_words(one))) for cls in lineage for one in cls.statements if one]
        self.having: dict[str, list[int]] = {}
        for number, (_, _, terms) in enumerate(self.all):
            for term in terms:
                self.having.setdefault(term, []).append(number)

    def nearest(self, words: Sequence[str], joins: bool) -> tuple[float, SourceFile | None, int]:
        """The likeness, file and offset of the most similar one. Only what `joins` comes from a `connect`."""
        terms, kind = _terms(words), words[0] if words[0] in _KINDS else ""
        lists = [self.having.get(term, []) for term in terms]
        best: tuple[float, SourceFile | None, int] = (0, None, 0)
        for number in sorted({number for one in lists if len(one) <= _MOST_RIVALS for number in one}):
            file, tokens, other = self.all[number]
            first = tokens[0].text
            if (first if first in _KINDS else "") == kind and (joins or first != "connect"):
                likeness = (terms & other).total() / (terms | other).total()
                best = (likeness, file, tokens[0].start) if likeness > best[0] else best
        return best


def _words(tokens: Tokens) -> list[str]:
    end = next((at for at, token in enumerate(tokens) if token.text == "annotation"), len(tokens))
    return [token.text for token in walk(tokens[:end])]


class Places:
    """Names are those of the flat model, and `tokens` those of its Base Modelica."""

    def __init__(self, sources: Sources, tree: ClassTree) -> None:
        self.sources, self.tree = sources, tree
        self._own = {file for file in sources.files.values() if sources.is_own(file.path)}
        self._instances: dict[tuple[str, ...], tuple[Component, ClassText | None] | None] = {}
        self._statements: dict[ClassText, _Statements] = {}
        self._places: dict[tuple[SourceFile, int], str] = {}

    def instance(self, path: tuple[str, ...]) -> tuple[Component, ClassText | None] | None:
        """The declaration and the class of a component, where the outline shows them."""
        if path not in self._instances:
            self._instances[path] = next(self.tree.along(self.class_of(path[:-1]), path[-1:]), None)
        return self._instances[path]

    def class_of(self, path: tuple[str, ...]) -> ClassText | None:
        """That of a component, or of the model for an empty path."""
        if not path:
            return self.sources.model
        found = self.instance(path)
        return found[1] if found else None

    def _place(self, file: SourceFile, offset: int) -> str:
        if (file, offset) not in self._places:
            self._places[file, offset] = file.place(offset)
        return self._places[file, offset]

    def of_component(self, path: tuple[str, ...]) -> str:
        """The innermost declaration on the way to it that is the user's own."""
        for count in range(len(path), 0, -1):
            if (found := self.instance(path[:count])) and found[0].file in self._own:
                return self._place(found[0].file, found[0].start)
        return self._place(self.sources.model.file, self.sources.model.start)

    def _nearest(
        self, cls: ClassText, words: list[str], joins: bool = False
    ) -> tuple[float, SourceFile | None, int]:
        if cls not in self._statements:
            self._statements[cls] = _Statements(self.tree.lineage(cls))
        return self._statements[cls].nearest(words, joins)

    def in_function(self, name: str, tokens: Sequence[str]) -> str:
        """Of a statement that begins with `tokens`."""
        cls = self.tree.named(name) or self.tree.find(name, self.sources.model)
        if cls is None:
            return self.of_component(path_of(name.removeprefix(f"{self.sources.model.name}.")))
        likeness, file, offset = self._nearest(cls, _relative(tokens, ()))
        return self._place(
            *((file, offset) if file and likeness >= _LEAST_LIKENESS else (cls.file, cls.start))
        )

    def in_model(self, tokens: Sequence[str], variables: Iterable[str]) -> str:
        """Of an equation or statement that begins with `tokens`, and mentions these variables in all."""
        paths = [path_of(name) for name in variables]
        shared = _common([path[:-1] for path in paths]) if paths else ()
        owners = [shared[:count] for count in range(len(shared), -1, -1)]
        if not paths:  # it may be any component's
            owners = list({self.class_of(path): path for path in [*self._instances, ()][::-1]}.values())
        joins = all(token[0] == "'" or token in ("=", "+", "-", "0.0") for token in tokens)
        best: tuple[float, SourceFile | None, int] = (0, None, 0)
        owner = shared
        for path in owners:
            if (cls := self.class_of(path)) and (paths or cls.file in self._own):
                found = self._nearest(cls, _relative(tokens, path), joins)
                best, owner = (found, path) if found[0] > best[0] else (best, owner)
            if best[0] > 0.6:
                break
        likeness, file, offset = best
        if file in self._own and file and (likeness >= _LEAST_LIKENESS or joins):
            return self._place(file, offset)
        return self.of_component(owner or (paths[0] if paths else ()))


def _common(paths: list[tuple[str, ...]]) -> tuple[str, ...]:
    first, last = min(paths), max(paths)
    return first[
        : next((at for at, (a, b) in enumerate(zip(first, last, strict=False)) if a != b), len(first))
    ]


def _relative(tokens: Sequence[str], owner: tuple[str, ...]) -> list[str]:
    """The words that the class of the component `owner` would have written."""
    words: list[str] = []
    for token, after in zip(tokens, [*tokens[1:], ""], strict=True):
        path = path_of(unquoted(token)) if token[0] == "'" else (token,)
        words += path[-1:] if after == "(" else path[len(owner) :] if path[: len(owner)] == owner else path
    return words or [""]
