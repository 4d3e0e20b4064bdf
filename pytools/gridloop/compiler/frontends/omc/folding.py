"""The parameters whose values omc has compiled in, and which therefore cannot be set.

omc lists those that it has evaluated, but loses track at records: of one that it evaluates as a whole, as in
`Real x[order(data)]`, and of what reaches a field through a binding of the whole record, as in
`machine(losses = data.losses)`. It prints only the numbers. So these are sought in the source, by name,
which errs on the side of too many.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from gridloop.compiler import flat
from gridloop.compiler.frontends.omc.places import Places, path_of
from gridloop.compiler.frontends.omc.records import names_in
from gridloop.modelica_text.elements import ClassText, Component, Constraint, Extends
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import SourceFile
from gridloop.modelica_text.tokens import Tokens, index_of, positions, text_at

_Path = tuple[str, ...]


def with_folded(
    model: flat.Model, evaluated: Iterable[str], mentioned: Iterable[str], places: Places
) -> flat.Model:
    """The model in which the `evaluated` parameters, and all that gave them their values, are final.

    `mentioned` are the names that the flat model spells.
    """
    below: dict[_Path, list[flat.Variable]] = {}
    records = set()
    for variable in model.variables.values():
        path = path_of(variable.name) if variable.variability == "parameter" else ()
        for count in range(1, len(path) + 1):
            below.setdefault(path[:count], []).append(variable)
            if count < len(path) and _may_be_record(path[:count], places):
                records.add(path[:count])
    listed = set(map(path_of, evaluated))
    # omc puts the value of a record that it has evaluated wherever the record stands as a whole.
    gone = {path for path in records - set(map(path_of, mentioned)) if _is_an_operand(path, places)}
    folded: dict[str, flat.Variable] = {}
    waiting, seen = listed | gone, set()
    while waiting:
        seen |= waiting
        found = {one.name: one for path in waiting for one in below.get(path, ()) if one.name not in folded}
        folded |= {name: replace(one, final=True) for name, one in found.items()}
        waiting = {path_of(name) for one in found.values() for name in names_in(one.binding)}
        for path in set(map(path_of, found)):
            bound = [count for count in range(len(path)) if path[:count] in records]
            bound += [len(path)] * (path not in listed)
            waiting.update(origin for count in bound for origin in _origins(path, count, places))
        waiting -= seen
    return replace(model, variables=model.variables | folded)


def _may_be_record(path: _Path, places: Places) -> bool:
    cls = places.class_of(path)
    return cls is None or cls.kind in ("record", "class")


def _spelling(name: str, places: Places) -> list[SourceFile]:
    return [file for file in places.sources.files.values() if name in file.words or name[0] == "'"]


def _origins(field: _Path, count: int, places: Places) -> Iterator[_Path]:
    """What a binding of the first `count` parts of a name may read, seen from each enclosing component."""
    for scope in range(count):
        for cls in _classes_of(field[:scope], field[count - 1], places):
            for name, value in _expressions(cls):
                if name == field[count - 1]:
                    rest = field[count:] if _is_a_reference(value) else ()
                    yield from ((*field[:scope], *path, *rest) for path in _references(value))


def _is_an_operand(record: _Path, places: Places) -> bool:
    return any(
        record[scope:] in _operands(cls)
        for scope in range(len(record))
        for cls in _classes_of(record[:scope], record[-1], places)
    )


def _classes_of(path: _Path, word: str, places: Places) -> list[ClassText]:
    """Those that make up a component. If it may have been redeclared, any in a file that spells `word`."""
    if (cls := places.class_of(path)) and not any(
        _is_replaceable(path[: at + 1], places) for at in range(len(path))
    ):
        return places.tree.lineage(cls)
    return [one for file in _spelling(word, places) for one in classes(file) if one.kind != "function"]


def _is_replaceable(path: _Path, places: Places) -> bool:
    """Whether the component is, or any class that the name of its type may pass through."""
    found = places.instance(path)
    if not found or not found[1] or not found[0].prefixes.isdisjoint(("replaceable", "outer")):
        return True
    names = {*found[0].type.split("."), *found[1].name.split(".")}
    return any(not names.isdisjoint(_replaceable_classes(file)) for file in _spelling("replaceable", places))


@lru_cache(maxsize=4096)
def _replaceable_classes(file: SourceFile) -> set[str]:
    return set(
        re.findall(
            r"\breplaceable\s+(?:\w+\s+)*?(?:class|model|block|record|package)\s+(?:extends\s+)?(\w+)",
            file.text,
        )
    )


@lru_cache(maxsize=4096)
def _operands(cls: ClassText) -> set[_Path]:
    """The references in a class, apart from those that are all of a binding."""
    values = (value for name, value in _expressions(cls) if not (name and _is_a_reference(value)))
    return {path for value in values for path in _references(value)}


@lru_cache(maxsize=4096)
def _expressions(cls: ClassText) -> list[tuple[str, Tokens]]:
    """Each binding with the last part of the name that it binds, and other expressions with no name."""
    found = [("", one[: index_of(one, ("annotation",))]) for one in cls.statements]
    waiting = []
    elements = [*cls.elements, *cls.redeclared]
    for element in elements:
        if isinstance(element, ClassText) and element.short:
            elements += element.elements
        elif isinstance(element, Component | Extends | Constraint):
            waiting.append((element.name, element.modification))
        if isinstance(element, Component):
            found += [("", element.condition), ("", element.subscripts.inner if element.subscripts else ())]
    for name, given in waiting:
        found.append((name, given.value))
        waiting += [(one.parts[-1], one.modification) for one in given.modifiers if one.parts]
    return [(name, value) for name, value in found if value]


def _is_a_reference(value: Tokens) -> bool:
    return (
        value[0].is_word
        and all(token.text in (".", "[") or text_at(value, at) == "." for at, token in enumerate(value[1:]))
        and not any(token.inner and any(one.text == "(" for one in token.inner) for token in value)
    )


def _references(tokens: Tokens) -> Iterator[_Path]:
    """Each name without its subscripts. That of a named argument is none."""
    for run, first in positions(tokens):
        is_named = run is not tokens and text_at(run, first + 1) == "="
        if run[first].is_word and text_at(run, first - 1) != "." and not is_named:
            parts, at = [run[first].text], first + 1
            while text_at(run, at) == "[" or (text_at(run, at) == "." and run[at + 1 :]):
                parts += [run[at + 1].text] if run[at].text == "." else []
                at += 1 + (run[at].text == ".")
            yield tuple(parts)
