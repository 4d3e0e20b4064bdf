"""Arithmetic that users write in study files. It is parsed and interpreted, never executed as Python."""

import ast
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from gridloop.errors import InputError, did_you_mean

MAX_LENGTH = 4000
MAX_DEPTH = 200

Lookup = Callable[[str], Any]

_PART = r"[^\W\d]\w*(?:\[[\d, ]+\])?"
_TOKEN = re.compile(
    rf"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>{_PART}(?:\.{_PART})*)(?P<call>\s*\()?|`(?P<quoted>[^`]+)`"
)


def _across(fold: Callable[..., Any]) -> Callable[..., Any]:
    """A fold over several arguments, or over the elements of one array."""
    return lambda *values: fold(values[0] if len(values) == 1 else np.broadcast_arrays(*values), axis=0)


# Each function with its number of arguments; None takes any.
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(np, name), 1) for name in "abs sign sqrt exp log log10 sin cos tan floor ceil".split()},  # noqa: SIM905
    **{name: (_across(getattr(np, name)), None) for name in ("min", "max", "sum", "mean")},
    "atan2": (np.arctan2, 2),
    "clip": (np.clip, 3),
    "where": (np.where, 3),
}
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.float_power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
_LITERALS = {"pi": np.pi, "true": 1.0, "false": 0.0}


@dataclass(frozen=True)
class Formula:
    """A parsed formula. `names` are the signals, metrics or constants that it reads."""

    text: str
    names: tuple[str, ...]
    tree: ast.expr

    def __call__(self, lookup: Lookup) -> Any:
        """The value, a number or an array, with each name's value taken from `lookup`. Truth is 1 or 0."""
        if isinstance(self.tree, ast.Name):
            return lookup(self.tree.id)
        try:
            with np.errstate(all="ignore"):
                return _evaluate(self.tree, lookup)
        except (ValueError, TypeError) as error:
            raise InputError(f'"{self.text}" needs numbers, or arrays of one size.') from error

    @property
    def is_name(self) -> bool:
        """Whether the formula is one name and nothing else."""
        return isinstance(self.tree, ast.Name)

    @property
    def is_condition(self) -> bool:
        """Whether the formula is true or false, rather than a number."""
        is_negation = isinstance(self.tree, ast.UnaryOp) and isinstance(self.tree.op, ast.Not)
        return is_negation or isinstance(self.tree, ast.Compare | ast.BoolOp)

    def margin(self, lookup: Lookup) -> float:
        """By how much a condition holds; negative where it does not. Optimisers need this slope."""
        with np.errstate(all="ignore"):
            return _margin(self.tree, lookup)

    def unit(self, unit_of: Callable[[str], str | None]) -> str | None:
        """The unit of a sum, difference or extreme of like quantities; None for any other formula."""
        return _unit(self.tree, unit_of) or None


@lru_cache(maxsize=4096)
def parse(text: str) -> Formula:
    """The formula in `text`, which may start with "="."""
    text = " ".join(text.split()).removeprefix("=").strip()
    if len(text) > MAX_LENGTH:
        raise InputError(f"a formula may have {MAX_LENGTH} characters; this one has {len(text)}.")
    names: list[str] = []

    def mask(match: re.Match[str]) -> str:
        """Names become placeholders, since `grid.lambda` or `bus[2].v` are not Python names."""
        if match["number"]:
            return f" {min(float(match['number']), 1e308)!r} "
        name = match["quoted"] or match["name"].replace(" ", "")
        if name in ("and", "or", "not"):
            return match[0]
        if match["call"] and name not in FUNCTIONS:
            hint = did_you_mean(name, FUNCTIONS) or f" There are {', '.join(FUNCTIONS)}."
            raise InputError(f'there is no function "{name}".{hint}')
        if name in _LITERALS:
            return f" {_LITERALS[name]!r} "
        names.append(name)
        return f" n{len(names) - 1} {match['call'] or ''}"

    masked = _TOKEN.sub(mask, text).replace("^", "**").replace("−", "-").strip()
    read: list[str] = []
    try:
        if "#" in masked:
            raise SyntaxError
        tree = ast.parse(masked, mode="eval").body
        _admit(tree, names, read, MAX_DEPTH)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f'"{text[:200]}" is not a formula. It may hold numbers, names, + - * / ^, comparisons, '
            "and, or, not, brackets and functions."
        ) from None
    return Formula(text, tuple(dict.fromkeys(read)), tree)


