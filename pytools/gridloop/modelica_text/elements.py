"""What an outline consists of: classes, their elements, and modifications. Expressions stay tokens."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

from gridloop.modelica_text.source_file import SourceFile
from gridloop.modelica_text.tokens import Token, Tokens, arguments, dotted_name, string_of, text_at


@dataclass(frozen=True, eq=False)
class Modification:
    """`(a = 1, b(c = 2)) = value`, of which either half may be missing. An annotation is one too.

    `modification["b"]["c"].text` is `2`, and a name that is not modified gives an empty modification.
    """

    file: SourceFile = field(repr=False)
    brackets: Token | None = None
    equals: Token | None = None
    value: Tokens = ()

    @cached_property
    def modifiers(self) -> list["Modifier"]:
        found = arguments(self.brackets) if self.brackets else ()
        return [_modifier(self.file, *argument) for argument in found if argument[0]]

    def __iter__(self) -> Iterator[str]:
        return (one.name for one in self.modifiers if one.name)

    def __getitem__(self, name: str) -> "Modification":
        named = (one.modification for one in reversed(self.modifiers) if one.name == name)
        return next(named, Modification(self.file))

    @property
    def text(self) -> str:
        """The value as it was written, on one line."""
        return self.file.written(self.value)

    @property
    def string(self) -> str:
        """The characters of a value that is a string."""
        return string_of(self.value)

    @property
    def number(self) -> float | None:
        """A value that is a number, with or without a sign."""
        sign = text_at(self.value, 0) in ("+", "-")
        if len(self.value) == 1 + sign and self.value[-1].text[0].isdecimal():
            return float("".join(token.text for token in self.value))
        return None


@dataclass(frozen=True, eq=False)
class Modifier:
    """One argument of a modification. `start` and `end` are the offsets of its room between the commas.

    A redeclaration has no `parts`; what it declares is among the `redeclared` of the class.
    """

    tokens: Tokens
    start: int
    end: int
    prefixes: frozenset[str]
    parts: tuple[str, ...]
    modification: Modification
    description: Tokens = ()

    @property
    def name(self) -> str:
        return ".".join(self.parts)


def split_description(tokens: Tokens) -> tuple[Tokens, Tokens]:
    """What stands before the description, and the description. A string after an operator is a value."""
    start = len(tokens)
    while start > 2 and tokens[start - 1].is_string and tokens[start - 2].text == "+":
        start -= 2
    if start > 1 and tokens[start - 1].is_string:
        before = tokens[start - 2]
        ends_a_value = before.is_word or before.is_string or before.text[0] in "([{0123456789"
        if ends_a_value and before.text not in ("then", "else"):
            return tokens[: start - 1], tokens[start - 1 :]
    return tokens, ()


def modification(file: SourceFile, tokens: Tokens) -> Modification:
    """The modification that the tokens spell."""
    brackets = tokens[0] if text_at(tokens, 0) == "(" else None
    position = int(brackets is not None)
    if text_at(tokens, position) in ("=", ":="):
        return Modification(file, brackets, tokens[position], tokens[position + 1 :])
    return Modification(file, brackets)


def _modifier(file: SourceFile, tokens: Tokens, start: int, end: int) -> Modifier:
    prefixes = list(takewhile(("each", "final").__contains__, (token.text for token in tokens)))
    body, description = split_description(tokens)
    parts, after = dotted_name(body, len(prefixes))
    if not parts or text_at(body, after) not in ("(", "=", ""):
        return Modifier(tokens, start, end, frozenset(prefixes), (), Modification(file))
    given = modification(file, body[after:])
    return Modifier(tokens, start, end, frozenset(prefixes), tuple(parts), given, description)


@dataclass(eq=False)
class Element:
    """Something that stands in a file. `start` and `end` are offsets."""

    file: SourceFile = field(repr=False)
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.file.line(self.start)

    @property
    def place(self) -> str:
        """`file:line` of its first line."""
        return self.file.place(self.start)


@dataclass(eq=False)
class Import(Element):
    """`alias` is the name by which the class `name` is known; `*` for all that the package `name` holds."""

    alias: str
    name: str


@dataclass(eq=False)
class Extends(Element):
    """An `extends` clause, or the right side of a short class, which may have `subscripts`."""

    name: str
    modification: Modification
    subscripts: Token | None = None


@dataclass(eq=False)
class Constraint(Element):
    """The `constrainedby` clause of the element before it."""

    name: str
    modification: Modification


@dataclass(eq=False)
class Component(Element):
    """It starts at its name. `subscripts` are those after the name, or else those after the type."""

    name: str
    type: str
    prefixes: frozenset[str]
    public: bool
    subscripts: Token | None
    modification: Modification
    condition: Tokens
    description: str
    annotation: Modification


@dataclass(eq=False)
class Connect(Element):
    """`conditions` are those of the `if` and `elseif` branches that decide whether it holds."""

    brackets: Token
    conditions: list[Tokens]
    in_loop: bool
    annotation: Modification


@dataclass(eq=False, repr=False)
class ClassText(Element):
    """A class under its full name. A `short` one is written `model A = B(...)`.

    `elements` are in the order of the text, and `redeclared` are those inside their modifications.
    `statements` are its equations and statements, with the head of each branch and loop as one.
    """

    name: str
    kind: str
    prefixes: frozenset[str]
    annotation: Modification
    short: bool = False
    description: str = ""
    tokens: Tokens = ()
    elements: list[Element] = field(default_factory=list)
    redeclared: list[Element] = field(default_factory=list)
    statements: list[Tokens] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name}>"

    @property
    def partial(self) -> bool:
        return "partial" in self.prefixes

    @property
    def bases(self) -> list[Extends]:
        return [one for one in self.elements if isinstance(one, Extends)]

    @property
    def imports(self) -> list[Import]:
        return [one for one in self.elements if isinstance(one, Import)]

    @property
    def components(self) -> list[Component]:
        return [one for one in self.elements if isinstance(one, Component)]

    @property
    def connects(self) -> list[Connect]:
        return [one for one in self.elements if isinstance(one, Connect)]

    @property
    def documentation(self) -> str:
        """The HTML of its `Documentation(info = ...)` annotation."""
        return self.annotation["Documentation"]["info"].string

    @property
    def experiment(self) -> dict[str, float]:
        """The numbers of its `experiment` annotation, such as `StopTime`."""
        settings = self.annotation["experiment"]
        return {name: value for name in settings if (value := settings[name].number) is not None}

    @property
    def version(self) -> str:
        """Of a library; empty if it gives none."""
        return self.annotation["version"].string

    @property
    def uses(self) -> dict[str, str]:
        """The libraries that a library needs, with their versions."""
        libraries = self.annotation["uses"]
        return {name: libraries[name]["version"].string for name in libraries}
