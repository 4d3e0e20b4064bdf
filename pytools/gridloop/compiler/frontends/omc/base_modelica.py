"""omc's Base Modelica to `flat.Model`."""

from dataclasses import dataclass, field, replace
from typing import Any

from gridloop.compiler import flat
from gridloop.compiler.frontends.omc.syntax import Modification, Parser, unquoted

_PREFIXES = (
    "parameter",
    "constant",
    "discrete",
    "input",
    "output",
    "final",
    "flow",
    "stream",
    "protected",
    "public",
)
_BASIC = ("Real", "Integer", "Boolean", "String", "Clock")
_BUILT_IN = (
    flat.Enumeration("StateSelect", ("never", "avoid", "default", "prefer", "always")),
    flat.Enumeration("AssertionLevel", ("warning", "error")),
)


@dataclass
class _Declaration:
    prefixes: set[str]
    type: str
    name: str
    shape: tuple[flat.Expression | None, ...]
    given: Modification
    description: str
    annotation: Modification


@dataclass
class _Class:
    declarations: list[_Declaration] = field(default_factory=list)
    running: flat.Section = field(default_factory=flat.Section)
    initial: flat.Section = field(default_factory=flat.Section)
    external: flat.External | None = None
    annotation: Modification = field(default_factory=Modification)


def read(text: str, place: str) -> flat.Model:
    """`place` is the model's."""
    return _Reader(text, place).package()


class _Reader:
    def __init__(self, text: str, place: str) -> None:
        self.parser = Parser(text, place)
        self.enumerations = {one.name: one for one in _BUILT_IN}
        self.records: dict[str, _Class] = {}
        self.functions: dict[str, _Class] = {}
        self.objects: set[str] = set()
        self.model = _Class()

    def package(self) -> flat.Model:
        self.parser.expect("package")
        self.parser.take()
        self.body("")
        variables = {one.name: one for one in map(self.variable, self.model.declarations)}
        functions = {name: self.function(one) for name, one in self.functions.items()}
        for name, record in self.records.items():
            functions[name] = flat.Function(tuple(map(self.local, record.declarations)), (), (), (), True)
        for name in self.objects:
            functions[name] = replace(functions[f"{name}.constructor"], destructor=f"{name}.destructor")
        return flat.Model(variables, self.model.running, self.model.initial, functions, self.literals())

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
            self.enumerations[name] = flat.Enumeration(name, parser.listed(self.literal, ")"))
            parser.comment()
            return True
        parser.description()
        found = self.body(name)
        if kind == "model":
            self.model = found
        elif kind in ("function", "record"):
            (self.functions if kind == "function" else self.records)[name] = found
        return True

    def literal(self) -> str:
        name = unquoted(self.parser.take())
        self.parser.description()
        return name

    def body(self, name: str) -> _Class:
        parser, found = self.parser, _Class()
        while not parser.accept("end"):
            section = found.initial if parser.accept("initial") else found.running
            if parser.accept("equation"):
                for statement in parser.statements():
                    _add_equation(section, statement)
            elif parser.accept("algorithm"):
                section.algorithms.append(flat.Algorithm(parser.statements()))
            elif parser.accept("external"):
                found.external = self.external()
            elif parser.peek() == "annotation":
                found.annotation = parser.comment()[1]
            elif parser.accept("extends", "ExternalObject", ";"):
                self.objects.add(name)
            elif not self.definition(name):
                found.declarations.append(self.declaration())
        parser.take()
        parser.expect(";")
        return found

    def declaration(self) -> _Declaration:
        parser, prefixes = self.parser, set()
        while parser.peek() in _PREFIXES:
            prefixes.add(parser.take())
        kind = parser.dotted()
        shape = parser.listed(parser.subscript, "]") if parser.accept("[") else ()
        name = parser.take()
        shape = (parser.listed(parser.subscript, "]") if parser.accept("[") else ()) + shape
        return _Declaration(prefixes, kind, name, shape, parser.modification(), *parser.comment())

    def external(self) -> flat.External:
        parser = self.parser
        language = parser.description() or "C"
        result, call = None, None
        if parser.peek() not in ("annotation", ";"):
            call = parser.expression()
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

    def type_of(self, declaration: _Declaration) -> Any:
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
                    numbers = (
                        literals[one.name]
                        if isinstance(one, flat.Name)
                        else one + 1
                        if isinstance(one, bool)
                        else one
                        for one in subscripts
                    )
                    return f"{spelt(base)}[{','.join(map(str, numbers))}]"
                case flat.Field(base, name):
                    return f"{spelt(base)}.{name}"
                case flat.Name(name):
                    return name
            raise self.parser.unreadable()

        return spelt(Parser(token, self.parser.place).expression())

    def variable(self, declaration: _Declaration) -> flat.Variable:
        prefixes, given, kind = declaration.prefixes, declaration.given, self.type_of(declaration)
        if kind is None or declaration.shape:
            raise self.parser.unreadable()
        variability: Any = next(
            (word for word in ("constant", "parameter", "discrete") if word in prefixes),
            "continuous" if kind == "Real" else "parameter" if kind == "Object" else "discrete",
        )
        fixed, unit = given.get("fixed"), given.get("unit")
        return flat.Variable(
            name=self.name_of(declaration.name),
            type=kind,
            shape=(),
            variability=variability,
            causality="input" if "input" in prefixes else "output" if "output" in prefixes else "local",
            place=self.parser.place,
            binding=given.value,
            start=given.get("start"),
            fixed=None if fixed is None else (fixed is True,),
            minimum=given.get("min"),
            maximum=given.get("max"),
            nominal=given.get("nominal"),
            state_select=given.get("stateSelect"),
            unit=unit if isinstance(unit, str) else "",
            description=declaration.description,
            enumeration=self.enumerations.get(declaration.type),
            structural=declaration.annotation.get("Evaluate") is True,
        )

    def local(self, declaration: _Declaration) -> flat.Local:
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
        derivative = None
        if (note := found.annotation.members.get("derivative")) and isinstance(note.value, flat.Name):
            derivative = note.value.name
        return flat.Function(inputs, outputs, others, body, False, found.external, derivative)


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
