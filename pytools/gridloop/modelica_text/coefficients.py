"""A generated block with its numbers taken out, so that one FMU serves all blocks of the same shape."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from gridloop.modelica_text.tokens import BRACKETS, Token, Tokens, arguments, split, text_at, tokenize

PARAMETER = "coefficients"

_SECTIONS = ("protected", "public", "initial", "equation")
_BEFORE_A_SIGN = ("if", "then", "else", "elseif", "when", "and", "or", "not", "in", "equation")
_OF_SHAPE = ("sample", "size", "fill", "zeros", "ones", "identity", "cat")


@dataclass(frozen=True)
class Template:
    """The `source` behaves as the block did, given these `values` of `PARAMETER` and of its open `inputs`."""

    source: str
    values: list[float]
    inputs: dict[str, float]


def template(source: str, connected: Collection[str]) -> Template:
    """The template of the text of a `Block`. Its `connected` inputs keep their start values.

    Sizes, indices and the sample period stay, and so does each 0 and 1 of an equation.
    """
    lifter, lines, in_equations = _Lifter(), [], False
    for statement in split(list(_without_words_for_readers(tokenize(source))), ";"):
        if not statement or statement[0].text == "within":
            continue
        start = 2 if statement[0].text == "block" else 0
        while text_at(statement, start) in _SECTIONS:
            in_equations, start = statement[start].text in ("initial", "equation"), start + 1
        heading, body = _text(statement[:start]), statement[start:]
        own = lifter.expression(body) if in_equations else lifter.declaration(body, connected)
        lines.append(f"{heading} {own};" if body else heading)
    if lifter.values:
        size = len(lifter.values)
        lines.insert(1, f"parameter Real {PARAMETER}[{size}] = ones({size});")
    return Template("\n".join(lines) + "\n", lifter.values, lifter.inputs)


def _without_words_for_readers(tokens: Tokens) -> Iterator[Token]:
    for n, token in enumerate(tokens):
        is_description = token.is_string and text_at(tokens, n - 1) != "="
        if not is_description and "annotation" not in (token.text, text_at(tokens, n - 1)):
            yield token


def _text(tokens: Tokens) -> str:
    return " ".join(
        f"{one.text}{_text(one.inner)}{BRACKETS[one.text]}" if one.text in BRACKETS else one.text
        for one in tokens
    ).replace(" . ", ".")


@dataclass
class _Lifter:
    values: list[float] = field(default_factory=list)
    inputs: dict[str, float] = field(default_factory=dict)

    def declaration(self, tokens: Tokens, connected: Collection[str]) -> str:
        words = [token.text for token in tokens]
        is_real = words[:2] == ["constant", "Real"] or (
            words[:1] == ["parameter"] and words[1] not in ("Integer", "Boolean", "String")
        )
        if is_real and "=" in words:
            cut = words.index("=") + 1
            return f"parameter {_text(tokens[1:cut])} {self.expression(tokens[cut:], takes_all=True)}"
        if words[-3:-2] == ["RealInput"] and words[-1] == "(" and words[-2] not in connected:
            modifiers = [one for one, *_ in arguments(tokens[-1])]
            for one in modifiers:
                if one[0].text == "start":
                    self.inputs[words[-2]] = float("".join(token.text for token in one[2:]))
            kept = ["start = 0" if one[0].text == "start" else _text(one) for one in modifiers]
            return f"{_text(tokens[:-1])}({', '.join(kept)})"
        return _text(tokens)

    def expression(self, tokens: Tokens, takes_all: bool = False) -> str:
        parts: list[str] = []
        for n, token in enumerate(tokens):
            before, after = text_at(tokens, n - 1), text_at(tokens, n + 1)
            if token.text in ("(", "{") and before not in _OF_SHAPE:
                parts.append(f"{token.text}{self.expression(token.inner, takes_all)}{BRACKETS[token.text]}")
            elif (
                token.text[0].isdigit()
                and (takes_all or float(token.text) not in (0, 1))
                and not {before, after} & {":", "^"}
            ):
                # The sign goes with the number, or each change of sign would be a new shape.
                self.values.append(-float(token.text) if before == "-" else float(token.text))
                if before == "-":
                    parts[-1] = "+" if _is_operand(tokens, n - 2) else ""
                parts.append(f"{PARAMETER}[{len(self.values)}]")
            else:
                parts.append(_text([token]))
        return " ".join(filter(None, parts)).replace(" . ", ".")


def _is_operand(tokens: Tokens, position: int) -> bool:
    text = text_at(tokens, position)
    return text in BRACKETS or (
        bool(text) and (text[0].isalnum() or text[0] == "_") and text not in _BEFORE_A_SIGN
    )
