"""What the source binds a parameter to, and where else it reads one.

Redeclarations are not followed. Where there may be one, every class that could be meant counts.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from gridloop.compiler.frontends.omc.places import Places
from gridloop.modelica_text.elements import ClassText, Component, Constraint, Extends
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import SourceFile
from gridloop.modelica_text.tokens import Tokens, index_of, positions, split, text_at

NamePath = tuple[str, ...]


class Bindings:
    """Paths are those of the flat model, without subscripts."""

    def __init__(self, places: Places) -> None:
        self.places, self.files = places, places.sources.files.values()
        self.replaceable = {name for file in self.files for name in _replaceable_classes(file)}
        self._known: dict[NamePath, list[ClassText] | None] = {}
        self._spelling: dict[str, list[ClassText]] = {}

    def _lineage(self, path: NamePath) -> list[ClassText] | None:
        """The classes that make up a component, heirs first; None if it may have been redeclared."""
        if path not in self._known:
            cls, found = self.places.class_of(path), self.places.instance(path) if path else None
            is_open = (
                found
                and cls
                and (
                    self._lineage(path[:-1]) is None
                    or not found[0].prefixes.isdisjoint(("replaceable", "outer"))
                    or not self.replaceable.isdisjoint([*found[0].type.split("."), *cls.name.split(".")])
                )
            )
            self._known[path] = self.places.tree.lineage(cls)[::-1] if cls and not is_open else None
        return self._known[path]

    def _classes(self, path: NamePath, word: str) -> list[ClassText]:
        if (lineage := self._lineage(path)) is not None:
            return lineage
        if word not in self._spelling:
            files = (file for file in self.files if word in file.words or word[0] == "'")
            self._spelling[word] = [one for file in files for one in classes(file) if one.kind != "function"]
        return self._spelling[word]

    def of(self, path: NamePath) -> Iterator[tuple[NamePath, Tokens, NamePath]]:
        """The bindings that may hold for a variable, its own or those of a record around it.

        Each comes after the component in whose class it stands, and before the fields that lead on.
        """
        for scope in range(len(path)):
            is_sure = self._lineage(path[:scope]) is not None
            for cls in self._classes(path[:scope], path[scope]):
                hits = [
                    (path[:scope], value, path[end:])
                    for end in range(scope + 1, len(path) + 1)
                    for value in _bindings(cls).get(path[scope:end], ())
                ]
                yield from hits
                if is_sure and any(not rest for _, _, rest in hits) and not any(rest for _, _, rest in hits):
                    is_field = any(self.may_be_record(path[:end]) for end in range(scope + 1, len(path)))
                    if not is_field:  # omc lets the binding of a record win over that of its field
                        return

    def may_be_record(self, path: NamePath) -> bool:
        cls = self.places.class_of(path)
        return cls is None or cls.kind in ("record", "class")

    def is_an_operand(self, path: NamePath) -> bool:
        """Whether it is read as a whole, and not just handed on."""
        return any(
            path[scope:] in _operands(cls)
            for scope in range(len(path))
            for cls in self._classes(path[:scope], path[-1])
        )

    def is_a_delay(self, path: NamePath) -> bool:
        """Whether the time of a `delay` reads it."""
        scopes = ((scope, cls) for scope in range(len(path)) for cls in self._classes(path[:scope], "delay"))
        return any(path[scope:] in _delay_times(cls) for scope, cls in scopes)


@lru_cache(maxsize=4096)
def _replaceable_classes(file: SourceFile) -> list[str]:
    pattern = r"\breplaceable\s+(?:\w+\s+){0,2}?(?:class|model|block|record|package)\s+(?:extends\s+)?(\w+)"
    return re.findall(pattern, file.text) if "replaceable" in file.words else []


@lru_cache(maxsize=4096)
def _bindings(cls: ClassText) -> dict[NamePath, list[Tokens]]:
    """The values that a class gives, by the path of what gets them."""
    found: dict[NamePath, list[Tokens]] = {}
    waiting, name = [], ""
    for element in cls.elements:
        name = element.name if isinstance(element, Component) else name
        if isinstance(element, Component | Extends | Constraint):
            waiting.append(((name,) * (not isinstance(element, Extends)), element.modification))
    declared = {one.start: one for one in cls.redeclared if isinstance(one, Component)}
    for path, given in waiting:
        if given.value:
            found.setdefault(path, []).append(given.value)
        for one in given.modifiers:
            if one.parts:
                waiting.append(((*path, *one.parts), one.modification))
            elif new := next(
                (declared[token.start] for token in one.tokens if token.start in declared), None
            ):
                waiting.append(((*path, new.name), new.modification))
    return found


def _expressions(cls: ClassText) -> Iterator[Tokens]:
    """All but the bindings that are a bare reference."""
    yield from (one[: index_of(one, ("annotation",))] for one in cls.statements)
    yield from (value for values in _bindings(cls).values() for value in values if not is_a_reference(value))
    for one in cls.components:
        yield from (one.condition, one.subscripts.inner if one.subscripts else ())


@lru_cache(maxsize=4096)
def _operands(cls: ClassText) -> set[NamePath]:
    return {path for value in _expressions(cls) for path in references(value)}


@lru_cache(maxsize=4096)
def _delay_times(cls: ClassText) -> set[NamePath]:
    places = (
        (one for value in _expressions(cls) for one in positions(value)) if "delay" in cls.file.words else ()
    )
    calls = (run[at + 1] for run, at in places if run[at].text == "delay" and text_at(run, at + 1) == "(")
    return {path for call in calls for argument in split(call.inner)[1:] for path in references(argument)}


def is_a_reference(value: Tokens) -> bool:
    """Whether it is a name, perhaps with subscripts, and nothing more."""
    rest = (token.text in (".", "[") or text_at(value, at) == "." for at, token in enumerate(value[1:]))
    return (
        value[0].is_word and all(rest) and not any(one.text == "(" for token in value for one in token.inner)
    )


def references(tokens: Tokens) -> Iterator[NamePath]:
    """Each name whose value is read, without its subscripts. `size` reads none, nor does a named argument."""
    unread = {
        run[at + 1].inner[0].start
        for run, at in positions(tokens)
        if run[at].text == "size" and run[at + 1 :] and run[at + 1].inner
    }
    for run, first in positions(tokens):
        is_named = run is not tokens and text_at(run, first + 1) == "="
        if (
            run[first].is_word
            and text_at(run, first - 1) != "."
            and not is_named
            and run[first].start not in unread
        ):
            parts, at = [run[first].text], first + 1
            while text_at(run, at) == "[" or (text_at(run, at) == "." and run[at + 1 :]):
                parts += [run[at + 1].text] if run[at].text == "." else []
                at += 1 + (run[at].text == ".")
            yield tuple(parts)
