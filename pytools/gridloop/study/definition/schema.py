"""The study file, format 1. `docs/study-file.md` explains every key, and a test holds it to these classes."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from gridloop.compiler.request import Compiler, Solver
from gridloop.documents.fields import (
    Count,
    FilePath,
    FormulaText,
    Interval,
    Names,
    NotNegative,
    Number,
    Points,
    Positive,
    Section,
    Value,
    listed,
    refuse,
)
from gridloop.errors import did_you_mean
from gridloop.study.definition.lab_schema import CalibrateTable, CompareTable
from gridloop.study.definition.reader_schema import ReaderKeys
from gridloop.study.definition.sweep_schema import SweepTable

FORMAT = 1

# A variant's key that starts with one of these is a path into the file, so no component has such a name.
OVERRIDABLE = ("simulation", "constants", "components", "connections", "inputs", "signals", "metrics")

# The keys that each kind of metric needs, and those that it may have.
METRIC_KEYS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    **dict.fromkeys(
        ("min", "max", "range", "final", "mean", "std", "integral"), (("signal",), ("window", "base"))
    ),
    **dict.fromkeys(("time_of_min", "time_of_max", "first_time"), (("signal",), ("window",))),
    "value_at": (("signal", "at"), ("base",)),
    "largest_rate": (("signal",), ("window", "base", "over")),
    "rms_error": (("signal", "reference"), ("window", "base")),
    "largest_deviation": (("signal",), ("window", "base", "reference")),
    "overshoot": (("signal",), ("window", "base", "reference")),
    "rise_time": (("signal",), ("window", "reference")),
    "settling_time": (("signal",), ("window", "base", "reference", "band")),
    "cumulative_tracking_error": (("signal",), ("window", "base", "reference", "band")),
    "formula": (("formula",), ("base",)),
}


class SimulationTable(Section):
    """`[simulation]`: the time span and the master's settings."""

    start: Number = 0.0
    stop: Number | None = None
    step: Positive
    record: Names | None = None
    record_step: Positive | None = None
    master: Literal["gauss-seidel", "jacobi"] = "gauss-seidel"
    tolerance: Positive | None = None
    loop_tolerance: Positive = 1e-9
    timeout: Positive | None = None

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.stop is not None and self.stop <= self.start:
            raise refuse("stop", f"must be later than the start, {self.start:g} s.")
        return self


class ComponentTable(Section):
    """`[components.NAME]`: a Modelica model to build, or a finished FMU."""

    model: str | None = None
    source: FilePath | None = None
    fmu: FilePath | None = None
    description: str = ""
    parameters: dict[str, Value] = Field(default_factory=dict)
    step: Positive | None = None
    compiler: Compiler | None = None
    solver: Solver = "auto"
    solver_step: Positive | None = None
    tolerance: Positive = 1e-6

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.model is None) == (self.fmu is None):
            raise ValueError('needs either "model", a Modelica class, or "fmu", a file.')
        for key in ("source", "compiler", "solver", "solver_step", "tolerance"):
            if self.fmu and key in self.model_fields_set:
                raise refuse(key, 'applies only to a "model"; an FMU is already built.')
        return self


class ConnectionTable(Section):
    """`[[connections]]`: a link from an output to an input."""

    source: str = Field(alias="from")
    to: str
    delay: NotNegative = 0.0
    gain: Number = 1.0
    offset: Number = 0.0
    convert_units: bool = True
    loss: Annotated[NotNegative, Field(le=1)] = 0.0
    seed: Count = 0
    outages: list[Interval] = Field(default_factory=list)


class InputTable(ReaderKeys):
    """An entry of `[inputs]`. A bare number stands for `{ value = ... }`."""

    value: Value = None
    steps: Points | None = None
    ramps: Points | None = None
    formula: FormulaText | None = None
    file: FilePath | None = None
    column: str | None = None
    interpolate: bool = True
    unit: str | None = None
    gain: Number = 1.0
    offset: Number = 0.0
    description: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_value(cls, entry: Any) -> Any:
        return entry if isinstance(entry, dict) else {"value": entry}

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(getattr(self, key) is not None for key in INPUT_SOURCES) != 1:
            raise ValueError(f"needs exactly one of {', '.join(INPUT_SOURCES)}.")
        if isinstance(self.value, str):
            raise ValueError(f'needs a number or a table, such as {{ file = "{self.value}" }}.')
        for key in sorted(self.model_fields_set & {"column", "interpolate", *ReaderKeys.model_fields}):
            if self.file is None:
                raise refuse(key, 'applies only to a "file".')
        return self


INPUT_SOURCES = ("value", "steps", "ramps", "formula", "file")


class SignalTable(Section):
    """An entry of `[signals]`: a signal worked out from others. A bare string is its formula."""

    formula: FormulaText
    unit: str | None = None
    description: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_formula(cls, entry: Any) -> Any:
        return entry if isinstance(entry, dict) else {"formula": entry}


class Bounds(Section):
    """The range that a metric must lie in."""

    min: Number | None = None
    max: Number | None = None
    value: Number | None = None
    tolerance: NotNegative | None = None

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if (self.value is None) != (self.tolerance is None):
            raise ValueError('"value" and "tolerance" go together.')
        if self.min is not None and self.max is not None and self.min > self.max:
            raise refuse("min", "is above the max.")
        return self


class Figure(Section):
    """A published value. A bare number stands for `{ value = ... }`."""

    value: Number | None = None
    source: str = ""
    fitted: bool = False
    note: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_value(cls, entry: Any) -> Any:
        return entry if isinstance(entry, dict) else {"value": entry}


