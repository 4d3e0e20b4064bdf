"""omc's Base Modelica to `flat.Model`."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gridloop.compiler.frontends.omc import plain_text, records
from gridloop.compiler.frontends.omc.declarations import Declaration, declaration, external
from gridloop.compiler.frontends.omc.places import Places, path_of
from gridloop.compiler.frontends.omc.statements import StatementParser
from gridloop.compiler.frontends.omc.syntax import (
    RESOURCE,
    UNKNOWN_STATEMENT,
    Modification,
    bare_name,
    unquoted,
)
from gridloop.compiler.model import flat
from gridloop.errors import UnsupportedError

_BASIC = ("Real", "Integer", "Boolean", "String", "Clock")
_BUILT_IN = (
    flat.Enumeration("StateSelect", ("never", "avoid", "default", "prefer", "always")),
    flat.Enumeration("AssertionLevel", ("warning", "error")),
)
_RESOURCE = flat.Function(
    (flat.Local("uri", (), None, None, "String"),),
    (flat.Local("path", (), None, None, "String"),),
    (),
    (),
    False,
    flat.External("C", "ModelicaInternal_fullPathName", (flat.Name("uri"),), "path"),
)


@dataclass(frozen=True)
class Context:
    """What Base Modelica does not tell.

    `prefixes` and `breaks` are those of `plain_text`. `uri` gives the name that omc has made a path of.
    """

    places: Places
    prefixes: Mapping[str, frozenset[str]]
    breaks: int
    uri: Callable[[Path], str | None]


@dataclass
class _Class:
    declarations: list[Declaration] = field(default_factory=list)
    running: flat.Section = field(default_factory=flat.Section)
    initial: flat.Section = field(default_factory=flat.Section)
    external: flat.External | None = None
    annotation: Modification = field(default_factory=Modification)


def read(text: str, place: str, context: Context | None = None) -> flat.Model:
    """`place` is the model's. Without a `context` all lies there, and every parameter can be set."""
    return _Reader(text, place, context).package()


