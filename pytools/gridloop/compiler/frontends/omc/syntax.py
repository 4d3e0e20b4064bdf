"""The expressions and modifications of Base Modelica, as omc writes them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from gridloop.compiler.model import flat
from gridloop.errors import UnsupportedError

T = TypeVar("T")

RESOURCE = "loadResource()"  # the function that gives the file of a URI
UNKNOWN_STATEMENT = "#UNKNOWN STATEMENT#"

# omc writes `'a['i']'` for `'a'['i']`, so a name's brackets may hold further quoted names.
_BRACKETS = r"\[(?:[^][]|\[(?:[^][]|\[[^][]*\])*\])*\]"
_TOKEN = re.compile(
    rf"""\s*+(?://[^\n]*\s*+)*+('(?:[^'\\[]++|\\.|{_BRACKETS}|\[)*+'|"(?:[^"\\]++|\\.)*+"|[A-Za-z_$][\w$]*"""
    r"|\d+\.?\d*(?:[eE][-+]?\d+)?|[:=<>]=|<>|\.[-+*/^]|#[^#]*#|\S)",
    re.DOTALL,
)
_COMPUTED_SUBSCRIPT = re.compile(r"\[[\d, ]*[^\d, \]]")
_QUOTED_PART = r"\\'(?:[^\\]|\\[^'])*\\'"
_SEGMENT = re.compile(rf"(?!$)((?:{_QUOTED_PART}|[^[])*+)({_BRACKETS}|$)")
_PART = re.compile(rf"{_QUOTED_PART}|[^.]+")
_ESCAPES = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_RELATIONS = ("<", "<=", ">", ">=", "==", "<>")


@dataclass
class Modification:
    """`(name = ..., ...) = value`."""

    members: dict[str, "Modification"] = field(default_factory=dict)
    value: flat.Expression | None = None

    def get(self, name: str) -> flat.Expression | None:
        return self.members[name].value if name in self.members else None


def unquoted(token: str) -> str:
    """The characters of a string, or of a name that may be quoted."""
    if token[0] not in "'\"":
        return token
    inside = token[1:-1]
    if "\\" not in inside:
        return inside
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), inside, flags=re.DOTALL)


