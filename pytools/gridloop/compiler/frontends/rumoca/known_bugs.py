"""Legal Modelica that rumoca 0.10.2 would flatten wrongly without a word, found and refused by name.

It builds connections with a small evaluator of its own, for scalar Integers and Booleans. A subscript beyond
that is dropped, so that the whole array is connected, and an `if` beyond that makes the connections of all
its branches.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from gridloop.compiler.frontends.rumoca.drafts import sections
from gridloop.compiler.lowering.namespace import path
from gridloop.compiler.model import flat
from gridloop.compiler.sources import Sources, used_classes
from gridloop.errors import InputError, UnsupportedError
from gridloop.modelica_text.elements import ClassText, Connect
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import shown
from gridloop.modelica_text.tokens import Tokens, positions, split, text_at

_WORDS = {"and", "or", "not", "true", "false", "div"}
_OPERATORS = {"+", "-", "*", "div", "and", "or", "not", "<", ">", "<=", ">=", "==", "<>"}


@dataclass(frozen=True)
class Steering:
    """A parameter that decides what a `connect` joins."""

    name: str
    file: str
    place: str


def _refusal(place: str) -> UnsupportedError:
    return UnsupportedError(
        f"{place}: a connect() that is steered by more than plain arithmetic on scalar Integer and Boolean "
        "parameters, such as by a table or a slice, is not supported by the embedded compiler."
    )


def _deciders(connect: Connect) -> Iterator[Tokens]:
    """The conditions around a `connect`, and its subscripts. rumoca takes `:`, and one range at the end."""
    yield from connect.conditions
    for connector in split(connect.brackets.inner):
        for subscripts in (token for token in connector if token.text == "["):
            may_be_range = subscripts is connector[-1]
            for subscript in split(subscripts.inner):
                bounds = split(subscript, ":")
                if may_be_range and len(bounds) == 2 and all(bounds):
                    may_be_range = False
                    yield from bounds
                elif any(bounds):
                    yield subscript


def _plain_names(decider: Tokens, packages: set[str]) -> set[str] | None:
    """The last parts of the names in plain arithmetic; None for anything more."""
    names = set()
    for run, position in positions(decider):
        token, following = run[position], text_at(run, position + 1)
        if not token.is_word:
            is_in_a_name = token.text == "." and position and run[position - 1].is_word
            is_literal = token.text.isdecimal() or token.is_string
            if not (is_in_a_name or is_literal or token.text in ("(", ",", *_OPERATORS)):
                return None
        elif token.text == "end" or (following == "(" and token.text not in _OPERATORS):
            return None
        elif following != ".":
            names.add(token.text)
        elif token.text in packages:  # a package's constant, or a literal
            return None
    return names


def steering_parameters(sources: Sources) -> list[Steering]:
    """Refuses what the text alone shows to be misread, and gives what `checked` must look at."""
    found, used = [], list(used_classes(sources))
    packages = {text.name.rpartition(".")[2] for text in used if text.kind in ("package", "type")}
    for text in used:
        deciders = [(decider, connect) for connect in text.connects for decider in _deciders(connect)]
        everywhere = positions(text.tokens) if deciders else ()
        indices = {text_at(run, position - 1) for run, position in everywhere if run[position].text == "in"}
        for decider, connect in deciders:
            names = _plain_names(decider, packages)
            if names is None:
                raise _refusal(connect.place)
            found += [
                Steering(name, shown(text.file.path), connect.place) for name in names - indices - _WORDS
            ]
    return found


def checked(model: flat.Model, steering: list[Steering]) -> flat.Model:
    """The model with its steering parameters compiled in, if rumoca can have evaluated them."""

    def is_plain(expression: flat.Expression | None) -> bool:
        match expression:
            case flat.Name(name) if variable := model.variables.get(name):
                scalar = variable.type in ("Integer", "Boolean") and not variable.shape
                return scalar and is_plain(variable.binding)
            case flat.Builtin(name, arguments):
                return name in _OPERATORS and all(map(is_plain, arguments))
        return isinstance(expression, int)

    variables = dict(model.variables)
    for one in set(steering):
        named = [variable for name, variable in variables.items() if name.rpartition(".")[2] == one.name]
        own = [variable for variable in named if variable.place.startswith(f"{one.file}:")]
        for variable in own or named:
            if not is_plain(flat.Name(variable.name)):
                raise _refusal(one.place)
            variables[variable.name] = replace(variable, structural=True)
    return replace(model, variables=variables)


def check_connected_elements(model: flat.Model, sources: Sources) -> None:
    """rumoca leaves out a `connect` to an element that is not there. Those given by a number are found."""
    sizes: dict[str, int] = {}
    for variable in model.variables.values():
        *owners, (last, _) = path(variable.name)
        for part, index in (*owners, (last, variable.shape)):
            sizes[part] = max(sizes.get(part, 0), *index[:1], 0)
    for text in used_classes(sources):
        if any(connect.conditions for connect in text.connects):
            continue
        for connect in text.connects:
            for name, number in _numbered_elements(connect):
                if sizes.get(name) and not 1 <= float(number) <= sizes[name] and _is_present(text, model):
                    raise InputError(
                        f"{connect.place}: the subscript {number} of {name} is outside 1 to {sizes[name]}."
                    )


def _numbered_elements(connect: Connect) -> Iterator[tuple[str, str]]:
    """Each name whose first subscript is a number, with that number."""
    for run, position in positions(connect.brackets.inner):
        first = split(run[position].inner)[0] if run[position].text == "[" else ()
        if len(first) == 1 and first[0].text.isdecimal():
            yield text_at(run, position - 1), first[0].text


def _is_present(text: ClassText, model: flat.Model) -> bool:
    """Whether all that the class connects is in the model. A class may be named but not used."""
    parts = {part for name in model.variables for part, _ in path(name)}
    connected = (token for connect in text.connects for token in connect.brackets.inner)
    return parts.issuperset(token.text for token in connected if token.is_word)


def check_constructors(sources: Sources) -> None:
    """rumoca takes any call of an operator record for that of its default constructor."""
    for file in sources.files.values():
        made: dict[str, list[ClassText]] = {}
        for cls in classes(file) if "operator" in file.words else ():
            if cls.kind == "function" and ".'constructor'" in cls.name:
                made.setdefault(cls.name.partition(".'constructor'")[0], []).append(cls)
        for record in (cls for cls in classes(file) if cls.name in made) if made else ():
            if any(_is_default(one, record) for one in made[record.name]):
                continue
            name = record.name.rpartition(".")[2]
            for text in used_classes(sources):
                calls = (run[at] for run, at in positions(text.tokens) if text_at(run, at + 1) == "(")
                call = next((token for token in calls if token.text == name), None)
                if (
                    call
                    and not text.short
                    and not (text.file is file and record.start <= call.start < record.end)
                ):
                    raise UnsupportedError(
                        f"{text.file.place(call.start)}: the overloaded constructor of {name} is not "
                        "supported by the embedded compiler."
                    )


def _is_default(constructor: ClassText, record: ClassText) -> bool:
    """Whether it does no more than give each field the input at the same position."""
    inputs = [one.name for one in constructor.components if "input" in one.prefixes]
    results = [one for one in constructor.components if "output" in one.prefixes]
    if len(results) != 1:
        return False
    result, file = results[0], constructor.file
    given = {f"{result.name}.{name}:={result.modification[name].text}" for name in result.modification}
    for section in sections(constructor):
        given |= {file.written(one).replace(" ", "") for one in split(section[1:], ";") if one}
    fields = zip((one.name for one in record.components), inputs, strict=False)
    whole = f"{result.name}:={result.type}({','.join(inputs)})"
    return given in ({f"{result.name}.{name}:={value}" for name, value in fields}, {whole})