class _Reader:
    def __init__(self, text: str, place: str, context: Context | None) -> None:
        self.parser, self.place, self.context = StatementParser(text, place), place, context
        self.enumerations = {one.name: one for one in _BUILT_IN}
        self.records: dict[str, _Class] = {}
        self.functions: dict[str, _Class] = {}
        self.objects: set[str] = set()
        self.model = _Class()
        self.declared: set[tuple[str, ...]] = set()

    def package(self) -> flat.Model:
        self.prepare()
        self.parser.expect("package")
        self.parser.take()
        self.body("")
        self.parser.expect("")
        variables = {one.name: one for one in map(self.variable, self.model.declarations)}
        functions = {name: self.function(one) for name, one in self.functions.items()} | {RESOURCE: _RESOURCE}
        for name, record in self.records.items():
            functions[name] = flat.Function(tuple(map(self.local, record.declarations)), (), (), (), True)
        for name in self.objects:
            functions[name] = replace(functions[f"{name}.constructor"], destructor=f"{name}.destructor")
        return flat.Model(variables, self.model.running, self.model.initial, functions, self.literals())

    def prepare(self) -> None:
        """omc has no spelling for `break`, and declares a dimension of Booleans only by its elements."""
        parser, tokens = self.parser, self.parser.tokens
        if self.context:
            parser.text = self.text
        if not self.context or tokens.count(UNKNOWN_STATEMENT) + tokens.count("break") == self.context.breaks:
            tokens[:] = ["break" if token == UNKNOWN_STATEMENT else token for token in tokens]
        for token in set(tokens):
            for found in re.finditer(r"\[([^][]*\btrue\b[^][]*)\]", token) if token[:1] == "'" else ():
                booleans = {at for at, one in enumerate(found[1].split(",")) if one.strip() == "true"}
                name = bare_name(flat.Name(token[1 : found.start()]))
                parser.boolean_dimensions.setdefault(name, set()).update(booleans)

    def text(self, characters: str) -> flat.Expression:
        """A path in a library is what omc has made of a `loadResource`."""
        assert self.context
        uri = os.path.isabs(characters) and self.context.uri(Path(characters))  # noqa: PTH117
        return flat.Call(RESOURCE, (uri + "/" * characters.endswith("/"),)) if uri else characters

    def locate(self, function: str | None) -> None:
        """Have statements placed in that function, or else in the model."""
        if self.context:
            places = self.context.places

            def in_model(head: list[str], whole: list[str]) -> str:
                names = [unquoted(token) for token in whole if token[0] == "'"]
                return places.in_model(head, [name for name in names if path_of(name) in self.declared])

            self.parser.locate = (
                (lambda head, _: places.in_function(function, head)) if function else in_model
            )

    def literals(self) -> dict[str, int]:
        return {
            f"{kind.name}.{literal}": ordinal
            for kind in self.enumerations.values()
            for ordinal, literal in enumerate(kind.literals, 1)
        }

    def definition(self, outer: str) -> bool:
        """Read a class, if one comes next."""
        parser = self.parser
        while parser.peek() in ("partial", "impure", "pure", "operator"):
            parser.take()
        if parser.peek() not in ("function", "record", "type", "class", "model"):
            return False
        kind, name = parser.take(), unquoted(parser.take())
        name = f"{outer}.{name}" if outer else name
        if parser.accept("=", "enumeration", "("):
            self.define(self.enumerations, name, flat.Enumeration(name, parser.listed(self.literal, ")")))
            parser.comment()
            return True
        parser.description()
        self.locate(None if kind == "model" else name)
        found = self.body(name, is_model=kind == "model")
        if kind == "model":
            self.model = found
        elif kind in ("function", "record"):
            self.define(self.functions if kind == "function" else self.records, name, found)
        return True

    def define(self, known: dict[str, Any], name: str, found: object) -> None:
        if known.setdefault(name, found) != found:
            raise UnsupportedError(f"{self.place}: omc's Base Modelica has two classes of the name {name}.")

    def literal(self) -> str:
        name = unquoted(self.parser.take())
        self.parser.description()
        return name

    def body(self, name: str, is_model: bool = False) -> _Class:
        parser, found = self.parser, _Class()
        while not parser.accept("end"):
            section = found.initial if parser.accept("initial") else found.running
            if parser.accept("equation"):
                for statement in parser.statements():
                    _add_equation(section, statement)
            elif parser.accept("algorithm"):
                section.algorithms.append(flat.Algorithm(parser.statements()))
            elif parser.accept("external"):
                text, parser.text = parser.text, str  # a folder of C sources is no resource
                found.external, parser.text = external(parser, name, found.declarations), text
            elif parser.peek() == "annotation":
                found.annotation = parser.comment()[1]
            elif parser.accept("extends", "ExternalObject", ";"):
                self.objects.add(name)
            elif not self.definition(name):
                found.declarations.append(declaration(parser))
                if is_model:
                    self.declared.add(path_of(unquoted(found.declarations[-1].name)))
        parser.take()
        parser.expect(";")
        return found

    def type_of(self, declaration: Declaration) -> Any:
        kind = declaration.type
        if kind in _BASIC:
            return kind
        return "Enumeration" if kind in self.enumerations else "Object" if kind in self.objects else None

    def name_of(self, token: str) -> str:
        """Subscripts that are Booleans or enumeration literals become numbers."""
        if not any(mark in token for mark in ("['", ",'", ", '", "false]", "true]", "false,", "true,")):
            return unquoted(token)
        literals = self.literals()

        def spelt(reference: flat.Expression | None) -> str:
            match reference:
                case flat.Index(base, subscripts):
                    return f"{spelt(base)}[{','.join(map(number, subscripts))}]"
                case flat.Field(base, name):
                    return f"{spelt(base)}.{name}"
                case flat.Name(name):
                    return name
            raise self.parser.unreadable()

        def number(subscript: flat.Expression | None) -> str:
            if isinstance(subscript, int):
                return str(subscript)
            if spelt(subscript) not in literals:
                raise self.parser.unreadable()
            return str(literals[spelt(subscript)])

        return spelt(self.parser.reference(token))

    def variable(self, declaration: Declaration) -> flat.Variable:
        given, kind, name = declaration.given, self.type_of(declaration), self.name_of(declaration.name)
        place = self.context.places.of_component(path_of(name)) if self.context else self.place
        prefixes = self.prefixes(declaration, name, place)
        fixed, unit = given.get("fixed"), given.get("unit")
        if kind is None or declaration.shape or not isinstance(fixed, bool | None):
            what = (
                f"a variable of type {declaration.type}"
                if kind is None
                else "whose size or `fixed` omc left open"
            )
            raise UnsupportedError(f"{place}: {name}, {what}, is not supported by the embedded compiler.")
        variability: Any = next(
            (word for word in ("constant", "parameter", "discrete") if word in prefixes),
            "continuous" if kind == "Real" else "parameter" if kind == "Object" else "discrete",
        )
        visible = set() if "protected" in prefixes else prefixes
        return flat.Variable(
            name=name,
            type=kind,
            shape=(),
            variability=variability,
            causality="input" if "input" in visible else "output" if "output" in visible else "local",
            place=place,
            binding=given.value,
            start=given.get("start"),
            fixed=None if fixed is None else (fixed,),
            minimum=given.get("min"),
            maximum=given.get("max"),
            nominal=given.get("nominal"),
            state_select=given.get("stateSelect"),
            unit=unit if isinstance(unit, str) else "",
            description=declaration.description,
            enumeration=self.enumeration(declaration.type, name),
            final=not prefixes.isdisjoint(("final", "protected")),
        )

    def prefixes(self, declaration: Declaration, name: str, place: str) -> set[str]:
        if not self.context:
            return declaration.prefixes
        key, known = plain_text.key(declaration.name), self.context.prefixes
        plain = known.get(key, known.get(key.rpartition("[")[0]))
        if plain is None:
            raise UnsupportedError(f"{place}: omc's two flat texts disagree on the variable {name}.")
        outermost = self.context.places.instance(path_of(name)[:1])
        is_output = outermost and "output" in outermost[0].prefixes  # lost on a record that has a binding
        return declaration.prefixes | plain | ({"output"} if is_output else set())

    def enumeration(self, kind: str, variable: str) -> flat.Enumeration | None:
        """Under its full name. omc's name for one that a model declares starts at that model's instance."""
        found = self.enumerations.get(kind)
        if found and self.context and not self.context.places.tree.named(kind):
            declared = self.context.places.instance(path_of(variable))
            if declared and declared[1]:
                return replace(found, name=declared[1].name)
        return found

    def local(self, declaration: Declaration) -> flat.Local:
        record = self.records.get(declaration.type)
        fields = None if record is None else tuple(unquoted(one.name) for one in record.declarations)
        return flat.Local(
            unquoted(declaration.name),
            declaration.shape,
            declaration.given.value,
            fields,
            self.type_of(declaration) or "Real",
        )

    def function(self, found: _Class) -> flat.Function:
        inputs, outputs, others = (
            tuple(
                self.local(one) for one in found.declarations if one.prefixes & {"input", "output"} == wanted
            )
            for wanted in ({"input"}, {"output"}, set())
        )
        body = tuple(statement for algorithm in found.running.algorithms for statement in algorithm.body)
        kinds = {unquoted(one.name): one.type for one in found.declarations}
        body = records.with_dependent_fields(body, kinds, self.fields)
        note, derivative = found.annotation.members.get("derivative"), None
        if note and isinstance(note.value, flat.Name) and note.members.keys() <= {"order"}:
            derivative = note.value.name if note.get("order") in (1, None) else None
        return flat.Function(inputs, outputs, others, body, False, found.external, derivative)

    def fields(self, record: str) -> list[records.Field]:
        declarations = self.records[record].declarations if record in self.records else []
        return [records.Field(unquoted(one.name), one.type, one.given.value) for one in declarations]


def _add_equation(section: flat.Section, statement: flat.Statement) -> None:
    match statement:
        case flat.Assign(left, right, place) if left != flat.Results(()):
            section.equations.append(flat.Equation(left, right, place))
        case flat.If(branches, place):
            alternatives = tuple((test, flat.Section()) for test, _ in branches)
            for (_, inner), (_, body) in zip(alternatives, branches, strict=True):
                for one in body:
                    _add_equation(inner, one)
            section.alternatives.append(flat.Alternatives(alternatives, place))
        case _:
            section.clauses.append(statement)
