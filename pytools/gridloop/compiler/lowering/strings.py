"""Strings, which may hold numbers and choices that are known only at run time if they serve as messages."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from gridloop.compiler import scalars
from gridloop.compiler.lowering import branches
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.branches import Choice
from gridloop.compiler.lowering.events import Message
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import PARAMETERS, Slot
from gridloop.compiler.scalars import NotSupported, Scalar, is_symbolic

_MOST_VARIANTS = 256
_MOST_VALUES = 4
_FORMAT = re.compile(r"[-+ #0]*\d{0,3}(\.\d{0,3})?[eEfgGdiouxX]")


def is_text(value: Value) -> bool:
    if isinstance(value, Choice):
        return is_text(value.if_true) and is_text(value.if_false)
    return isinstance(value, str | Message)


def joined(terms: Sequence[Scalar]) -> Scalar:
    if all(isinstance(term, str) for term in terms):
        return "".join(terms)
    return Message(tuple(part for term in terms for part in _parts(term)))


def with_values(message: Scalar, read: Sequence[Slot]) -> Scalar:
    """A component's assert with the variables that it reads: its line alone does not tell the instance."""
    named = sorted((slot for slot in read if slot.variable and slot.type != "String"), key=lambda s: s.order)
    # Where not all can be shown, what varies says more than a parameter.
    shown = sorted(named, key=lambda slot: slot.role in PARAMETERS)[:_MOST_VALUES]
    if not any("." in slot.name for slot in shown):
        return message
    parts = [part for slot in shown for part in (", ", f"{slot.name} = ", slot.symbol)]
    return joined([message, " (", *parts[1:], ", ...)" if len(named) > len(shown) else ")"])


def _parts(text: Scalar) -> tuple[Scalar, ...]:
    return text.parts if isinstance(text, Message) else (text,)


def of(value: Scalar, options: Sequence[Scalar]) -> Scalar:
    """`String()`. The options are a format, or [significantDigits,] minimumLength and leftJustified.

    A number that is known only at run time is written without them.
    """
    if is_symbolic(value):
        return Message((value,))
    if formats := [option for option in options if isinstance(option, str)]:
        if not _FORMAT.fullmatch(formats[0]):
            raise NotSupported(f'String() with the format "{formats[0]}"')
        return f"%{formats[0]}" % (value if formats[0][-1] in "eEfgG" else int(value))
    digits, length, left = (
        options if len(options) == 3 else (6, *(options if len(options) == 2 else (0, True)))
    )
    if len(options) == 1:
        digits = options[0]
    if isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, str) or (isinstance(value, int) and len(options) in (0, 2)):
        text = str(value)
    else:
        text = f"{value:.{min(max(digits, 0), 999)}g}"
    return (text.ljust if left else text.rjust)(min(length, 999))


def one_of(ordinal: Scalar, texts: Sequence[str], first: int) -> Value:
    """The text that a Boolean or an enumeration's value stands for."""
    found: Value = texts[-1]
    for position in reversed(range(len(texts) - 1)):
        found = branches.merged(scalars.equal(ordinal, first + position), texts[position], found)
    return found


def variants(condition: Scalar, message: Scalar) -> Iterator[tuple[Scalar, Scalar]]:
    """The message without choices, in each of its forms, and when under `condition` it has that form."""
    pending, count = [(condition, _parts(message))], 0
    while pending:
        condition, parts = pending.pop()
        at = next((i for i, part in enumerate(parts) if isinstance(part, Choice)), None)
        if at is None:
            if (count := count + 1) > _MOST_VARIANTS:
                raise NotSupported(f"a message with more than {_MOST_VARIANTS} forms")
            yield condition, Message(parts)
            continue
        choice = parts[at]
        for holds, text in (
            (scalars.logical_not(choice.condition), choice.if_false),
            (choice.condition, choice.if_true),
        ):
            pending.append(
                (scalars.logical_and(condition, holds), (*parts[:at], *_parts(text), *parts[at + 1 :]))
            )


def without_variables(model: flat.Model) -> tuple[flat.Model, dict[str, flat.Expression]]:
    """The model less its local String variables, and the expression that stands for each of them."""
    unknown = {
        name: variable
        for name, variable in model.variables.items()
        if (variable.type, variable.causality, variable.shape) == ("String", "local", ())
        and variable.variability not in ("constant", "parameter")
    }
    if not unknown:
        return model, {}
    texts = {name: variable.binding for name, variable in unknown.items() if variable.binding is not None}

    def is_known(side: flat.Expression) -> bool:
        return not isinstance(side, flat.Name) or side.name not in unknown or side.name in texts

    def defines(equation: flat.Equation) -> bool:
        for side, other in ((equation.left, equation.right), (equation.right, equation.left)):
            if (
                isinstance(side, flat.Name)
                and not is_known(side)
                and is_known(other)
                and not equation.indices
            ):
                texts[side.name] = other
                return True
        return False

    equations = model.running.equations
    while len(left := [one for one in equations if not defines(one)]) < len(equations):
        equations = left
    variables = {name: variable for name, variable in model.variables.items() if name not in texts}
    return replace(model, variables=variables, running=replace(model.running, equations=equations)), texts
