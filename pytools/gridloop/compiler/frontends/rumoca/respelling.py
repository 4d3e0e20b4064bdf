"""Legal Modelica that rumoca 0.10.2 misreads, spelt another way with the same meaning and line numbers.

- It drops a dotted modifier, `a(b.c = 1)`, without a word, but reads `a(b(c = 1))`.
- It splits the modifier of an array of components only where that is a literal, a reference or a
  comprehension. With `fill(k, n)` it takes the default of `k`, at times that of another `k`.
- It replaces the value in `a(k = k)` by that of a modifier of the outer `k`, so that `a.k` no longer follows
  `k`. Brackets stop that.
- It refuses a delay time whose default is 0, but not one with `NO_TIME` added.
- It drops the modifiers of a record in a function, `output Pair r(p = 1)`, but not `r.p := 1`.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from gridloop.compiler.frontends.rumoca.instances import own_tokens
from gridloop.modelica_text.elements import Component, Constraint, Extends, Modification, Modifier
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import SourceFile
from gridloop.modelica_text.tokens import (
    Token,
    Tokens,
    arguments,
    dotted_name,
    positions,
    split,
    text_at,
    walk,
)

NO_TIME = 1e-300
ATTRIBUTES = frozenset(
    ("start", "fixed", "min", "max", "nominal", "unit", "displayUnit", "quantity", "stateSelect", "unbounded")
)

Edit = tuple[int, int, str]  # the offsets of a piece of text, and what replaces it
_Modifiable = Component | Extends | Constraint


@dataclass
class ModifierTree:
    """`inner` is keyed by prefixes and name; `verbatim` holds redeclarations."""

    inner: dict[tuple[str, str], "ModifierTree"] = field(default_factory=dict)
    verbatim: list[str] = field(default_factory=list)
    value: str | None = None
    final: bool = False

    def text(self) -> str:
        for each, name in list(self.inner):
            # rumoca takes a name only once, but takes `a(each b = 1)` for `each a(b = 1)`.
            if each and ("", name) in self.inner and self.inner[each, name].value is None:
                shared, other = self.inner.pop((each, name)), self.inner["", name]
                other.inner |= {(each, inner): one for (_, inner), one in shared.inner.items()}
                other.verbatim += shared.verbatim
        named = (
            f"{each}{'final ' * one.final}{name}{one.text()}" for (each, name), one in self.inner.items()
        )
        listed = ", ".join([*named, *self.verbatim])
        return (f"({listed})" if listed else "") + ("" if self.value is None else f" ={self.value}")


def _modified_elements(file: SourceFile) -> Iterator[tuple[_Modifiable, Token]]:
    """Each element that has modifiers, redeclared ones too, with the brackets around those."""
    for cls in classes(file):
        # rumoca knows a plain constructor only by its very spelling.
        is_kept = cls.kind == "function" and (cls.short or "'constructor'" in cls.name)
        own = [] if is_kept else cls.elements
        for element in (*own, *cls.redeclared):
            if isinstance(element, _Modifiable) and element.modification.brackets:
                yield element, element.modification.brackets


class _Speller:
    def __init__(self, file: SourceFile) -> None:
        self.file, self.text = file, file.text
        self.elements = sorted(_modified_elements(file), key=lambda found: found[1].start)
        self.starts = [brackets.start for _, brackets in self.elements]
        self.changed = False

    def span(self, start: int, end: int) -> str:
        """The text from `start` to `end`, with its modifications respelt."""
        pieces, done = [], start
        for element, brackets in self.elements[
            bisect_left(self.starts, start) : bisect_left(self.starts, end)
        ]:
            if brackets.start < done:  # a redeclaration inside the last one
                continue
            outer, self.changed, done = self.changed, False, brackets.end
            modifier = ModifierTree()
            self.read(modifier, element.modification, self.size(element), True)
            if self.changed:
                text = modifier.text()
                lost = self.text.count("\n", brackets.start, brackets.end) - text.count("\n")
                pieces += [self.text[start : brackets.start], text, "\n" * lost]
                start = brackets.end
            self.changed |= outer
        return "".join(pieces) + self.text[start:end]

    def size(self, element: _Modifiable) -> str:
        """Of a vector whose size is given; empty for anything else."""
        subscripts = None if isinstance(element, Constraint) else element.subscripts
        if not subscripts or any(token.text in (",", ":") for token in walk(subscripts.inner)):
            return ""
        return self.file.written(subscripts.inner)

    def read(self, into: ModifierTree, modification: Modification, size: str, outermost: bool) -> None:
        """`size` is that of the array of components over which the values are still to be split."""
        for given in modification.modifiers:
            if not given.parts:
                into.verbatim.append(self.span(given.start, given.end))
                continue
            self.changed |= len(given.parts) > 1
            each = "each " * ("each" in given.prefixes)
            modifier, shared = into, "" if each else size
            for depth, name in enumerate(given.parts):
                modifier = modifier.inner.setdefault(("" if depth else each, name), ModifierTree())
            modifier.final |= "final" in given.prefixes
            self.read(modifier, given.modification, shared, False)
            if equals := given.modification.equals:
                if modifier.value is not None:  # given twice, which rumoca reports
                    into.verbatim.append(f"{given.parts[0]} ={modifier.value}")
                is_attribute = outermost and given.parts[0] in ATTRIBUTES
                is_nested = not outermost or len(given.parts) > 1
                may_be_split = (is_nested or bool(shared)) and given.parts[-1] not in ATTRIBUTES
                modifier.value = self.value(given, equals.end, "" if is_attribute else shared, may_be_split)

    def value(self, given: Modifier, start: int, size: str, may_be_split: bool) -> str:
        end = given.description[0].start if given.description else given.end
        tokens, text = given.modification.value, self.text[start:end]
        if may_be_split and (unfilled := self.unfilled(tokens)) != self.file.written(tokens):
            self.changed = True
            return f" {unfilled}{self.text[end : given.end]}"
        passed_on = [token.text for token in tokens] == [given.parts[-1]]
        if passed_on and given.parts[-1] not in ATTRIBUTES:
            text, self.changed = f" ({text})", True
        if size and (passed_on or not _is_split_by_rumoca(tokens)):
            text, self.changed = f" {{({text})[gridloop_i] for gridloop_i in 1:({size})}}", True
        return text + self.text[end : given.end]

    def unfilled(self, value: Tokens) -> str:
        """The value, with a comprehension in place of a `fill` of something named."""
        texts, text = [token.text for token in value], self.file.written(value)
        if not any(token.text == "fill" for token in walk(value)):
            return text
        if texts == ["{"] and all(token.text != "for" for token in value[0].inner):
            items = [(self.unfilled(one), self.file.written(one)) for one in split(value[0].inner)]
            return "{" + ", ".join(new for new, _ in items) + "}" if any(a != b for a, b in items) else text
        if texts == ["fill", "("]:
            element, *sizes = split(value[1].inner)
            if any(token.is_word and token.text not in ("true", "false") for token in walk(element)):
                text = self.unfilled(element)
                for size in reversed(sizes):
                    text = f"{{{text} for gridloop_f{size[0].start} in 1:({self.file.written(size)})}}"
        return text


def _is_split_by_rumoca(value: Tokens) -> bool:
    """A string, an array in braces, a reference, or `fill`, `zeros` or `ones` of simple arguments."""
    texts = [token.text for token in value]
    if all(token.is_string for token in value) or texts == ["{"]:
        return True
    if texts[0] in ("fill", "zeros", "ones") and texts[1:] == ["("]:
        return all(token.text != "(" for token in walk(value[1].inner))
    parts, after = dotted_name(value)
    return bool(parts) and texts[after:] in ([], ["["])


def _is_modifier(argument: Tokens) -> bool:
    """Whether it is `name = ...` or `name(other = ...)`, as where a component is called `delay`."""
    words = [token for token in argument if token.text not in ("each", "final")]
    return text_at(words, 1) == "=" or (text_at(words, 1) == "(" and text_at(words[1].inner, 1) == "=")


def edited(file: SourceFile, edits: Iterable[Edit]) -> SourceFile:
    """The file with these edits, each followed by the line ends that it replaces."""
    pieces, done = [], 0
    for start, end, text in sorted(edits, key=lambda edit: edit[:2]):
        pieces += [file.text[done:start], text, "\n" * file.text.count("\n", start, end)]
        done = end
    return SourceFile(file.path, "".join(pieces) + file.text[done:], file.words) if pieces else file


def _positive_delays(file: SourceFile) -> Iterator[Edit]:
    for run, position in positions(file.tokens) if "delay" in file.words else ():
        if (
            run[position].text == "("
            and text_at(run, position - 1) == "delay"
            and text_at(run, position - 2) != "."
        ):
            for argument, start, end in list(arguments(run[position]))[1:]:
                if not _is_modifier(argument):
                    yield from [(start, start, "("), (end, end, f") + {NO_TIME}")]


def _assigned_fields(file: SourceFile) -> Iterator[Edit]:
    def fields(name: str, modification: Modification) -> Iterator[str]:
        for one in modification.modifiers:
            if one.parts and one.parts[-1] not in ATTRIBUTES and "each" not in one.prefixes:
                if one.modification.value:
                    yield f" {name}.{one.name} := {one.modification.text};"
                yield from fields(f"{name}.{one.name}", one.modification)

    for cls in classes(file) if "function" in file.words else ():
        if cls.kind == "function" and not cls.short and "'constructor'" not in cls.name:
            own = [
                one for one in cls.components if "input" not in one.prefixes and not one.modification.value
            ]
            if text := "".join(statement for one in own for statement in fields(one.name, one.modification)):
                body = next((token for token in own_tokens(cls) if token.text == "algorithm"), None)
                at = body.end if body else cls.tokens[-3].start
                yield at, at, text if body else f"algorithm{text} "


def respelt(file: SourceFile) -> str:
    """The file's text as rumoca should read it. One that holds no class is taken for a class's elements."""
    if not classes(file):
        opening = "model M "
        whole = SourceFile(file.path, opening + file.text, file.words)
        return respelt(whole).removeprefix(opening)
    for respelling in (_positive_delays, _assigned_fields):
        file = edited(file, respelling(file))
    return _Speller(file).span(0, len(file.text))


def inherited_modifiers(file: SourceFile) -> Iterator[tuple[str, int]]:
    """The names that `extends` clauses modify, with their positions. rumoca ignores unknown ones."""

    def names(modification: Modification) -> Iterator[tuple[str, int]]:
        for given in modification.modifiers:
            yield from ((name, given.tokens[len(given.prefixes)].start) for name in given.parts)
            yield from names(given.modification)

    bases = (base for cls in classes(file) if not cls.short for base in cls.bases)
    for base in sorted(bases, key=lambda base: base.start):
        yield from names(base.modification)


def declared_words(file: SourceFile) -> set[str]:
    """The words outside all brackets, among which are all the names that the file declares."""
    return {token.text for token in file.tokens if token.is_word}