class ExpectTable(Bounds):
    """A metric's `expect`: bounds for all variants, and under a variant's name for that one."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Bounds]

    @model_validator(mode="before")
    @classmethod
    def _has_known_keys(cls, entry: Any) -> Any:
        for key, value in entry.items() if isinstance(entry, dict) else ():
            if key not in Bounds.model_fields and not isinstance(value, dict):
                hint = did_you_mean(key, Bounds.model_fields)
                raise refuse(key, f"is not min, max, value, tolerance or a variant's table of them.{hint}")
        return entry


class PublishedTable(Figure):
    """A metric's `published`: a value for all variants, and under a variant's name for that one."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Figure]

    @model_validator(mode="before")
    @classmethod
    def _has_known_keys(cls, entry: Any) -> Any:
        for key, value in entry.items() if isinstance(entry, dict) else ():
            if key not in Figure.model_fields and isinstance(value, str | bool):
                hint = did_you_mean(key, Figure.model_fields)
                raise refuse(key, f"is not value, source, fitted, note or a variant's figure.{hint}")
        return entry


class MetricTable(Section):
    """`[metrics.NAME]`: one number for each variant."""

    kind: str = "formula"
    signal: FormulaText | None = None
    reference: FormulaText | None = None
    formula: FormulaText | None = None
    window: Interval | None = None
    at: Number | None = None
    over: Positive | None = None
    band: Positive = 0.03
    base: Positive | None = None
    unit: str | None = None
    description: str = ""
    expect: ExpectTable | None = None
    published: PublishedTable | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        given, kinds = self.model_fields_set, ", ".join(METRIC_KEYS)
        if not given & {"kind", "formula"}:
            raise ValueError(f'needs a "kind": {kinds}.')
        if self.kind not in METRIC_KEYS:
            hint = did_you_mean(self.kind, METRIC_KEYS) or f" There are {kinds}."
            raise refuse("kind", f'there is no kind "{self.kind}".{hint}')
        needed, optional = METRIC_KEYS[self.kind]
        for key in needed:
            if key not in given:
                raise ValueError(f'a metric of kind "{self.kind}" needs the key "{key}".')
        allowed = {"kind", "unit", "description", "expect", "published", *needed, *optional}
        for key in sorted(given - allowed):
            raise refuse(key, f'does not apply to a metric of kind "{self.kind}".')
        return self


class ExpectationTable(Section):
    """`[[expectations]]`: a condition on several metrics or variants."""

    condition: FormulaText
    description: str = ""


class PlotTable(Section):
    """`[[plots]]`: a figure of the report."""

    title: str = ""
    description: str = ""
    signals: Annotated[list[FormulaText], BeforeValidator(listed), Field(min_length=1)]
    desired: Annotated[list[FormulaText], BeforeValidator(listed)] = Field(default_factory=list)
    labels: Names = Field(default_factory=list)
    limits: Annotated[list[Number], BeforeValidator(listed)] = Field(default_factory=list)
    variants: Names | None = None
    window: Interval | None = None
    panels: Literal["signals", "variants"] | None = None

    @model_validator(mode="after")
    def _has_matching_lists(self) -> Self:
        if len(self.desired) not in (0, 1, len(self.signals)):
            raise refuse(
                "desired", f"needs one curve for all signals, or one for each of the {len(self.signals)}."
            )
        names_elements = len(self.signals) == 1
        if len(set(self.labels)) < len(self.labels):
            raise refuse("labels", "holds a name twice.")
        if len(self.labels) not in (0, len(self.signals)) and not names_elements:
            raise refuse("labels", f"needs a name for each of the {len(self.signals)} signals.")
        return self


class Definition(Section):
    """A whole study file, with one variant's overrides applied and its formulas worked out."""

    format: int = FORMAT
    extends: str | None = None
    title: str = ""
    description: str = ""
    source: str = ""
    assumptions: Names = Field(default_factory=list)
    compiler: Compiler = "embedded"
    libraries: Annotated[list[FilePath], BeforeValidator(listed)] = Field(default_factory=list)
    constants: dict[str, Value] = Field(default_factory=dict)
    simulation: SimulationTable
    components: Annotated[dict[str, ComponentTable], Field(min_length=1)]
    connections: dict[str, ConnectionTable] = Field(default_factory=dict)  # by their `to`
    inputs: dict[str, InputTable] = Field(default_factory=dict)
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)
    signals: dict[str, SignalTable] = Field(default_factory=dict)
    metrics: dict[str, MetricTable] = Field(default_factory=dict)
    expectations: list[ExpectationTable] = Field(default_factory=list)
    plots: list[PlotTable] = Field(default_factory=list)
    sweep: SweepTable | None = None
    compare: CompareTable | None = None
    calibrate: CalibrateTable | None = None

    @field_validator("constants", "components", "signals")
    @classmethod
    def _has_usable_names(cls, table: dict[str, Any]) -> dict[str, Any]:
        for name in table:
            if not re.fullmatch(r"[^\W\d][\w-]*", name):
                raise refuse(name, "a name starts with a letter and holds letters, digits and _.")
            if name in (*OVERRIDABLE, "time", "variant", "description", "compiler"):
                raise refuse(name, "this name is reserved; choose another.")
        return table

    @field_validator("variants", "metrics")
    @classmethod
    def _has_plain_names(cls, table: dict[str, Any]) -> dict[str, Any]:
        for name in table:
            if not re.fullmatch(r"\w[\w .+%-]*", name):
                raise refuse(
                    name, "a name holds letters, digits, spaces and _ . + - %, a letter or digit first."
                )
        return table
