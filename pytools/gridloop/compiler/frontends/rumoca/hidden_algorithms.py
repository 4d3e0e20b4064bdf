"""Algorithm sections carried past rumoca's analysis, which refuses reassignments and most loops.

A section becomes one equation, in which rumoca only resolves the names. `size({...}, 1)` takes
operands of any type and is never folded, so it serves as the brackets of a tree: a statement is its kind, its
line and its operands. An iterator becomes a variable for the time being.
"""

from collections.abc import Iterator
from dataclasses import replace

from gridloop.compiler.frontends.rumoca.drafts import sections
from gridloop.compiler.frontends.rumoca.respelling import Edit
from gridloop.compiler.model import flat
from gridloop.errors import UnsupportedError
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import SourceFile
from gridloop.modelica_text.tokens import Tokens, index_of, lexemes, split, text_at

_MARKS = (1.25e-299, 1.5e-299)  # the left side for an algorithm, and for an initial one
_ITERATOR = "gridloop_iterator"
_KINDS = ("block", ":=", "if", "when", "for", "while", "break", "assert", "terminate", "reinit")
_ENDS = ("", "end", "else", "elseif", "elsewhen")


class _Unreadable(Exception):
    """A statement of another kind, which leaves its section as it is."""


def _tree(*operands: str) -> str:
    return f"size({{{', '.join(operands)}}}, 1)"


class _Hider:
    def __init__(self, file: SourceFile, tokens: Tokens) -> None:
        self.file, self.tokens, self.at = file, tokens, index_of(tokens, ("algorithm",)) + 1
        self.iterators: dict[str, str] = {}
        self.declarations: list[str] = []

    def until(self, word: str) -> Tokens:
        """The tokens before `word`, which is taken too. Each if-expression has a `then` of its own."""
        start, unanswered = self.at, 0
        while (found := text_at(self.tokens, self.at)) != word or (unanswered and word == "then"):
            if not found:
                raise _Unreadable
            unanswered += (found in ("if", "elseif")) - (found == "then")
            self.at += 1
        self.at += 1
        return self.tokens[start : self.at - 1]

    def operand(self, tokens: Tokens) -> str:
        while len(tokens) > 1 and (tokens[-1].is_string and tokens[-2].text not in ("+", "else")):
            tokens = tokens[:-1]
        text = self.file.written(tokens[: index_of(tokens, ("annotation",))])
        words = ["", *lexemes(text), ""]
        return _tree(
            " ".join(
                word if before == "." or after == "=" else self.iterators.get(word, word)
                for before, word, after in zip(words, words[1:], words[2:], strict=False)
            )
        )

    def loop(self, iterators: list[Tokens]) -> list[str]:
        """The operands of a for-loop: its iterator, the bounds of its range, and its body."""
        first, outer = iterators[0], self.iterators
        if text_at(first, 1) != "in":
            raise _Unreadable
        name, values = f"{_ITERATOR}{first[0].start}", _tree(*map(self.operand, split(first[2:], ":")))
        self.declarations.append(f"protected Integer {name}; ")
        self.iterators = outer | {first[0].text: name}
        body = (
            _tree(str(_KINDS.index("for")), "0", *self.loop(iterators[1:])) if iterators[1:] else self.block()
        )
        self.iterators = outer
        return [_tree(name), values, body]

    def block(self) -> str:
        statements = []
        while text_at(self.tokens, self.at) not in _ENDS:
            line = self.file.text.count("\n", self.tokens[0].start, self.tokens[self.at].start)
            kind, operands = self.statement()
            statements.append(_tree(str(_KINDS.index(kind)), str(line), *operands))
        return _tree("0", "0", *statements)

    def statement(self) -> tuple[str, list[str]]:
        word, operands = self.tokens[self.at].text, []
        if word in ("if", "when"):
            while (branch := text_at(self.tokens, self.at)) not in ("end", ""):
                self.at += 1
                operands += [
                    _tree("true") if branch == "else" else self.operand(self.until("then")),
                    self.block(),
                ]
        elif word == "while":
            self.at += 1
            operands = [self.operand(self.until("loop")), self.block()]
        elif word == "for":
            operands = self.loop(split(self.until("loop")[1:]))
        rest = self.until(";")
        if operands or word == "break":
            return word, operands
        if word in ("assert", "terminate", "reinit") and text_at(rest, 1) == "(":
            return word, [self.operand(one) for one in split(rest[1].inner)]
        if word == "(" or len(sides := split(rest, ":=")) != 2:
            raise _Unreadable
        return ":=", [self.operand(one) for one in sides]


