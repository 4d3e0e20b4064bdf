"""The parameters whose values omc has compiled in, and which therefore cannot be set.

omc's list of them is not complete. It leaves out a record that it evaluates as a whole, as in
`Real x[order(data)]`; what reaches a field through a binding of the whole record; the time of a `delay` that
it drops for being zero; and all behind a binding that it has replaced by its number along the way. So the
flat model is held against the source, which errs on the side of too many.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from gridloop.compiler.frontends.omc.bindings import Bindings, NamePath, is_a_reference, references
from gridloop.compiler.frontends.omc.places import Places, path_of
from gridloop.compiler.frontends.omc.records import names_in, nodes_in
from gridloop.compiler.model import flat
from gridloop.modelica_text.tokens import Tokens, walk


def with_folded(
    model: flat.Model,
    evaluated: Iterable[str],
    mentioned: Iterable[str],
    places: Places,
    given: Iterable[str],
) -> flat.Model:
    """The model in which the `evaluated` parameters, and all else that omc has compiled in, are final.

    `mentioned` are the names that the flat model spells. The `given` ones have a number in place of
    their source's binding.
    """
    parameters = _Parameters(model, Bindings(places))
    listed = set(map(path_of, evaluated))
    replaced = parameters.replaced(listed, set(map(path_of, given)))
    waiting = {*listed, *parameters.vanished(set(map(path_of, mentioned))), *replaced}
    folded: dict[str, flat.Variable] = {}
    while found := [
        one for path in waiting for one in parameters.below.get(path, ()) if one.name not in folded
    ]:
        folded |= {one.name: replace(one, final=True) for one in found}
        waiting = {path_of(name) for one in found for name in names_in(one.binding)}
        for path in {path_of(one.name) for one in found if not parameters.is_symbolic(one)}:
            waiting.update(
                origin for binding in parameters.source.of(path) for origin in parameters.read(*binding)
            )
    return replace(model, variables=model.variables | folded)


class _Parameters:
    """`below` has those at or inside each path."""

    def __init__(self, model: flat.Model, source: Bindings) -> None:
        self.model, self.source = model, source
        self.all = [one for one in model.variables.values() if one.variability == "parameter"]
        self.below: dict[NamePath, list[flat.Variable]] = {}
        for variable in self.all:
            path = path_of(variable.name)
            for count in range(1, len(path) + 1):
                self.below.setdefault(path[:count], []).append(variable)

    def is_symbolic(self, variable: flat.Variable) -> bool:
        return any(name not in self.model.literals for name in names_in(variable.binding))

    def read(self, scope: NamePath, value: Tokens, fields: NamePath) -> Iterator[NamePath]:
        """The parameters that a binding reads. An `outer` component lies further out than it is named."""
        for reference in references(value):
            path = (*reference, *fields) if is_a_reference(value) else reference
            candidates = ((*scope[:count], *path) for count in range(len(scope), -1, -1))
            if found := next(filter(self.below.__contains__, candidates), None):
                yield found

    def vanished(self, mentioned: set[NamePath]) -> Iterator[NamePath]:
        """Records and times of delay that the source reads and the flat model does not."""
        for path in self.below.keys() - mentioned:
            if self.source.may_be_record(path) and self.source.is_an_operand(path):
                yield path
        if any("delay" in file.words for file in self.source.files):
            times = [one for one in self.all if self.source.is_a_delay(path_of(one.name))]
            everything = (self.model.running, [one.binding for one in self.model.variables.values()])
            calls = (one for one in nodes_in(everything if times else ()) if isinstance(one, flat.Builtin))
            kept = {name for call in calls if call.name == "delay" for name in names_in(call.arguments[1:])}
            yield from (path_of(one.name) for one in times if one.name not in kept)

    def replaced(self, listed: set[NamePath], given: set[NamePath]) -> Iterator[NamePath]:
        """Those that have only numbers, where the source binds them to parameters that are not `listed`."""
        arrays: dict[str, list[flat.Variable]] = {}
        for one in self.all:
            arrays.setdefault(one.name.rpartition("[")[0] if one.name.endswith("]") else one.name, []).append(
                one
            )
        numbers = {
            path_of(elements[0].name): elements[0].binding
            for elements in arrays.values()
            if elements[0].binding is not None and not any(map(self.is_symbolic, elements))
        }
        for path, number in numbers.items():
            for scope, value, fields in self.source.of(path):
                if path in given and not fields:
                    continue
                if (
                    fields
                    and not is_a_reference(value)
                    and any(map(self.is_symbolic, self.below[path[: -len(fields)]]))
                ):
                    continue  # the record's constructor is still there, field by field
                if set(self.read(scope, value, fields)) - listed and not _is_a_branch(number, value):
                    yield path


def _is_a_branch(number: flat.Expression | None, value: Tokens) -> bool:
    """Whether the number is written after a `then` or `else`. omc lists the condition that has chosen it."""
    words = [token.text for token in walk(value)]
    branches = (word for before, word in pairwise(words) if before in ("then", "else"))
    return any(
        word == str(number).lower() or (word[0].isdigit() and float(word) == number) for word in branches
    )
