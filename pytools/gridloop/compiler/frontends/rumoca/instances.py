"""What names mean in each instance, and which modifiers reach it: chapters 5 and 7 of the specification.

Nothing is evaluated, so an array of components is one instance, and a conditional component is always there.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from gridloop.modelica_text.elements import ClassText, Component, Constraint, Element, Extends, Modification
from gridloop.modelica_text.outline import classes, within
from gridloop.modelica_text.source_file import SourceFile
from gridloop.modelica_text.tokens import Token, Tokens, dotted_name, text_at, tokenize

CAUSALITIES = ("input", "output")
_PREFIXES = (
    ("final",),
    ("inner", "outer"),
    ("flow", "stream"),
    ("discrete", "parameter", "constant"),
    CAUSALITIES,
)


@dataclass(frozen=True, eq=False)
class Declaration:
    element: Component | ClassText
    constraint: Constraint | None
    scope: "Scope"
    in_modifier: bool = False


@dataclass(frozen=True, eq=False)
class Setting:
    """One modifier, on its way to the element that it modifies.

    `path` has the names still ahead, and `passed` the components behind, both with whether `each` was given.
    One that comes with a class has an `anchor`: the instance where that class is used. It is `overridden`
    where a value for a whole record takes precedence.
    """

    path: tuple[tuple[str, bool], ...]
    scope: "Scope"
    file: SourceFile
    start: int
    value: Tokens = ()
    redeclared: Declaration | None = None
    final: bool = False
    passed: tuple[tuple["Member", bool], ...] = ()
    anchor: "Instance | None" = None
    overridden: bool = False

    @property
    def place(self) -> str:
        return self.file.place(self.start)

    def entering(self, member: "Member") -> "Setting":
        return replace(self, passed=(*self.passed, (member, self.path[0][1])))


@lru_cache(maxsize=4096)
def _redeclared(file: SourceFile) -> dict[int, Element]:
    return {one.start: one for cls in classes(file) for one in cls.redeclared}


def _settings(
    given: Modification, scope: "Scope", path: tuple[tuple[str, bool], ...] = ()
) -> Iterator[Setting]:
    file = given.file
    if given.value:
        yield Setting(path, scope, file, given.value[0].start, given.value)
    for one in given.modifiers:
        start = one.tokens[0].start
        if one.parts:
            inner = (
                *path,
                (one.parts[0], "each" in one.prefixes),
                *((part, False) for part in one.parts[1:]),
            )
            if "final" in one.prefixes:
                yield Setting(inner, scope, file, start, final=True)
            yield from _settings(one.modification, scope, inner)
            continue
        found = [_redeclared(file)[token.start] for token in one.tokens if token.start in _redeclared(file)]
        for declared in _declarations(found, scope, in_modifier=True):
            step = _own_name(declared.element), "each" in declared.element.prefixes
            yield Setting((*path, step), scope, file, start, redeclared=declared)


def _declarations(
    elements: Sequence[Element], scope: "Scope", in_modifier: bool = False
) -> list[Declaration]:
    return [
        Declaration(one, following if isinstance(following, Constraint) else None, scope, in_modifier)
        for one, following in zip(elements, [*elements[1:], None], strict=False)
        if isinstance(one, Component | ClassText)
    ]


@lru_cache(maxsize=4096)
def _parts(name: str) -> tuple[str, ...]:
    return tuple(dotted_name(tokenize(name))[0]) or ("",)


def _own_name(element: Component | ClassText) -> str:
    return element.name.rpartition(".")[2]


@lru_cache(maxsize=4096)
def own_tokens(text: ClassText) -> list[Token]:
    """Those of a long class, without its local classes and its `end`."""
    local = [one for one in text.elements if isinstance(one, ClassText)][::-1]
    found = []
    for token in text.tokens[:-3]:
        while local and local[-1].end <= token.start:
            local.pop()
        if not local or token.start < local[-1].start:
            found.append(token)
    return found


def _is_public(text: ClassText, element: Element) -> bool:
    if isinstance(element, Component):
        return element.public
    before = (token.text for token in reversed(own_tokens(text)) if token.start < element.start)
    return next((word for word in before if word in ("public", "protected")), "public") == "public"


@dataclass(eq=False)
class Member:
    """A component or a class of an instance. `incoming` are the modifiers of it, the outermost first."""

    declared: Declaration
    incoming: list[Setting] = field(default_factory=list)
    public: bool = True
    _instance: "Instance | None" = None

    @property
    def name(self) -> str:
        return _own_name(self.declared.element)

    @property
    def owner(self) -> "Instance":
        return self.declared.scope.instance

    @cached_property
    def redeclarations(self) -> list[Setting]:
        return [one for one in self.incoming if one.redeclared and not one.path]

    @cached_property
    def declarations(self) -> list[Declaration]:
        """The one that holds, then those that it replaced."""
        return [*(one.redeclared for one in self.redeclarations if one.redeclared), self.declared]

    @property
    def element(self) -> Component | ClassText:
        return self.declarations[0].element

    @property
    def is_class(self) -> bool:
        return isinstance(self.element, ClassText)

    @cached_property
    def prefixes(self) -> list[str]:
        """A redeclaration inherits those that it does not give."""
        found = []
        for group in _PREFIXES:
            given = ([word for word in group if word in one.element.prefixes] for one in self.declarations)
            found += next(filter(None, given), [])
        return found

    @property
    def is_modified(self) -> bool:
        """Whether it is more than its declaration says, which its full name would refer to."""
        return bool(
            self.incoming or (self.declared.constraint and self.declared.constraint.modification.brackets)
        )

    @cached_property
    def is_scalar(self) -> bool:
        """Whether its class has attributes in place of components."""
        if not self.lineage or self.lineage[-1].text.short:
            return True
        return bool(self.instance.foreign) and not self.instance.components

    @cached_property
    def settings(self) -> list[Setting]:
        """All that modifies it, the strongest first. A declaration that is replaced leaves only the modifiers
        of its constraining type, which the first one is itself unless it names another."""
        found = []
        first = Setting((), self.declared.scope, self.declared.element.file, 0, redeclared=self.declared)
        for one in (*self.incoming, first):
            declared = None if one.path else one.redeclared
            if not declared:
                found.append(one)
                continue
            given: list[Component | Extends | Constraint] = []
            if declared is self.declarations[0] or (one is first and not declared.constraint):
                element = declared.element
                given += [element] if isinstance(element, Component) else element.bases * element.short
            given += [declared.constraint] if declared.constraint else []
            found += [
                replace(inner, passed=one.passed, anchor=one.anchor)
                for modified in given
                for inner in _settings(modified.modification, declared.scope)
            ]
        return [replace(one, passed=()) for one in found] if self.is_class else found

    @cached_property
    def lineage(self) -> list["Member"]:
        """Its class, and the base of each short class in turn. Empty for a `Real` and the like."""
        element, scope = self.element, self.declarations[0].scope
        if isinstance(element, Component):
            found = scope.find_class(element.type)
            return found.lineage if found else []
        base = scope.find_class(element.bases[0].name) if element.short and element.bases else None
        return [self, *(base.lineage if base else ())]

    @property
    def instance(self) -> "Instance":
        """A component's own; or that of a class, in which its constants and local classes are found."""
        if self._instance is None:
            self._instance = Instance()  # before it is filled, as a package may extend a class of its own
            if self.lineage:
                self._instance.settings = self._inner_settings(self._instance)
                self._instance.inherit(self.lineage[-1], self._instance.settings)
        return self._instance

    def _inner_settings(self, instance: "Instance") -> list[Setting]:
        found, overridden = [], False
        for one in () if self.is_class else self.settings:
            overridden |= bool(one.value and not one.path)
            if one.path:
                found.append(replace(one.entering(self), overridden=overridden or one.overridden))
        is_record = self.lineage[-1].text.kind == "record" and not self.is_class
        given = self.class_settings(self.lineage, self.owner if is_record else instance)
        return found + [replace(one, overridden=overridden) for one in given]

    def class_settings(self, lineage: Iterable["Member"], anchor: "Instance") -> list[Setting]:
        """The modifiers that these classes of its lineage bring along."""
        return [
            replace(one.entering(self) if cls.dimensions else one, anchor=anchor)
            for cls in lineage
            for one in cls.settings
            if one.path
        ]

    @property
    def text(self) -> ClassText:
        assert isinstance(self.element, ClassText)
        return self.element

    @cached_property
    def dimensions(self) -> list[tuple[Token, Declaration]]:
        """The brackets of its sizes, without those of its class. A redeclaration may leave them out."""
        for one in self.declarations:
            element = one.element
            if isinstance(element, ClassText):
                found = [base.subscripts for base in element.bases if base.subscripts]
            else:
                found = [element.subscripts] if element.subscripts else []
                found += _sizes_of_type(element, one.scope) if found and not one.in_modifier else ()
            if found:
                return [(brackets, one) for brackets in found]
        return []