def hidden(file: SourceFile) -> Iterator[Edit]:
    """The edits that hide the algorithms of the file's models and blocks."""
    for cls in classes(file) if "algorithm" in file.words else ():
        for section in sections(cls) if cls.kind != "function" and not cls.short else ():
            if "algorithm" in (section[0].text, text_at(section, 1)):
                hider = _Hider(file, section)
                try:
                    tree = hider.block()
                except _Unreadable:
                    continue
                equation = f"equation {_MARKS[section[0].text == 'initial']} = {tree};"
                yield section[0].start, section[-1].end, "".join(hider.declarations) + equation


def restored(model: flat.Model) -> flat.Model:
    """The model with its hidden algorithms as algorithms."""
    running, initial = (replace(one, algorithms=[*one.algorithms]) for one in (model.running, model.initial))
    equations = []
    for one in running.equations:
        if isinstance(one.left, float) and one.left in _MARKS:
            section = initial if _MARKS.index(one.left) else running
            section.algorithms.append(flat.Algorithm(_statements(one.right, one.place)))
        else:
            equations.append(one)
    variables = {name: one for name, one in model.variables.items() if _ITERATOR not in name}
    return replace(model, variables=variables, running=replace(running, equations=equations), initial=initial)


def _lost(place: str) -> UnsupportedError:
    return UnsupportedError(f"{place}: this algorithm section is not supported by the embedded compiler.")


def _operands(tree: flat.Expression, place: str) -> tuple[flat.Expression, ...]:
    match tree:
        case flat.Builtin("size", (flat.Builtin("{}", operands), 1)):
            return operands
    raise _lost(place)


def _statements(tree: flat.Expression, origin: str) -> tuple[flat.Statement, ...]:
    kind, line, *trees = _operands(tree, origin)
    assert isinstance(kind, int) and isinstance(line, int)
    file, _, begin = origin.rpartition(":")
    place = f"{file}:{int(begin) + line}"

    def value(position: int) -> flat.Expression:
        return _operands(trees[position], place)[0]

    match _KINDS[kind]:
        case "block":
            return tuple(statement for one in trees for statement in _statements(one, origin))
        case ":=":
            return (flat.Assign(value(0), value(1), place),)
        case "if" | "when" as word:
            branches = tuple((value(k), _statements(trees[k + 1], origin)) for k in range(0, len(trees), 2))
            return ((flat.If if word == "if" else flat.When)(branches, place),)
        case "while":
            return (flat.While(value(0), _statements(trees[1], origin), place),)
        case "break":
            return (flat.Break(place),)
        case "assert":
            return (flat.Assert(value(0), value(1), value(2) if trees[2:] else None, place),)
        case "terminate":
            return (flat.Terminate(value(0), place),)
        case "reinit":
            return (flat.Reinit(value(0), value(1), place),)
    index = value(0)
    if not isinstance(index, flat.Name):
        raise _lost(place)
    first, *rest = (_operands(one, place)[0] for one in _operands(trees[1], place))
    values = flat.Builtin(":", (first, rest[0] if rest[1:] else 1, rest[-1])) if rest else first
    return (flat.For(index.name, values, _statements(trees[2], origin), place),)
