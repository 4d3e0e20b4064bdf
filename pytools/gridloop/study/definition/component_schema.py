"""The keys of `[components.NAME]`."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from gridloop.compiler.request import Compiler, FrontEndName, Request, Solver
from gridloop.cosim.state_space import LinearBlock, block_of
from gridloop.cosim.system import Interface, OutputTiming
from gridloop.documents.fields import (
    FilePath,
    FormulaText,
    Key,
    Names,
    Number,
    Positive,
    Section,
    Value,
    listed,
    refuse,
)
from gridloop.errors import InputError

# A component has one of these keys.
ORIGINS = ("model", "fmu", "transfer", "system", "function")
_OF_FUNCTIONS = {"inputs", "outputs", "units"}


def _callable(value: Any) -> Any:
    if not callable(value):
        raise ValueError(f"needs a Python function, given through Study.from_dict, not {repr(value)[:60]}.")
    return value


def _system(value: Any) -> LinearBlock:
    try:
        return block_of(value)
    except InputError as error:
        raise ValueError(str(error)) from error


def _numbers(value: Any) -> Any:
    return listed(value.ravel().tolist() if hasattr(value, "ravel") else value)


class ComponentTable(Section):
    """`[components.NAME]`: a Modelica model to build, a finished FMU, a linear system or a function."""

    model: Annotated[
        str | None, Key("A Modelica class: one of `GridLoop`, or one of `source` or `libraries`")
    ] = None
    source: Annotated[FilePath | None, Key("A `.mo` file or a package folder", passed_to=Request)] = None
    fmu: Annotated[FilePath | None, Key("Any FMU, in place of `model`")] = None
    function: Annotated[
        Callable[..., Any] | None,
        Key("In a study from Python: [a function, an object or a class](functions.md), in place of `model`"),
        BeforeValidator(_callable),
    ] = None
    inputs: Annotated[
        Names | None, Key("What a `function` takes after the time", default="its arguments without a value")
    ] = None
    outputs: Annotated[Names | None, Key("What a `function` returns", default='`"y"`')] = None
    units: Annotated[
        dict[str, str], Key("A table of the units of a `function`'s inputs, outputs and parameters")
    ] = Field(default_factory=dict)
    transfer: Annotated[
        FormulaText | None,
        Key('A [transfer function](linear-systems.md) from `u` to `y`, such as `"K/(1 + T*s)"`'),
    ] = None
    system: Annotated[
        Annotated[LinearBlock, PlainValidator(_system)] | None,
        Key("A [python-control system](linear-systems.md), or a table of its matrices"),
    ] = None
    initial_state: Annotated[
        Annotated[list[Number], BeforeValidator(_numbers)] | None,
        Key("The states of a state-space `system` at the start", default="0"),
    ] = None
    initial_output: Annotated[
        Annotated[list[Number], BeforeValidator(_numbers)] | None,
        Key("Starts a `transfer` or `system` in the steady state that has these outputs", default="0"),
    ] = None
    description: Annotated[str, Key("Shown in the report")] = ""
    parameters: Annotated[
        dict[str, Value],
        Key("A table of numbers, `true` or `false`, names of enumeration literals and, for arrays, lists"),
    ] = Field(default_factory=dict)
    step: Annotated[Positive | None, Key("The component's own rate", default="the simulation's")] = None
    interface: Annotated[
        Interface | None,
        Key(
            '`"model-exchange"`, where gridloop integrates the FMU, or `"co-simulation"`; see [FMI](fmi.md)',
            default="the one that suits the FMU",
        ),
    ] = None
    timing: Annotated[
        OutputTiming | None,
        Key(
            'When the outputs of another tool\'s FMU follow its inputs: `"immediate"`, `"after-step"`, or '
            '`"no-feedthrough"` if only through its states',
            default="found by a trial",
        ),
    ] = None
    compiler: Annotated[
        Compiler | None, Key('`"embedded"` or `"openmodelica"`', default="the study's", passed_to=Request)
    ] = None
    front_end: Annotated[
        FrontEndName | None,
        Key('`"auto"`, `"rumoca"` or `"openmodelica"`', default="the study's", passed_to=Request),
    ] = None
    solver: Annotated[
        Solver,
        Key(
            '`"explicit"` or `"implicit"` (error-controlled), `"rk4"` or `"euler"` (fixed step)',
            passed_to=Request,
        ),
    ] = "auto"
    solver_step: Annotated[Positive | None, Key("The step of a fixed-step solver", passed_to=Request)] = None
    tolerance: Annotated[
        Positive,
        Key("The tolerance of an error-controlled solver. An `fmu` has its own default", passed_to=Request),
    ] = 1e-6

    @property
    def is_linear(self) -> bool:
        """Whether it is a `transfer` function or a `system`."""
        return self.transfer is not None or self.system is not None

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.function is not None:
            for key in sorted(
                self.model_fields_set - {"function", *_OF_FUNCTIONS, "description", "parameters", "step"}
            ):
                raise refuse(key, 'does not apply to a "function".')
            return self
        for key in sorted(self.model_fields_set & _OF_FUNCTIONS):
            raise refuse(key, 'applies only to a "function".')
        if sum(getattr(self, key) is not None for key in ORIGINS) != 1:
            raise ValueError(
                'needs either "model", a Modelica class, or "fmu", a file, or a "transfer" or a "system".'
            )
        initial = [key for key in ("initial_state", "initial_output") if getattr(self, key) is not None]
        if initial and not self.is_linear:
            raise refuse(initial[0], 'applies only to a "transfer" or a "system".')
        if len(initial) > 1:
            raise refuse(initial[1], 'cannot go with "initial_state"; keep one.')
        for key in (*self.keys_passed_to(Request), "interface", "timing") if self.is_linear else ():
            if key in self.model_fields_set:
                raise refuse(key, "does not apply to a linear system, which is stepped exactly.")
        for key in self.keys_passed_to(Request):
            if self.fmu and key != "tolerance" and key in self.model_fields_set:
                raise refuse(key, 'applies only to a "model"; an FMU is already built.')
        for key in ("solver", "solver_step") if self.interface == "model-exchange" else ():
            if getattr(self, key) not in (None, "auto"):
                raise refuse(
                    key, 'would have no effect: with "model-exchange", gridloop integrates by CVODE.'
                )
        return self