def _sizes_of_type(component: Component, scope: "Scope") -> list[Token]:
    """The `[2]` of `Real[2] x[3]`."""
    before = [token for token in scope.text.tokens if token.start < component.start] if scope.text else []
    first = max((at for at, token in enumerate(before) if token.text == ";"), default=0)
    return [
        token
        for at, token in enumerate(before[first:], first)
        if token.text == "["
        and token is not component.subscripts
        and (at + 1 == len(before) or (before[at + 1].is_word and before[at + 1].text != "annotation"))
        and component.type.endswith(before[at - 1].text)
    ][:1]


@dataclass(eq=False)
class Instance:
    """`scopes` are its class and all that this inherits. `foreign` are the bases that are built in or
    missing."""

    members: dict[str, Member] = field(default_factory=dict)
    scopes: list["Scope"] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    foreign: list[str] = field(default_factory=list)
    inherits_modified: bool = False

    @property
    def components(self) -> list[Member]:
        return [one for one in self.members.values() if not one.is_class]

    def inherit(self, cls: Member, settings: list[Setting], public: bool = True) -> set[str]:
        """Add the members of a class that is no short one, and give their names."""
        text, enclosing = cls.text, cls.declarations[0].scope
        if text.short:
            self.foreign += [base.name for base in text.bases] or ["enumeration"]
            return set()
        scope = Scope(text, enclosing, self, enclosing.files)
        self.scopes.append(scope)
        declarations = _declarations(text.elements, scope)
        own = {one.element: one for one in declarations if "redeclare" not in one.element.prefixes}
        redeclared = [
            Setting(((_own_name(one.element), False),), scope, text.file, one.element.start, redeclared=one)
            for one in declarations
            if one.element not in own
        ]

        def add(declared: Declaration, is_public: bool) -> None:
            name = _own_name(declared.element)
            incoming = [replace(one, path=one.path[1:]) for one in settings if one.path[0][0] == name]
            self.members.setdefault(name, Member(declared, incoming, public and is_public))
            scope.names.add(name)

        for element in own:
            if isinstance(element, ClassText):
                add(own[element], _is_public(text, element))
        for element in scope.files.get(text.name, ()):
            add(Declaration(element, None, scope), True)
        bases = {base: _replaced(cls, base) or scope.find_class(base.name) for base in text.bases}
        for one in text.elements:
            if isinstance(one, Component) and one in own:
                add(own[one], one.public)
            elif isinstance(one, Extends) and (base := bases[one]):
                given = [*_settings(one.modification, scope)]
                brought = base.class_settings(base.lineage, self)
                self.settings = [*self.settings, *given, *brought]
                self.inherits_modified |= bool(brought) or any(link.incoming for link in base.lineage)
                inner = [*settings, *redeclared, *given, *brought]
                scope.names |= self.inherit(base.lineage[-1], inner, public and _is_public(text, one))
            elif isinstance(one, Extends):
                self.foreign.append(one.name)
        return scope.names


