"""The classes of a file with their declarations, descriptions and annotations, which a flat model drops.

It is no parser: it passes over what it does not understand, and leaves syntax errors to a compiler.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from gridloop.modelica_text.elements import (
    ClassText,
    Component,
    Connect,
    Constraint,
    Element,
    Extends,
    Import,
    Modification,
    modification,
    split_description,
)
from gridloop.modelica_text.source_file import SourceFile
from gridloop.modelica_text.tokens import Token, Tokens, dotted_name, index_of, split, string_of, text_at

_KINDS = {"class", "model", "block", "connector", "record", "type", "package", "function", "operator"}
_PREFIXES = {
    "partial", "encapsulated", "expandable", "operator", "pure", "impure", "final", "inner", "outer", "each",
    "replaceable", "redeclare", "flow", "stream", "discrete", "parameter", "constant", "input", "output",
}  # fmt: skip
_SECTIONS = {"public", "protected", "equation", "algorithm", "external"}
# No statement holds these outside brackets, so they end one whose `;` is missing too.
_STOPS = {";", "end", *_KINDS, *_SECTIONS}


def within(file: SourceFile) -> str:
    """The package that the file's `within` clause names; empty at the top level."""
    return ".".join(dotted_name(file.tokens, 1)[0]) if text_at(file.tokens, 0) == "within" else ""


@lru_cache(maxsize=4096)
def classes(file: SourceFile) -> tuple[ClassText, ...]:
    """The classes that a file defines, inner ones first, under their full names."""
    return _Outliner(file).read()


@dataclass
class _Scope:
    """A class that is being read, from the token `first`. `branches` has the conditions of each open `if`."""

    cls: ClassText
    first: int
    section: str = "public"
    loops: int = 0
    branches: list[list[Tokens]] = field(default_factory=list)


