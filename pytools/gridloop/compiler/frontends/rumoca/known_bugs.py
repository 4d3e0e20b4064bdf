"""Legal Modelica that rumoca 0.10.2 would flatten wrongly without a word, found and refused by name.

It builds connections with a small evaluator of its own, for scalar Integers and Booleans. A subscript beyond
that is dropped, so that the whole array is connected, and an `if` beyond that makes the connections of all
its branches. A modified package also changes the constants of the original.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from gridloop.compiler import flat
from gridloop.compiler.frontends.rumoca.respelling import groups
from gridloop.compiler.lowering.namespace import path
from gridloop.compiler.sources import IDENTIFIER, ClassText, Sources, shown, used_classes
from gridloop.errors import InputError, UnsupportedError

_HEADER = re.compile(
    r"\s*(?:(?P<end>end\s+if\b)|(?P<branch>if|elseif)\b(?P<condition>.*?)\bthen\b|else\b"
    r"|for\b(?P<ranges>.*?)\bloop\b|[^;]*?\bequation\b|(?P<connect>connect\s*\())",
    re.DOTALL,
)
_WORDS = {"and", "or", "not", "true", "false", "div"}
_PLAIN = re.compile(
    rf"(?:\s|\d|div\s*\(|{IDENTIFIER}\b(?:\.{IDENTIFIER}\b)*(?!\s*\()|(?:and|or|not)\s*\(|[-+*(),<>=])*"
)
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


def _deciders(text: ClassText) -> Iterator[tuple[str, int]]:
    """The subscripts of each `connect`, and the conditions around it, with its position."""
    code, conditions = text.file.code, list[list[str]]()
    for statement in re.compile(r"[^;]+").finditer(code, text.start, text.end):
        position = statement.start()
        while header := _HEADER.match(code, position, statement.end()):
            position = header.end()
            if header["branch"] == "if":
                conditions.append([])
            if header["branch"] and conditions:
                conditions[-1].append(header["condition"])
            elif header["end"]:
                del conditions[-1:]
            elif header["connect"]:
                yield from ((condition, position) for branches in conditions for condition in branches)
                for opening, closing in groups(code, position, statement.end()):
                    if code[opening] == "[":
                        last = re.compile(r"\s*[,)]").match(code, closing)
                        subscript = re.sub(r"(^|,)\s*:\s*(?=,|$)", "", code[opening + 1 : closing - 1])
                        yield subscript.replace(":", ",", 1 if last else 0), position


def steering_parameters(sources: Sources) -> list[Steering]:
    """Refuses what the text alone shows to be misread, and gives what `checked` must look at."""
    found, used = [], list(used_classes(sources))
    packages = {text.name.rpartition(".")[2] for text in used if text.kind in ("package", "type")}
    for text in used:
        code = text.file.code[text.start : text.end]
        if text.kind == "package":
            if re.match(rf"package\s+\w+\s*(=|extends\b)\s*[\w.]+\s*\(\s*{IDENTIFIER}", code):
                raise UnsupportedError(
                    f"{text.place}: a modified package is not supported by the embedded compiler."
                )
        elif "connect" in text.file.words:
            indices = set(re.findall(r"(\w+)\s+in\b", code))
            for decider, position in _deciders(text):
                names = {name.rpartition(".")[2] for name in re.findall(r"[A-Za-z_][\w.]*", decider)}
                dotted = set(re.findall(r"(\w+)\.", decider))  # a package's constant, or a literal
                if not _PLAIN.fullmatch(decider) or "end" in names or dotted & packages:
                    raise _refusal(text.file.place(position))
                place = (shown(text.file.path), text.file.place(position))
                found += [Steering(name, *place) for name in names - indices - _WORDS]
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
        code = text.file.code
        if text.kind == "package" or re.compile(r"\bif\b[^;]*\bconnect\b").search(code, text.start, text.end):
            continue
        for connect in re.compile(r"\bconnect\s*\([^;]*").finditer(code, text.start, text.end):
            for name, index in re.findall(r"(\w+)\s*\[\s*(\d+)\s*[],]", connect[0]):
                if sizes.get(name) and not 1 <= int(index) <= sizes[name] and _is_present(text, model):
                    place = text.file.place(connect.start())
                    raise InputError(
                        f"{place}: the subscript {index} of {name} is outside 1 to {sizes[name]}."
                    )


def _is_present(text: ClassText, model: flat.Model) -> bool:
    """Whether all that the class connects is in the model. A class may be named but not used."""
    parts = {part for name in model.variables for part, _ in path(name)}
    connects = re.findall(r"\bconnect\s*\(([^()]*)\)", text.file.code[text.start : text.end])
    return parts.issuperset(re.findall(IDENTIFIER, re.sub(r"\[.*?\]", "", " ".join(connects))))
