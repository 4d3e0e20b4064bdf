"""The text of a specialised class while it is written, with the places that its lines come from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from gridloop.compiler.frontends.rumoca.instances import Instance, Member, Setting, own_tokens
from gridloop.compiler.frontends.rumoca.respelling import ModifierTree
from gridloop.modelica_text.elements import ClassText
from gridloop.modelica_text.source_file import SourceFile, shown
from gridloop.modelica_text.tokens import Token, Tokens, text_at

PASSED = "gridloop_passed"  # a parameter that only carries a value inwards, and is replaced by it
_MARK = "\0"  # which no source holds


@dataclass(eq=False)
class Draft:
    """The class of the component `member` of `parent`; or, without those, a function, record or constant.

    It has `changed` if rumoca cannot be trusted with the original. `modifiers` are those of its components,
    `exposed` the protected ones that are modified from outside, and `arguments` the modifiers that each call
    must pass.
    """

    instance: Instance
    parent: "Draft | None" = None
    member: Member | None = None
    changed: bool = False
    modifiers: dict[Member, ModifierTree] = field(default_factory=dict)
    types: dict[Member, str] = field(default_factory=dict)
    added: list[str] = field(default_factory=list)
    exposed: set[Member] = field(default_factory=set)
    arguments: dict[Member, Setting] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        text = self.instance.scopes[0].text if self.instance.scopes else None
        return text.kind if text else "package"

    def outwards(self) -> Iterator["Draft"]:
        draft: Draft | None = self
        while draft:
            yield draft
            draft = draft.parent

    def path(self, member: Member, home: "Draft | None" = None) -> list[tuple["Draft", Member]]:
        """The components that lead from `home` to a member of this class, each with the class that has it."""
        above = (
            self.parent.path(self.member, home) if self is not home and self.parent and self.member else []
        )
        return [*above, (self, member)]


def mark(file: SourceFile, offset: int) -> str:
    """Begins a line that comes from this place."""
    return f"\n{_MARK}{file.path}:{file.line(offset)}{_MARK}"


def unmarked(text: str) -> tuple[str, tuple[str, ...]]:
    """The text without its marks, and the place of each of its lines."""
    pieces = text.split(f"\n{_MARK}")[1:]
    lines, places = [], []
    for piece in pieces:
        place, _, rest = piece.partition(_MARK)
        name, _, first = place.rpartition(":")
        lines.append(rest)
        places += [f"{shown(Path(name))}:{int(first) + k}" for k in range(rest.count("\n") + 1)]
    return "\n".join(lines) + "\n", tuple(places)


def sections(text: ClassText) -> Iterator[Tokens]:
    """Its equation, algorithm and external sections, with their keywords, without the class's annotation."""
    tokens = own_tokens(text)
    section: list[Token] | None = None
    for at, token in enumerate(tokens):
        word, before = token.text, text_at(tokens, at - 1)
        if word in ("equation", "algorithm", "external", "public", "protected") or (
            word == "annotation" and before in (";", "equation", "algorithm")
        ):
            if section:
                yield section[: len(section) - (before == "initial")]
            begins = word in ("equation", "algorithm", "external")
            section = list(tokens[at - (before == "initial") : at + 1]) if begins else None
        elif section:
            section.append(token)
    if section:
        yield section
