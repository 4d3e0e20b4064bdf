"""`run.json`, format 1: what was run, with what, and how it was judged. With the signals it makes the report.

Later versions may add keys, so unknown ones are ignored.
"""

from typing import Any

from pydantic import BaseModel, ConfigDict

FORMAT = 1


class Entry(BaseModel):
    """JSON has no NaN or infinity, so they are written as strings."""

    model_config = ConfigDict(frozen=True, defer_build=True, ser_json_inf_nan="strings")


class Verdict(Entry):
    """One expectation in one `variant`, or across variants. `margin` is negative where it fails."""

    passed: bool
    condition: str
    description: str = ""
    variant: str = ""
    metric: str = ""
    values: dict[str, float]
    margin: float


class Comparison(Entry):
    """A published figure beside ours, which is a prediction unless the model was `fitted` to it."""

    metric: str
    variant: str
    ours: float
    published: float
    source: str = ""
    fitted: bool = False
    note: str = ""


class Quantity(Entry):
    """A signal or a parameter. A signal that `is_held` changes only in steps."""

    unit: str = ""
    description: str = ""
    is_held: bool = False


class MetricEntry(Entry):
    """A metric's unit and meaning; `method` says in words how it is measured."""

    unit: str = ""
    description: str = ""
    method: str = ""


class ComponentEntry(Entry):
    """A component. `parameters` are those that the study sets, and `defaults` the FMU's others."""

    model: str
    description: str = ""
    tool: str = ""
    sha256: str
    step: float | None = None
    parameters: dict[str, Any] = {}
    defaults: dict[str, Any] = {}
    quantities: dict[str, Quantity] = {}


class LinkEntry(Entry):
    """A connection, with those `settings` that differ from the defaults."""

    source: str
    target: str
    settings: dict[str, Any] = {}


class InputEntry(Entry):
    """An input; `source` says in words where its values come from."""

    source: str
    description: str = ""
    file: str | None = None
    sha256: str | None = None


class PlotEntry(Entry):
    """A figure of the report, with the keys of `[[plots]]`."""

    title: str = ""
    description: str = ""
    signals: list[str]
    desired: list[str] = []
    labels: list[str] = []
    limits: list[float] = []
    variants: list[str] | None = None
    window: list[float] | None = None
    panels: str | None = None


class VariantEntry(Entry):
    """One run. `texts` holds each change of a String output; `half_step` the metrics of `--check-step`."""

    description: str = ""
    simulation: dict[str, Any]
    constants: dict[str, Any] = {}
    components: dict[str, ComponentEntry]
    connections: list[LinkEntry] = []
    inputs: dict[str, InputEntry] = {}
    signals: dict[str, Quantity]
    texts: dict[str, list[tuple[float, str]]] = {}
    timings: dict[str, str] = {}
    rows: int
    seconds: float
    half_step: dict[str, float] | None = None


class RunRecord(Entry):
    """The whole file. `overrides` are values set from outside the study; `files` are what the run wrote."""

    format: int = FORMAT
    study: str
    created: str
    versions: dict[str, str]
    sha256: dict[str, str] = {}
    title: str
    description: str = ""
    source: str = ""
    assumptions: list[str] = []
    overrides: dict[str, str] = {}
    notices: list[str] = []
    metrics: dict[str, MetricEntry] = {}
    verdicts: list[Verdict] = []
    published: list[Comparison] = []
    plots: list[PlotEntry] = []
    variants: dict[str, VariantEntry]
    files: list[str] = []