class Parser:
    """`place` is that of whatever is being read. `text` gives what the characters of a string stand for."""

    def __init__(self, text: str, place: str) -> None:
        self.tokens = [*_TOKEN.findall(text), "", "", ""]
        self.position, self.place = 0, place
        self.text: Callable[[str], flat.Expression] = lambda characters: characters
        self.boolean_dimensions: dict[str, set[int]] = {}

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.position + ahead]

    def take(self) -> str:
        if not self.peek():
            raise self.unreadable()
        self.position += 1
        return self.tokens[self.position - 1]

    def accept(self, *words: str) -> bool:
        if self.tokens[self.position] != words[0]:
            return False
        if tuple(self.tokens[self.position : self.position + len(words)]) != words:
            return False
        self.position += len(words)
        return True

    def expect(self, *words: str) -> None:
        if not self.accept(*words):
            raise self.unreadable()

    def unreadable(self) -> UnsupportedError:
        near = " ".join(self.tokens[max(0, self.position - 6) : self.position + 6])
        return UnsupportedError(f"{self.place}: omc's Base Modelica could not be read, near `{near[:300]}`.")

    def listed(self, item: Callable[[], T], closing: str) -> tuple[T, ...]:
        """What stands between commas, up to and with `closing`."""
        found: list[T] = []
        while not self.accept(closing):
            if found:
                self.expect(",")
            found.append(item())
        return tuple(found)

    def dotted(self) -> str:
        parts = [unquoted(self.take())]
        while self.accept("."):
            parts.append(unquoted(self.take()))
        return ".".join(parts)

    def description(self) -> str:
        parts = []
        while self.peek().startswith('"'):
            parts.append(unquoted(self.take()))
            self.accept("+")
        return "".join(parts)

    def comment(self) -> tuple[str, Modification]:
        """The description and the annotation that end an element, and its `;`."""
        description = self.description()
        annotation = self.modification() if self.accept("annotation") else Modification()
        self.expect(";")
        return description, annotation

    def modification(self) -> Modification:
        def member() -> tuple[str, Modification]:
            while self.accept("each") or self.accept("final"):
                pass
            found = self.dotted(), self.modification()
            self.description()
            return found

        members = dict(self.listed(member, ")")) if self.accept("(") else {}
        return Modification(members, self.expression() if self.accept("=") or self.accept(":=") else None)

    def expression(self) -> flat.Expression:
        if self.accept("if"):
            branches: list[tuple[flat.Expression, flat.Expression]] = []
            while not branches or self.accept("elseif") or self.accept("else", "if"):
                test = self.expression()
                self.expect("then")
                branches.append((test, self.expression()))
            self.expect("else")
            return flat.Conditional(tuple(branches), self.expression())
        parts = [self._chain(("or",), self._conjunction)]
        while self.accept(":"):
            parts.append(self._chain(("or",), self._conjunction))
        if len(parts) == 1:
            return parts[0]
        return flat.Builtin(":", (parts[0], parts[1] if len(parts) == 3 else 1, parts[-1]))

    def _chain(self, operators: tuple[str, ...], operand: Callable[[], flat.Expression]) -> flat.Expression:
        result = operand()
        while self.tokens[self.position] in operators:
            result = flat.Builtin(self.take(), (result, operand()))
        return result

    def _conjunction(self) -> flat.Expression:
        return self._chain(("and",), self._negation)

    def _negation(self) -> flat.Expression:
        if self.peek() == "not":
            return flat.Builtin(self.take(), (self._negation(),))
        return self._chain(_RELATIONS, self._sum)

    def _sum(self) -> flat.Expression:
        """One node for a chain of + and -, which at a large bus is too long to recurse into."""
        terms: list[flat.Expression] = []
        while (signed := self.peek() in ("+", "-", ".+", ".-")) or not terms:
            negative = signed and self.take().endswith("-")
            term = self._chain(("*", "/", ".*", "./"), self._power)
            terms.append(_negated(term) if negative else term)
        return terms[0] if len(terms) == 1 else flat.Builtin("+", tuple(terms))

    def _power(self) -> flat.Expression:
        if self.peek() == "-":
            self.take()
            return _negated(self._power())
        base = self._selected(self._primary())
        return flat.Builtin(self.take(), (base, self._power())) if self.peek() in ("^", ".^") else base

    def _selected(self, base: flat.Expression) -> flat.Expression:
        while self.peek() in ("[", "."):
            if self.take() == "[":
                base = flat.Index(base, self._numbered(base, self.listed(self.subscript, "]")))
            else:
                base = flat.Field(base, unquoted(self.take()))
        return base

    def _numbered(
        self, base: flat.Expression, subscripts: tuple[flat.Expression | None, ...]
    ) -> tuple[flat.Expression | None, ...]:
        """In a dimension of Booleans, false is 1 and true is 2."""
        booleans = self.boolean_dimensions.get(bare_name(base), ()) if self.boolean_dimensions else ()
        return tuple(
            one + 1
            if isinstance(one, bool)
            else flat.Conditional(((one, 2),), 1)
            if one and at in booleans
            else one
            for at, one in enumerate(subscripts)
        )

    def subscript(self) -> flat.Expression | None:
        return None if self.accept(":") else self.expression()

    def _primary(self) -> flat.Expression:
        token = self.take()
        if token[0].isdigit():
            return int(token) if token.isdigit() else float(token)
        if token[0] == '"':
            return self.text(unquoted(token))
        if token in ("true", "false"):
            return token == "true"
        if token == "(":
            inner = self.listed(lambda: None if self.peek() in (",", ")") else self.expression(), ")")
            return inner[0] if len(inner) == 1 and inner[0] is not None else flat.Results(inner)
        if token == "{":
            elements, _ = self._arguments("}")
            single = len(elements) == 1 and isinstance(elements[0], flat.Comprehension)
            return elements[0] if single and self._iterated else flat.Builtin("{}", elements)
        if token == "[":
            return self._matrix()
        if token == "function":
            name = self.dotted()
            self.expect("(")
            return flat.PartialCall(name, self._arguments(")")[1])
        if token[0] != "'" and not token[0].isalpha() and token[0] not in "_$":
            self.position -= 1
            raise self.unreadable()
        if token[0] == "'" and _COMPUTED_SUBSCRIPT.search(token):
            reference = self.reference(token)
            if not isinstance(reference, flat.Name):
                return reference
        self.position -= 1
        name = self.dotted()
        if not self.accept("("):
            return flat.Name(name)
        arguments, named = self._arguments(")")
        if token[0] == "'":
            return flat.Call(name, arguments, named)
        if name == "String" and named:
            return flat.Builtin(name, (*arguments, *self._format(dict(named), len(arguments))))
        if name in ("OpenModelica_uriToFilename", "OpenModelica.Scripting.uriToFilename"):
            return flat.Call(RESOURCE, arguments)
        if named:
            raise UnsupportedError(
                f"{self.place}: {name}({named[0][0]} = ...) is not supported by the embedded compiler."
            )
        return flat.Builtin(name, arguments)

    def _format(self, named: dict[str, flat.Expression], positional: int) -> tuple[flat.Expression, ...]:
        """The options of `String()` by position, as omc's plain text has them."""
        layout = named.pop("minimumLength", 0), named.pop("leftJustified", True)
        if positional != 1 or named.keys() - {"significantDigits", "format"} or len(named) > 1:
            raise self.unreadable()
        return (named["format"],) if "format" in named else (*named.values(), *layout)

    def reference(self, token: str) -> flat.Expression:
        """`'a['i'].b'`, read as `'a'['i'].'b'`."""
        text, follows_a_subscript = "", False
        for name, subscripts in _SEGMENT.findall(token[1:-1]):
            parts = _PART.findall(name) if follows_a_subscript else [name]
            text += "".join(f"{'.' * follows_a_subscript}'{part}'" for part in parts) + subscripts
            follows_a_subscript = True
        if text == token:
            return flat.Name(unquoted(token))  # its brackets stand in a quoted name
        inner = Parser(text, self.place)
        inner.boolean_dimensions = self.boolean_dimensions
        found = inner.expression()
        inner.expect("")
        return found

    _iterated = False  # whether the last list of arguments ended in `for`

    def _arguments(self, closing: str) -> tuple[tuple[flat.Expression, ...], flat.Named]:
        positional: list[flat.Expression] = []
        named: list[tuple[str, flat.Expression]] = []
        iterated = False
        while not self.accept(closing):
            if positional or named:
                self.expect(",")
            if self.peek(1) == "=":
                name = unquoted(self.take())
                self.take()
                named.append((name, self.expression()))
                continue
            positional.append(self.expression())
            if iterated := self.accept("for"):
                positional.append(flat.Comprehension(positional.pop(), self._iterators()))
        self._iterated = iterated
        return tuple(positional), tuple(named)

    def _iterators(self) -> flat.Named:
        found: list[tuple[str, flat.Expression]] = []
        while not found or self.accept(","):
            name = unquoted(self.take())
            self.expect("in")
            found.append((name, self.expression()))
        return tuple(found)

    def _matrix(self) -> flat.Expression:
        rows = [[self.expression()]]
        while not self.accept("]"):
            if self.take() == ";":
                rows.append([])
            rows[-1].append(self.expression())
        return flat.Builtin("[;]", tuple(flat.Builtin("[,]", tuple(row)) for row in rows))


def bare_name(reference: flat.Expression) -> str:
    """The name of a variable without its subscripts; empty for any other expression."""
    match reference:
        case flat.Index(base, _):
            return bare_name(base)
        case flat.Field(base, name):
            return f"{bare_name(base)}.{name}"
        case flat.Name(name):
            return re.sub(r"\[.*?\]", "", name)
    return ""


def _negated(term: flat.Expression) -> flat.Expression:
    return -term if isinstance(term, int | float) else flat.Builtin("-", (term,))


def names_in_model(text: str) -> set[str]:
    """The quoted names in the model of a package, which comes after its functions."""
    tokens = set(_TOKEN.findall(text, text.find("\n  model '") + 1))
    return {unquoted(token) for token in tokens if token[0] == "'"}