class _Outliner:
    def __init__(self, file: SourceFile) -> None:
        self.file, self.tokens = file, file.tokens
        self.scopes: list[_Scope] = []
        self.finished: list[ClassText] = []
        self.may_redeclare = not file.words.isdisjoint(("redeclare", "replaceable"))

    def read(self) -> tuple[ClassText, ...]:
        position = 0
        while position < len(self.tokens):
            position = max(position + 1, self.statement(position))
        while self.scopes:
            self.close(len(self.tokens))
        return tuple(self.finished)

    def close(self, after: int) -> None:
        scope = self.scopes.pop()
        scope.cls.tokens, scope.cls.end = self.tokens[scope.first : after], self.tokens[after - 1].end
        self.finished.append(scope.cls)

    def statement(self, first: int) -> int:
        """Read what begins at a token, and give the position after it."""
        tokens, word = self.tokens, self.tokens[first].text
        keyword = _after_prefixes(tokens, first)
        if text_at(tokens, keyword) in _KINDS:
            return self.definition(first, keyword)
        if word == ";" or not self.scopes:
            return keyword
        scope, after = self.scopes[-1], index_of(tokens, _STOPS, first + 1)
        if word == "end":
            return self.ending(scope, first)
        if word in _SECTIONS:
            scope.section = word
            return after if word == "external" else first + 1
        if word == "annotation":
            self.annotate(scope.cls, tokens[first:after])
        elif scope.section in ("equation", "algorithm"):
            after = first + self.equation(scope, tokens[first:after])
            scope.cls.statements.append(tokens[first:after])
        else:
            self.declare(scope.cls, tokens[first:after], scope.section == "public")
        return after

    def definition(self, first: int, keyword: int) -> int:
        tokens, outer = self.tokens, self.scopes[-1].cls if self.scopes else None
        extends = text_at(tokens, keyword + 1) == "extends"
        name = keyword + 1 + extends
        if name >= len(tokens) or not tokens[name].is_word:
            return name
        if text_at(tokens, name + 1) == "=":
            after = index_of(tokens, _STOPS, name + 1)
            found = self.short_class(outer, tokens[first:after])
            if outer:
                outer.elements += found
            self.find_redeclared(outer or self.finished[-1], found)
            return after
        cls, after = self.new_class(outer, tokens[first : keyword + 1], tokens[name]), name + 1
        if outer:
            outer.elements.append(cls)
        if extends:
            after += text_at(tokens, after) == "("
            cls.elements.append(Extends(*self.reference(tokens[name:after])))
            self.find_redeclared(cls, cls.elements)
        described = after
        while after < len(tokens) and (tokens[after].is_string or tokens[after].text == "+"):
            after += 1
        cls.description = string_of(tokens[described:after])
        self.scopes.append(_Scope(cls, first))
        return after

    def new_class(self, outer: ClassText | None, keywords: Tokens, name: Token) -> ClassText:
        package = outer.name if outer else within(self.file)
        *prefixes, kind = (token.text for token in keywords)
        full_name = f"{package}.{name.text}" if package else name.text
        return ClassText(
            *self.extent([*keywords, name]), full_name, kind, frozenset(prefixes), Modification(self.file)
        )

    def short_class(self, outer: ClassText | None, tokens: Tokens) -> list[Element]:
        """`model A = B(...)`, and its constraint if it has one."""
        keyword = _after_prefixes(tokens, 0)
        cls = self.new_class(outer, tokens[: keyword + 1], tokens[keyword + 1])
        own, constraints, cls.description, cls.annotation = self.clauses(tokens[keyword + 3 :])
        cls.short, cls.tokens, cls.end = True, tokens, tokens[-1].end
        base = own[_after_prefixes(own, 0) :]
        if base and base[0].text not in ("enumeration", "der"):
            cls.elements.append(Extends(*self.reference(base), _subscripts(base, dotted_name(base)[1])))
        self.finished.append(cls)
        return [cls, *constraints]

    def ending(self, scope: _Scope, first: int) -> int:
        name = text_at(self.tokens, first + 1)
        if name == "if":
            del scope.branches[-1:]
        elif name in ("for", "while"):
            scope.loops -= 1
        elif name and f".{scope.cls.name}".endswith(f".{name}"):
            self.close(first + 2 + (text_at(self.tokens, first + 2) == ";"))
        return first + 1 + (name not in _STOPS)

    def annotate(self, cls: ClassText, tokens: Tokens) -> None:
        """Older libraries give a class several annotations, which count as one."""
        annotation = modification(self.file, tokens[1:])
        if cls.annotation.brackets:
            annotation.modifiers[:0] = cls.annotation.modifiers
        cls.annotation = annotation

    def equation(self, scope: _Scope, tokens: Tokens) -> int:
        """Read an equation or statement, or the head of a branch or loop. Gives the tokens taken."""
        word = tokens[0].text
        if word in ("for", "while"):
            scope.loops += 1
            return min(index_of(tokens, ("loop",)) + 1, len(tokens))
        if word in ("if", "elseif", "when", "elsewhen"):
            then = _own_then(tokens)
            if word == "if":
                scope.branches.append([])
            if word in ("if", "elseif") and scope.branches:
                scope.branches[-1].append(tokens[1:then])
            return min(then + 1, len(tokens))
        if word == "connect" and text_at(tokens, 1) == "(":
            conditions = [condition for branches in scope.branches for condition in branches]
            annotation = self.clauses(tokens)[3]
            scope.cls.elements.append(
                Connect(*self.extent(tokens), tokens[1], conditions, scope.loops > 0, annotation)
            )
        return 1 if word == "else" else len(tokens)

    def declare(self, cls: ClassText, tokens: Tokens, public: bool) -> None:
        found: list[Element]
        if tokens[0].text == "import":
            found = [Import(*self.extent(tokens), alias, name) for alias, name in _imported(tokens[1:])]
        elif tokens[0].text == "extends":
            found = [Extends(*self.reference(tokens[1:]))] if tokens[1:] else []
        elif tokens[0].text == "constrainedby":  # after the `end` of a replaceable class
            found = [*self.clauses(tokens)[1]]
        else:
            found = list(self.components(tokens, public))
        cls.elements += found
        self.find_redeclared(cls, found)

    def components(self, tokens: Tokens, public: bool) -> Iterator[Element]:
        first = _after_prefixes(tokens, 0)
        prefixes = frozenset(token.text for token in tokens[:first])
        parts, after = dotted_name(tokens, first)
        shared = _subscripts(tokens, after)
        for declaration in split(tokens[after + (shared is not None) :]) if parts else ():
            own, constraints, description, annotation = self.clauses(declaration)
            if not own or not own[0].is_word:
                continue
            subscripts, condition = _subscripts(own, 1), _condition(own)
            yield Component(
                *self.extent(declaration),
                name=own[0].text,
                type=self.file.written(tokens[first:after]),
                prefixes=prefixes,
                public=public,
                subscripts=subscripts or shared,
                modification=modification(self.file, own[1 + (subscripts is not None) : condition]),
                condition=own[condition + 1 :],
                description=description,
                annotation=annotation,
            )
            yield from constraints

    def find_redeclared(self, cls: ClassText, elements: list[Element]) -> None:
        """Add to `cls` what is declared in the modifications of these elements, at any depth."""
        waiting = [one.modification for one in _modifiable(elements)] if self.may_redeclare else []
        for given in waiting:
            for modifier in given.modifiers:
                tokens, keyword = modifier.tokens, _after_prefixes(modifier.tokens, 0)
                found: list[Element] = []
                if modifier.parts:
                    waiting.append(modifier.modification)
                elif text_at(tokens, keyword) not in _KINDS:
                    found += self.components(tokens, True)
                elif text_at(tokens, keyword + 2) == "=":
                    found += self.short_class(cls, tokens)
                cls.redeclared += found
                waiting += [one.modification for one in _modifiable(found)]

    def clauses(self, tokens: Tokens) -> tuple[Tokens, list[Constraint], str, Modification]:
        """A declaration proper, its constraint, its description and its annotation."""
        cut = index_of(tokens, ("constrainedby",))
        bodies, description, annotation = [], "", Modification(self.file)
        for clause in filter(None, (tokens[:cut], tokens[cut:])):
            mark = index_of(clause, ("annotation",))
            body, strings = split_description(clause[:mark])
            bodies.append(body)
            description = description or string_of(strings)
            if mark < len(clause):
                annotation = modification(self.file, clause[mark + 1 :])
        constraint = bodies[-1][1:] if cut < len(tokens) else ()
        constraints = [Constraint(*self.reference(constraint))] if constraint else []
        return bodies[0] if cut else (), constraints, description, annotation

    def extent(self, tokens: Tokens) -> tuple[SourceFile, int, int]:
        return self.file, tokens[0].start, tokens[-1].end

    def reference(self, tokens: Tokens) -> tuple[SourceFile, int, int, str, Modification]:
        """The place, name and modification of `A.B[n](...)`."""
        after = dotted_name(tokens)[1]
        given = modification(self.file, tokens[after + (text_at(tokens, after) == "[") :])
        return *self.extent(tokens), self.file.written(tokens[:after]), given


