"""From a component's `function` and its signature to an FMU that holds a copy of it."""

import inspect
import linecache
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from inspect import Parameter
from numbers import Integral, Real
from pathlib import Path
from types import FunctionType, SimpleNamespace
from typing import Any

from gridloop.cosim.fmus.description import FUNCTION_TOOL, Variable
from gridloop.cosim.fmus.generated import generated_fmu
from gridloop.cosim.functions.host import RESOURCE, Call
from gridloop.cosim.functions.shipping import Copy, instructions, is_users, load, nested, ship
from gridloop.cosim.functions.state import may_remember
from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.component_schema import ComponentTable

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_KEYWORD = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)


@dataclass(frozen=True)
class PythonFunction:
    """What such a component is made from. Of its parameters, `numbers` can vary from run to run."""

    function: Callable[..., Any] = field(repr=False)
    address: int
    inputs: tuple[str, ...] | None
    outputs: tuple[str, ...]
    units: Mapping[str, str]
    numbers: tuple[str, ...]
    fixed: Mapping[str, Any]
    has_period: bool

    @classmethod
    def of(cls, component: ComponentTable) -> "PythonFunction":
        assert component.function is not None
        given = {key: one for key, one in component.parameters.items() if key not in (component.inputs or ())}
        return cls(
            component.function,
            id(component.function),
            None if component.inputs is None else tuple(component.inputs),
            ("y",) if component.outputs is None else tuple(component.outputs),
            component.units,
            tuple(key for key, value in given.items() if _is_number(value)),
            {key: value for key, value in given.items() if not _is_number(value)},
            component.step is not None,
        )

    @property
    def name(self) -> str:
        """What the user calls it."""
        function = getattr(self.function, "func", self.function)
        return str(getattr(function, "__name__", type(function).__name__))

    def build(self) -> Path:
        """The FMU, with the function and all that it reaches as they are now."""
        call = self._call()
        is_sampled = call.remembers or self.has_period
        held = "discrete" if is_sampled else "continuous"
        rows = [
            *((name, "input", "continuous", start) for name, start in call.inputs.items()),
            *((name, "output", held, None) for name in call.outputs),
            *((name, "parameter", "fixed", start) for name, start in call.parameters.items()),
        ]
        names = [row[0] for row in rows]
        for name in names:
            if not name or not name.isprintable():
                raise InputError(f"{name!r} cannot name an input or an output.")
        for name in (name for name in self.outputs if names.count(name) > 1):
            raise InputError(f'its output "{name}" has the name of another output, an input or a parameter.')
        for name in self.units.keys() - names:
            raise InputError(f'"units" names "{name}", which it does not have.{did_you_mean(name, names)}')
        variables = [
            Variable(name, n, "Float64", causality, variability, unit=self.units.get(name, ""), start=start)
            for n, (name, causality, variability, start) in enumerate(rows)
        ]
        flags = ["canGetAndSetFMUstate", "canSerializeFMUstate"]
        flags += [] if is_sampled else ["canHandleVariableCommunicationStepSize"]
        files = {RESOURCE: pickle.dumps(call)}
        return generated_fmu(self.name, FUNCTION_TOOL, variables, flags=flags, files=files)

    def _call(self) -> Call:
        is_class = isinstance(self.function, type)
        if is_class and not any("__call__" in vars(kind) for kind in inspect.getmro(self.function)):  # type: ignore[arg-type]
            raise InputError(f"the class {self.name} needs a method __call__(self, time, ...).")
        arguments = _arguments(self.function.__call__)[1:] if is_class else _arguments(self.function)  # type: ignore[operator]
        making = _arguments(self.function) if is_class else []
        inputs, by_name, rest = self._inputs(arguments)
        keywords = {one.name: one for one in (*making, *rest) if one.kind in _KEYWORD}
        given = [*self.numbers, *self.fixed]
        self._check_keywords(keywords, given, [*making, *rest])
        defaults = {
            name: one.default
            for name, one in keywords.items()
            if _is_number(one.default) and name not in self.fixed
        }
        takes_any = any(one.kind is Parameter.VAR_KEYWORD for one in making)
        constructing = {one.name for one in making} | (set(given) - keywords.keys() if takes_any else set())
        for name in constructing & {one.name for one in rest if one.kind in _KEYWORD}:
            raise InputError(f'both __init__ and __call__ of {self.name} take "{name}". Rename one.')
        shipped, copy = self._shipped()
        return Call(
            shipped=shipped,
            remembers=is_class or may_remember(copy),
            inputs=inputs,
            outputs=self.outputs,
            parameters=dict.fromkeys(self.numbers, 0.0) | {key: float(one) for key, one in defaults.items()},
            by_name=by_name,
            whole=frozenset(
                name
                for name, one in keywords.items()
                if isinstance(one.default, Integral) or one.annotation in (int, "int")
            ),
            fixed=self.fixed,
            constructing=frozenset(constructing) if is_class else None,
            lines=_lines(copy),
        )

    def _inputs(self, arguments: list[Parameter]) -> tuple[dict[str, float | None], bool, list[Parameter]]:
        """Each input's default; whether they are passed by name; and the arguments that are left."""
        positional = [one for one in arguments if one.kind in _POSITIONAL]
        takes_any = any(one.kind is Parameter.VAR_POSITIONAL for one in arguments)
        rest = arguments[bool(positional) :]
        names = self.inputs
        if names is None:
            given = (*self.numbers, *self.fixed)
            names = tuple(
                one.name for one in positional[1:] if one.default is one.empty and one.name not in given
            )
        if len(set(names)) < len(names):
            raise InputError(f'"inputs" names "{max(names, key=names.count)}" twice.')
        named = {one.name: one for one in rest if one.kind in _KEYWORD}
        is_in_order = [one.name for one in positional[1 : len(names) + 1]] == list(names)
        by_name = bool(positional) and not is_in_order and named.keys() >= set(names)
        taken = (
            {name: named[name] for name in names}
            if by_name
            else dict(zip(names, positional[1:], strict=False))
        )
        if not by_name and not takes_any and len(positional) <= len(names):
            raise InputError(
                f"it is called as {self.name}({', '.join(('time', *names))}), but takes "
                f"({', '.join(one.name for one in arguments)}). The time comes first."
            )
        for name, one in taken.items():
            if one.name != name and (name in named or one.name in names):
                raise InputError(
                    f'its input "{name}" would be passed as "{one.name}". Name all inputs as the arguments '
                    f"of {self.name}, or list them in their order."
                )
        defaults = {name: float(one.default) for name, one in taken.items() if _is_number(one.default)}
        return (
            {name: defaults.get(name) for name in names},
            by_name,
            [a for a in rest if not any(a is b for b in taken.values())],
        )

    def _check_keywords(
        self, keywords: Mapping[str, Parameter], given: list[str], free: list[Parameter]
    ) -> None:
        takes_any = any(one.kind is Parameter.VAR_KEYWORD for one in free)
        for name in (name for name in given if name not in keywords and not takes_any):
            hint = did_you_mean(name, keywords) or f" Its keywords are {', '.join(keywords) or 'none'}."
            if name in getattr(self.function, "__dict__", ()):
                hint = f" Give the class {self.name} in place of the object: its arguments are parameters."
            raise InputError(f'{self.name} has no parameter "{name}".{hint}')
        for one in free:
            if one.kind in (*_POSITIONAL, *_KEYWORD) and one.default is one.empty and one.name not in given:
                raise InputError(
                    f'the argument "{one.name}" of {self.name} has no value. List it under "inputs", or '
                    'give it a default or a value under "parameters".'
                )

    def _shipped(self) -> tuple[bytes, Copy]:
        try:
            copy = load(shipped := ship(self.function))
        except Exception as error:
            raise InputError(
                f"each run needs a copy of {self.name} and of what it uses, and none can be made: {error}. "
                "Open files, sockets and locks in the __init__ of a class, and give that class instead."
            ) from error
        for function in copy.functions:
            for module in _imported(function):
                raise InputError(
                    f'{function.__name__} imports "{module}" in its body, so runs would share that module\'s '
                    "state and miss its changes. Import it at the top of the file."
                )
        return shipped, copy


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _arguments(function: Any) -> list[Parameter]:
    if any(test(function) for test in (inspect.isgeneratorfunction, inspect.iscoroutinefunction)):
        raise InputError("it must return its outputs, so it can be neither a generator nor async.")
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # it is written in C
        return [Parameter("arguments", Parameter.VAR_POSITIONAL)]


def _imported(function: FunctionType) -> Iterator[str]:
    """The user's modules that it imports when it is called."""
    steps = list(instructions(function))
    for level, one in zip(steps, steps[2:], strict=False):
        if one.opname == "IMPORT_NAME":
            name = one.argval.partition(".")[0]
            if level.opname.startswith("LOAD_") and level.argval:
                yield "." + one.argval
            elif is_users(
                sys.modules.get(name) or SimpleNamespace(__file__=getattr(find_spec(name), "origin", None))
            ):
                yield name


def _lines(copy: Copy) -> dict[str, dict[int, str]]:
    lines: dict[str, dict[int, str]] = {}
    for code in (code for function in copy.functions for code in nested(function.__code__)):
        numbers = sorted({number for *_, number in code.co_lines() if number})
        lines.setdefault(code.co_filename, {}).update(
            {n: linecache.getline(code.co_filename, n) for n in numbers}
        )
    return lines
