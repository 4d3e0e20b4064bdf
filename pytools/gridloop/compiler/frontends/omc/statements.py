"""The equations and statements of Base Modelica."""

from collections.abc import Callable

from gridloop.compiler.frontends.omc.syntax import Parser
from gridloop.compiler.model import flat
from gridloop.errors import UnsupportedError

_BLOCK_ENDS = {
    "end",
    "else",
    "elseif",
    "elsewhen",
    "equation",
    "algorithm",
    "initial",
    "annotation",
    "external",
}


class StatementParser(Parser):
    """`locate` gives a statement's place, from the tokens of its head and those up to its first `;`."""

    def __init__(self, text: str, place: str) -> None:
        super().__init__(text, place)
        self.locate: Callable[[list[str], list[str]], str] = lambda head, whole: place

    def statements(self) -> tuple[flat.Statement, ...]:
        """Those of an algorithm, or equations: there, an `Assign` is an equality."""
        found = []
        while self.peek() not in _BLOCK_ENDS:
            found.append(self.statement())
        return tuple(found)

    def statement(self) -> flat.Statement:
        word, place = self.peek(), self._place()
        found: flat.Statement
        if word in ("if", "when"):
            found = (flat.If if word == "if" else flat.When)(self._branches(word), place)
        elif self.accept("for"):
            iterators, body = self._iterators(), self._loop("for")
            for index, values in reversed(iterators):
                body = (flat.For(index, values, body, place),)
            found = body[0]
        elif self.accept("while"):
            found = flat.While(self.expression(), self._loop("while"), place)
        elif word in ("break", "return"):
            found = flat.Break(place) if self.take() == "break" else flat.Return(place)
        else:
            left = self.expression()
            is_assignment = self.accept("=") or self.accept(":=")
            found = flat.Assign(left, self.expression(), place) if is_assignment else self._call(left, place)
        self.comment()
        return found

    def _place(self) -> str:
        """That of the statement which comes next. A branch or loop is seen up to its first `;`."""
        try:
            whole = self.tokens[self.position : self.tokens.index(";", self.position)]
        except ValueError:
            raise self.unreadable() from None
        ends = ("then", "loop") if whole[:1] in (["if"], ["when"], ["for"], ["while"]) else ("annotation",)
        head = next((whole[:at] for at, token in enumerate(whole) if token in ends), whole)
        self.place = self.locate(head, whole)
        return self.place

    def _loop(self, word: str) -> tuple[flat.Statement, ...]:
        self.expect("loop")
        body = self.statements()
        self.expect("end", word)
        return body

    def _branches(self, word: str) -> flat.Branches:
        branches: list[tuple[flat.Expression, tuple[flat.Statement, ...]]] = []
        while self.accept(f"else{word}" if branches else word):
            test = self.expression()
            self.expect("then")
            branches.append((test, self.statements()))
        if self.accept("else"):
            branches.append((True, self.statements()))
        self.expect("end", word)
        return tuple(branches)

    def _call(self, call: flat.Expression, place: str) -> flat.Statement:
        match call:
            case flat.Builtin("assert", (condition, message, *level)):
                return flat.Assert(condition, message, level[0] if level else None, place)
            case flat.Builtin("terminate", (message,)):
                return flat.Terminate(message, place)
            case flat.Builtin("reinit", (state, value)):
                return flat.Reinit(state, value, place)
            case flat.Call():
                return flat.Assign(flat.Results(()), call, place)
            case flat.Builtin(name):
                raise UnsupportedError(f"{place}: {name}() is not supported by the embedded compiler.")
        raise self.unreadable()
