"""The study file, format 1. The tables of `docs/study-file.md` are written from these classes."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from gridloop.compiler.request import Compiler, FrontEndName, Request
from gridloop.documents.fields import (
    Count,
    FileOrFrame,
    FilePath,
    FormulaText,
    Interval,
    Key,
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
from gridloop.study.definition.component_schema import ComponentTable
from gridloop.study.definition.lab_schema import CalibrateTable, CompareTable
from gridloop.study.definition.reader_schema import ReaderKeys
from gridloop.study.definition.sweep_schema import SweepTable
from gridloop.study.metrics.kinds import KINDS

FORMAT = 1

# A variant's key that starts with one of these is a path into the file, so no component has such a name.
OVERRIDABLE = ("simulation", "constants", "components", "connections", "inputs", "signals", "metrics")

_OPENING = Key(
    "The report's heading and opening; a blank line starts a paragraph, and backticks set a name as code"
)
_BELOW = Key("The tables below")
_SCALES_LINK = Key("The input gets `gain * value + offset`")
_SCALES_INPUT = Key("The input is `gain * value + offset`")


class SimulationTable(Section):
    """`[simulation]`: the time span and the master's settings."""

    start: Annotated[Number, Key("When the run begins")] = 0.0
    stop: Annotated[Number | None, Key("When it ends", default="the end of the shortest input file")] = None
    step: Annotated[Positive, Key("The communication step")]
    record: Annotated[
        Names | None,
        Key(
            "The variables to keep. Those that metrics, plots and `[signals]` read are always kept",
            default="every output",
        ),
    ] = None
    record_step: Annotated[
        Positive | None, Key("Keep fewer rows. Metrics see only the rows that are kept", default="`step`")
    ] = None
    master: Annotated[
        Literal["gauss-seidel", "jacobi"], Key('or `"jacobi"`; see [Co-simulation](cosimulation.md)')
    ] = "gauss-seidel"
    tolerance: Annotated[
        Positive | None,
        Key(
            "Control the communication step to this error, where the FMUs can restore their state",
            default="none",
        ),
    ] = None
    loop_tolerance: Annotated[Positive, Key("For algebraic loops across components")] = 1e-9
    timeout: Annotated[
        Positive | None, Key("Wall-clock seconds after which a run is stopped", default="none")
    ] = None

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.stop is not None and self.stop <= self.start:
            raise refuse("stop", f"must be later than the start, {self.start:g} s.")
        return self


class ConnectionTable(Section):
    """`[[connections]]`: a link from an output to an input."""

    source: Annotated[str, Key("An output: a scalar, an element or a whole array")] = Field(alias="from")
    to: Annotated[str, Key("An input or a tunable parameter, or a list of them. Units are converted")]
    delay: Annotated[NotNegative, Key("How much later a value arrives")] = 0.0
    gain: Annotated[Number, _SCALES_LINK] = 1.0
    offset: Annotated[Number, _SCALES_LINK] = 0.0
    convert_units: Annotated[
        bool, Key("`false` passes the numbers as they are, such as kW to per unit through a `gain`")
    ] = True
    loss: Annotated[
        NotNegative, Field(le=1), Key("The chance that a step's value is lost; the last one is then held")
    ] = 0.0
    seed: Annotated[Count, Key("Seeds the losses")] = 0
    outages: Annotated[
        list[Interval], Key("A list of `[from, to]` in which nothing arrives; `to` may be `inf`")
    ] = Field(default_factory=list)


class InputTable(ReaderKeys):
    """An entry of `[inputs]`. A bare number stands for `{ value = ... }`."""

    value: Annotated[Value, Key("A constant; a list for an array")] = None
    steps: Annotated[
        Points | None,
        Key("`[[time, value], ...]`, each held until the next. The first also holds before its time"),
    ] = None
    ramps: Annotated[Points | None, Key("`[[time, value], ...]`, joined by straight lines")] = None
    formula: Annotated[
        FormulaText | None, Key('A [formula](#formulas) of `time`, such as `"50 + 0.1*sin(2*pi*time/10)"`')
    ] = None
    file: Annotated[FileOrFrame | None, Key("A [recording](recordings.md). Its first row is time 0")] = None
    keep_time: Annotated[
        bool, Key("`true` keeps the file's own times, where they are not dates: a row at 5 s acts at 5 s")
    ] = False
    column: Annotated[str | None, Key("The file's column; needed if it has several")] = None
    interpolate: Annotated[bool, Key("`false` holds each row of the file until the next")] = True
    unit: Annotated[
        str | None,
        Key("The unit of the values, which are converted to the input's. By default the file's own"),
    ] = None
    gain: Annotated[Number, _SCALES_INPUT] = 1.0
    offset: Annotated[Number, _SCALES_INPUT] = 0.0
    description: Annotated[str, Key("Shown in the report; say here that data is synthetic")] = ""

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
        for key in sorted(
            self.model_fields_set & {"column", "interpolate", "keep_time", *ReaderKeys.model_fields}
        ):
            if self.file is None:
                raise refuse(key, 'applies only to a "file".')
        return self


