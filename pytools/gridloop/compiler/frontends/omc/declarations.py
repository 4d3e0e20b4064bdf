"""The declarations and `external` clauses of Base Modelica."""

from dataclasses import dataclass

from gridloop.compiler.frontends.omc import plain_text
from gridloop.compiler.frontends.omc.syntax import Modification, Parser, unquoted
from gridloop.compiler.model import flat


@dataclass
class Declaration:
    """`name` is as written, with its quotes."""

    prefixes: set[str]
    type: str
    name: str
    shape: tuple[flat.Expression | None, ...]
    given: Modification
    description: str
    annotation: Modification


def declaration(parser: Parser) -> Declaration:
    """The one that comes next."""
    prefixes = set()
    while parser.peek() in plain_text.PREFIXES:
        prefixes.add(parser.take())
    kind = parser.dotted()
    shape = parser.listed(parser.subscript, "]") if parser.accept("[") else ()
    name = parser.take()
    shape = (parser.listed(parser.subscript, "]") if parser.accept("[") else ()) + shape
    return Declaration(prefixes, kind, name, shape, parser.modification(), *parser.comment())


def external(parser: Parser, function: str, declarations: list[Declaration]) -> flat.External:
    """What follows the keyword `external` in a function that has these declarations."""
    language = parser.description() or "C"
    result: flat.Expression | None
    call: flat.Expression
    if parser.peek() in ("annotation", ";"):
        result, call = _default_call(function, declarations)
    else:
        result, call = None, parser.expression()
        if parser.accept("="):
            result, call = call, parser.expression()
    annotation = parser.comment()[1]

    def texts(key: str) -> tuple[str, ...]:
        value = annotation.get(key)
        values = value.arguments if isinstance(value, flat.Builtin) else (value,)
        return tuple(one for one in values if isinstance(one, str))

    if not isinstance(call, flat.Builtin):
        raise parser.unreadable()
    return flat.External(
        language,
        call.name,
        call.arguments,
        result.name if isinstance(result, flat.Name) else None,
        includes=texts("Include"),
        include_folders=texts("IncludeDirectory"),
        libraries=texts("Library"),
        library_folders=texts("LibraryDirectory"),
        source_folders=texts("SourceDirectory"),
    )


def _default_call(function: str, declarations: list[Declaration]) -> tuple[flat.Name | None, flat.Builtin]:
    """A lone scalar output is the result. The other variables are arguments, each array with its sizes."""
    outputs = [one for one in declarations if "output" in one.prefixes]
    result = outputs[0] if len(outputs) == 1 and not outputs[0].shape else None
    arguments: list[flat.Expression] = []
    for one in declarations:
        name = flat.Name(unquoted(one.name))
        if one is not result:
            arguments += [name, *(flat.Builtin("size", (name, i + 1)) for i in range(len(one.shape)))]
    call = flat.Builtin(function.rpartition(".")[2], tuple(arguments))
    return flat.Name(unquoted(result.name)) if result else None, call