def _modifiable(elements: list[Element]) -> Iterator[Component | Extends | Constraint]:
    """Those of the elements that have a modification. A short class has it on its base."""
    for element in elements:
        for one in element.elements if isinstance(element, ClassText) and element.short else [element]:
            if isinstance(one, Component | Extends | Constraint):
                yield one


def _after_prefixes(tokens: Tokens, position: int) -> int:
    """`operator` is a prefix of a record or function, and otherwise a kind of class."""
    while (word := text_at(tokens, position)) in _PREFIXES:
        if word == "operator" and text_at(tokens, position + 1) not in _KINDS:
            break
        position += 1
    return position


def _subscripts(tokens: Tokens, position: int) -> Token | None:
    return tokens[position] if text_at(tokens, position) == "[" else None


def _condition(declaration: Tokens) -> int:
    """Where the `if` of a conditional component stands. Unlike that of a value, it follows an operand."""
    for position in range(1, len(declaration)):
        before = declaration[position - 1].text
        if declaration[position].text == "if" and before not in ("=", ":=", "if", "then", "else", "elseif"):
            return position
    return len(declaration)


def _own_then(tokens: Tokens) -> int:
    """The position of the `then` of a branch, whose condition may be an if-expression."""
    unanswered = 1
    for position in range(1, len(tokens)):
        unanswered += (tokens[position].text in ("if", "elseif")) - (tokens[position].text == "then")
        if not unanswered:
            return position
    return len(tokens)


def _imported(tokens: Tokens) -> list[tuple[str, str]]:
    """The aliases and names of `A = B.C`, `B.C`, `B.*` or `B.{C, D}`."""
    renamed = text_at(tokens, 1) == "="
    parts, after = dotted_name(tokens, 2 * renamed)
    name = ".".join(parts)
    if text_at(tokens, after + 1) == "{":
        return [(one.text, f"{name}.{one.text}") for one in tokens[after + 1].inner if one.is_word]
    if text_at(tokens, after) in (".*", "."):
        return [("*", name)]
    return [(tokens[0].text if renamed else parts[-1], name)] if parts else []