def _admit(node: ast.expr, names: list[str], read: list[str], depth: int) -> None:
    """Refuse all but arithmetic, and give the placeholders their names back."""
    if depth < 0:
        raise InputError(f"a formula may chain or nest {MAX_DEPTH} operations; use sum(a, b, ...).")
    match node:
        case ast.Constant(value=float()):
            return
        case ast.Name():
            node.id = names[int(node.id[1:])]
            read.append(node.id)
            return
        case ast.BinOp() | ast.UnaryOp() | ast.BoolOp() if type(node.op) in _OPERATORS:
            operands = [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
        case ast.Compare() if all(type(op) in _OPERATORS for op in node.ops):
            operands = [node.left, *node.comparators]
        case ast.Call(func=ast.Name() as function, keywords=[], args=[_, *_]):
            function.id, operands = names[int(function.id[1:])], node.args
            if function.id not in FUNCTIONS:
                raise SyntaxError
            count = FUNCTIONS[function.id][1]
            if count not in (None, len(operands)):
                raise InputError(f"{function.id} takes {count} argument(s), not {len(operands)}.")
        case _:
            raise SyntaxError
    for operand in operands:
        _admit(operand, names, read, depth - 1)


def _evaluate(node: ast.expr, lookup: Lookup) -> Any:
    match node:
        case ast.Constant():
            return node.value
        case ast.Name():
            return np.asarray(lookup(node.id), dtype=float)
        case ast.BinOp():
            return _OPERATORS[type(node.op)](_evaluate(node.left, lookup), _evaluate(node.right, lookup))
        case ast.UnaryOp():
            return _OPERATORS[type(node.op)](_evaluate(node.operand, lookup)) * 1.0
        case ast.BoolOp():
            return reduce(_OPERATORS[type(node.op)], [_evaluate(part, lookup) for part in node.values]) * 1.0
        case ast.Compare():
            sides = pairwise(_evaluate(side, lookup) for side in (node.left, *node.comparators))
            holds = [_OPERATORS[type(op)](*pair) for op, pair in zip(node.ops, sides, strict=True)]
            return reduce(np.logical_and, holds) * 1.0
    assert isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    return FUNCTIONS[node.func.id][0](*(_evaluate(argument, lookup) for argument in node.args))


def _margin(node: ast.expr, lookup: Lookup) -> float:
    match node:
        case ast.BoolOp():
            margins = [_margin(part, lookup) for part in node.values]
            return float(np.min(margins) if isinstance(node.op, ast.And) else np.max(margins))
        case ast.Compare() if not any(isinstance(op, ast.Eq | ast.NotEq) for op in node.ops):
            rises = np.diff([_evaluate(side, lookup) for side in (node.left, *node.comparators)])
            return float(np.min(rises * [1 if isinstance(op, ast.Lt | ast.LtE) else -1 for op in node.ops]))
    return 1.0 if _evaluate(node, lookup) else -1.0


def _unit(node: ast.expr, unit_of: Callable[[str], str | None]) -> str | None:
    """An empty unit is that of a bare number, which goes with any other."""
    match node:
        case ast.Constant():
            return ""
        case ast.Name():
            return unit_of(node.id)
        case ast.Compare() | ast.BoolOp():
            return "1"
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            return _unit(node.operand, unit_of)
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            operands = [node.left, node.right]
        case ast.Call(func=ast.Name(id="abs" | "min" | "max" | "sum" | "mean" | "clip")):
            operands = node.args
        case _:
            return None
    units = {_unit(operand, unit_of) for operand in operands} - {""}
    return None if len(units) > 1 else next(iter(units), "")
