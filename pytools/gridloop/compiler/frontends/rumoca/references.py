"""The names in an expression that is still tokens."""

from collections.abc import Iterator
from itertools import pairwise

from gridloop.compiler.frontends.rumoca.instances import Scope
from gridloop.modelica_text.tokens import Tokens, dotted_name, text_at, walk

_BEFORE_VALUES = {
    "if", "then", "else", "elseif", "and", "or", "not", "in", "loop", "when", "elsewhen", "while",
}  # fmt: skip


def names(tokens: Tokens) -> Iterator[tuple[Tokens, int, list[str]]]:
    """Each dotted name, with the run of tokens and the position where it begins."""
    iterators = {before.text for before, token in pairwise(walk(tokens)) if token.text == "in"}
    waiting = [(tokens, False)]
    for run, is_bracketed in waiting:
        for at, token in enumerate(run):
            if token.inner and text_at(run, at - 1) != "annotation":
                waiting.append((token.inner, True))
            elif token.is_word and token.text not in iterators and token.text not in _BEFORE_VALUES:
                is_member = text_at(run, at - 1) == "." and not is_global(run, at)
                is_c_name = text_at(run, 0) == "external" and text_at(run, at + 1) == "("
                if not is_member and not is_c_name and not (is_bracketed and text_at(run, at + 1) == "="):
                    yield run, at, dotted_name(run, at)[0]


def is_global(run: Tokens, at: int) -> bool:
    owner = text_at(run, at - 2)
    has_owner = owner in ("[", "(") or (at > 1 and run[at - 2].is_word and owner not in _BEFORE_VALUES)
    return text_at(run, at - 1) == "." and not has_owner


def reads_instance(tokens: Tokens, scope: Scope) -> bool:
    """Whether they name a component that is no constant."""
    found = (scope.find(parts[0]) for _, _, parts in names(tokens))
    return any(one and not one.is_class and "constant" not in one.prefixes for one in found)