INPUT_SOURCES = ("value", "steps", "ramps", "formula", "file")


class SignalTable(Section):
    """An entry of `[signals]`: a signal worked out from others. A bare string is its formula."""

    formula: Annotated[FormulaText, Key("Of signals, constants and `time`")]
    unit: Annotated[
        str | None,
        Key("A label. Sums, differences and extremes of signals in one unit have that unit already"),
    ] = None
    description: Annotated[str, Key("Shown in the report")] = ""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_formula(cls, entry: Any) -> Any:
        return entry if isinstance(entry, dict) else {"formula": entry}


class Bounds(Section):
    """The range that a metric must lie in."""

    min: Annotated[Number | None, Key("Inclusive bounds")] = None
    max: Annotated[Number | None, Key("Inclusive bounds")] = None
    value: Annotated[Number | None, Key("Within `tolerance` of `value`")] = None
    tolerance: Annotated[NotNegative | None, Key("Within `tolerance` of `value`")] = None

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if (self.value is None) != (self.tolerance is None):
            raise ValueError('"value" and "tolerance" go together.')
        if self.min is not None and self.max is not None and self.min > self.max:
            raise refuse("min", "is above the max.")
        return self


class Figure(Section):
    """A published value. A bare number stands for `{ value = ... }`."""

    value: Annotated[Number | None, Key("In the metric's unit")] = None
    source: Annotated[str, Key("Where it stands")] = ""
    fitted: Annotated[
        bool, Key("`true` if the model was fitted to this figure; otherwise ours is a prediction")
    ] = False
    note: Annotated[str, Key("The likely reason for a gap")] = ""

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

    kind: Annotated[str, Key("One of those below")] = "formula"
    signal: Annotated[FormulaText | None, Key("A signal, or a formula of signals")] = None
    reference: Annotated[FormulaText | None, Key("A number, a signal or a formula of signals")] = None
    formula: Annotated[FormulaText | None, Key("See the kinds")] = None
    window: Annotated[
        Interval | None,
        Key("`[from, to]`; by default the whole run. `to` may be `inf`. Times count from its start"),
    ] = None
    at: Annotated[Number | None, Key("See the kinds")] = None
    over: Annotated[Positive | None, Key("See the kinds")] = None
    band: Annotated[Positive, Key("The settling band, as a share of the step; by default {default}")] = 0.03
    base: Annotated[
        Positive | None,
        Key(
            "The per-unit base, in the signal's unit: the metric is divided by it. For `overshoot` "
            "and `band` it replaces the step's size"
        ),
    ] = None
    unit: Annotated[
        str | None,
        Key(
            'Converts the metric, such as to `"kWh"` or `"ms"`, or to `"%"` of `base`. Where its own '
            "unit is unknown, a label"
        ),
    ] = None
    description: Annotated[str, Key("Shown in the report")] = ""
    expect: Annotated[ExpectTable | None, Key("See below")] = None
    published: Annotated[PublishedTable | None, Key("See below")] = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        given, kinds = self.model_fields_set, ", ".join(KINDS)
        if not given & {"kind", "formula"}:
            raise ValueError(f'needs a "kind": {kinds}.')
        if self.kind not in KINDS:
            hint = did_you_mean(self.kind, KINDS) or f" There are {kinds}."
            raise refuse("kind", f'there is no kind "{self.kind}".{hint}')
        needed, optional = KINDS[self.kind].needed, KINDS[self.kind].optional
        for key in needed:
            if key not in given:
                raise ValueError(f'a metric of kind "{self.kind}" needs the key "{key}".')
        allowed = {"kind", "unit", "description", "expect", "published", *needed, *optional}
        for key in sorted(given - allowed):
            raise refuse(key, f'does not apply to a metric of kind "{self.kind}".')
        return self


class ExpectationTable(Section):
    """`[[expectations]]`: a condition on several metrics or variants."""

    condition: Annotated[
        FormulaText,
        Key(
            'A comparison of metrics, such as `"spf.error >= 2 * dpf.error"` or `"none.cte > '
            'independent.cte > coordinated.cte"`. If it names a metric without a variant, it must '
            "hold in every variant"
        ),
    ]
    description: Annotated[str, Key("What it shows, in words")] = ""