def _replaced(cls: Member, base: Extends) -> Member | None:
    """The base of `redeclare model extends A`, which is the `A` that it replaces."""
    text = cls.text
    keyword = len(text.prefixes) + 1
    if text_at(text.tokens, keyword) == "extends" and base is text.bases[0] and cls.redeclarations:
        return Member(cls.declared, cls.redeclarations[1:])
    return None


@dataclass(eq=False)
class Scope:
    """The text of a class, as part of an instance. The outermost scope has no text.

    `files` has the classes with a file of their own, by the name of their package.
    """

    text: ClassText | None
    enclosing: "Scope | None"
    instance: Instance
    files: dict[str, list[ClassText]]
    names: set[str] = field(default_factory=set)

    @property
    def outermost(self) -> "Scope":
        return self.enclosing.outermost if self.enclosing else self

    def find(self, name: str) -> Member | None:
        """What an identifier means here; None for what is built in or missing."""
        if name in self.names:
            return self.instance.members[name]
        if not self.text or not self.enclosing:
            return None
        for one in self._imports.get(name, ()):
            return self.find_class(f".{one}")
        for one in self._imports.get("*", ()):
            if found := self.find_class(f".{one}.{name}"):
                return found
        return None if "encapsulated" in self.text.prefixes else self.enclosing.find(name)

    @cached_property
    def _imports(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for one in self.text.imports if self.text else ():
            found.setdefault(one.alias, []).append(one.name)
        return found

    def find_class(self, name: str) -> Member | None:
        """The class, or constant, of a dotted name."""
        first, *rest = _parts(name)
        found = (self.outermost if name.startswith(".") else self).find(first)
        for part in rest:
            found = found.instance.members.get(part) if found else None
        return found


def top_level(files: Iterable[SourceFile]) -> Scope:
    """The scope of the classes that lie in no package."""
    scope = Scope(None, None, Instance(), {})
    for file in files:
        inner = {one for cls in classes(file) for one in (*cls.elements, *cls.redeclared)}
        scope.files.setdefault(within(file), []).extend(one for one in classes(file) if one not in inner)
    scope.instance.members = {one.name: Member(Declaration(one, None, scope)) for one in scope.files[""]}
    scope.names = set(scope.instance.members)
    return scope