class PlotTable(Section):
    """`[[plots]]`: a figure of the report."""

    title: Annotated[str, Key("Shown in the report")] = ""
    description: Annotated[str, Key("Shown in the report")] = ""
    signals: Annotated[
        list[FormulaText],
        BeforeValidator(listed),
        Field(min_length=1),
        Key("Signals, whole arrays or formulas"),
    ]
    desired: Annotated[
        list[FormulaText], BeforeValidator(listed), Key("Drawn dashed: one for each signal, or one for all")
    ] = Field(default_factory=list)
    labels: Annotated[
        Names, Key("A name for each signal or, where the one signal is an array, for each element")
    ] = Field(default_factory=list)
    limits: Annotated[list[Number], BeforeValidator(listed), Key("Levels marked by a dotted line")] = Field(
        default_factory=list
    )
    variants: Annotated[Names | None, Key("By default all")] = None
    window: Annotated[Interval | None, Key("`[from, to]`")] = None
    panels: Annotated[
        Literal["signals", "variants"] | None,
        Key(
            '`"signals"`: a panel for each signal, variants overlaid. `"variants"`: a panel for each '
            "variant, signals overlaid. By default the first, unless there is only one variant or "
            "there are more than four signals"
        ),
    ] = None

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

    format: Annotated[int, Key("{default}")] = FORMAT
    extends: Annotated[
        str | None, Key("A study file, bundled study or SSP system to [build on](#extending-a-study)")
    ] = None
    title: Annotated[str, _OPENING] = ""
    description: Annotated[str, _OPENING] = ""
    source: Annotated[str, Key("The publication that the study reproduces")] = ""
    assumptions: Annotated[Names, Key("A list of sentences, shown in the report")] = Field(
        default_factory=list
    )
    compiler: Annotated[Compiler, Key('{default} (default) or `"openmodelica"`', passed_to=Request)] = (
        "embedded"
    )
    front_end: Annotated[
        FrontEndName,
        Key(
            'Who flattens the models: {default} (default), `"rumoca"` or `"openmodelica"`', passed_to=Request
        ),
    ] = "auto"
    libraries: Annotated[
        list[FilePath],
        BeforeValidator(listed),
        Key("Folders that hold further Modelica packages, such as the Modelica Standard Library"),
    ] = Field(default_factory=list)
    constants: Annotated[dict[str, Value], _BELOW] = Field(default_factory=dict)
    simulation: Annotated[SimulationTable, _BELOW]
    components: Annotated[dict[str, ComponentTable], Field(min_length=1), _BELOW]
    connections: Annotated[dict[str, ConnectionTable], _BELOW] = Field(default_factory=dict)  # by their `to`
    inputs: Annotated[dict[str, InputTable], _BELOW] = Field(default_factory=dict)
    variants: Annotated[dict[str, dict[str, Any]], _BELOW] = Field(default_factory=dict)
    signals: Annotated[dict[str, SignalTable], _BELOW] = Field(default_factory=dict)
    metrics: Annotated[dict[str, MetricTable], _BELOW] = Field(default_factory=dict)
    expectations: Annotated[list[ExpectationTable], _BELOW] = Field(default_factory=list)
    plots: Annotated[list[PlotTable], _BELOW] = Field(default_factory=list)
    sweep: Annotated[SweepTable | None, Key("See [Sweeps](sweeps.md)")] = None
    compare: Annotated[CompareTable | None, Key("See [Lab data](lab-data.md)")] = None
    calibrate: Annotated[CalibrateTable | None, Key("See [Lab data](lab-data.md)")] = None

    @field_validator("constants", "components", "signals")
    @classmethod
    def _has_usable_names(cls, table: dict[str, Any]) -> dict[str, Any]:
        for name in table:
            if not re.fullmatch(r"[^\W\d][\w-]*", name):
                raise refuse(name, "a name starts with a letter and holds letters, digits and _.")
            if name in RESERVED:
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

    def request(self, name: str) -> Request:
        """What the compiler is asked for a component with a `model`. Its own keys go before the study's."""
        component = self.components[name]
        options = self.keywords_for(Request) | component.keywords_for(Request)
        return Request(str(component.model), libraries=tuple(self.libraries), **options)


# The keys at the top of a file that a variant may set, by their bare name.
STUDY_WIDE = Definition.keys_passed_to(Request)
# No constant, component or signal has one of these names.
RESERVED = (*OVERRIDABLE, *STUDY_WIDE, "time", "variant", "description")
