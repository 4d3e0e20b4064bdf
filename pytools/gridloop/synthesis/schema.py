"""The tables and keys of a design specification."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gridloop.documents.fields import (
    FilePath,
    FormulaText,
    Names,
    NotNegative,
    Number,
    Positive,
    Section,
    Value,
    listed,
    refuse,
)

MAX_DEVICES = 50

Channel = Literal["p", "q"]
Method = Literal["hinf", "lpv", "pid", "inverse", "direct"]
CHANNELS: tuple[Channel, ...] = ("p", "q")
SIGNALS = {"p": "f", "q": "v"}
KINDS = ("low_pass", "band_pass", "high_pass", "fixed")
FEEDBACK = ("hinf", "lpv", "pid")

_KEYS_OF_CONTROL = "control measured min max rate limits margin bandwidth effort delay".split()  # noqa: SIM905


def _share_range(value: Any) -> Any:
    return {True: [0.0, 1.0], False: None}[value] if isinstance(value, bool) else value


def _ordered(value: list[float] | None) -> list[float] | None:
    if value is not None and not (len(value) == 2 and 0 <= value[0] < value[1] <= 1):
        raise ValueError("needs true, or the share's range [lowest, highest] within 0 and 1.")
    return value


def _unit(value: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9./()-]{1,20}", value):
        raise ValueError('needs a unit as Modelica spells it, such as "Hz", "MW" or "1" for per unit.')
    return "1" if value == "pu" else value


Unit = Annotated[str, AfterValidator(_unit)]


class DesiredTable(Section):
    """`[desired.p]` or `[desired.q]`: what the operator asks of the whole plant."""

    following: FormulaText | None = None
    forming: FormulaText | None = None
    step: Number
    nominal: Number = 1.0
    signal_unit: Unit = "1"
    power_unit: Unit = "1"
    roll_off: NotNegative = 0.0
    tolerance: Positive = 0.05

    @model_validator(mode="after")
    def _has_one_causality(self) -> Self:
        if (self.following is None) == (self.forming is None):
            raise ValueError(
                'needs either "following", power over frequency or voltage, or "forming", the reverse.'
            )
        if not 1e-12 <= abs(self.step) <= 1e12:
            raise refuse("step", "must be the size of a real disturbance, so neither 0 nor huge.")
        return self


class ChannelTable(Section):
    """`[devices.NAME.p]` or `[devices.NAME.q]`: a device's part in one channel, and its control."""

    factor: FormulaText
    tau: NotNegative | None = None
    share: Annotated[NotNegative, Field(le=1)] | None = None
    capacity: NotNegative | None = None
    adaptive: Annotated[list[Number] | None, BeforeValidator(_share_range), AfterValidator(_ordered)] = None
    input: str | None = None
    output: str | None = None
    plant: FormulaText | None = None
    delay: NotNegative = 0.0
    control: Annotated[list[Method], BeforeValidator(listed), Field(min_length=1)] | None = None
    measured: Names = Field(default_factory=list)
    min: Number | None = None
    max: Number | None = None
    rate: Positive | None = None
    limits: dict[str, Positive] = Field(default_factory=dict)
    margin: Annotated[Positive, Field(lt=1)] = 0.6
    bandwidth: Positive = 2.0
    effort: Positive = 0.01

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        allowed = {
            "tau": ("low_pass", "band_pass"),
            "share": ("low_pass",),
            "adaptive": ("low_pass",),
            "capacity": ("low_pass", "band_pass", "high_pass"),
        }
        for key in given & allowed.keys():
            if self.factor not in allowed[key]:
                raise refuse(key, f"applies only to the factor {' or '.join(allowed[key])}.")
        if self.factor in allowed["tau"] and self.tau is None:
            raise refuse("factor", f'{self.factor} needs the key "tau", its time constant.')
        if self.factor == "fixed" and (keys := [key for key in _KEYS_OF_CONTROL if key in given]):
            raise refuse(keys[0], "does not apply: a fixed device cannot be controlled.")
        if {"share", "capacity"} <= given:
            raise refuse("capacity", 'give either "share" or "capacity".')
        if ("input" in given) != ("output" in given):
            raise ValueError('needs both "input" and "output", or neither.')
        if {"input", "plant"} <= given:
            raise refuse("plant", 'give either "plant", or the model\'s "input" and "output".')
        if self.factor == "fixed" and not given & {"input", "plant"}:
            raise refuse("factor", 'a fixed device needs its response: "plant", or "input" and "output".')
        if self.input is None and (self.measured or self.limits):
            raise refuse(
                "measured" if self.measured else "limits", 'names variables of a model; give "input".'
            )
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise refuse("max", f"must be above min, {self.min:g}.")
        return self


class DeviceTable(Section):
    """`[devices.NAME]`."""

    description: str = ""
    model: str | None = None
    source: FilePath | None = None
    fmu: FilePath | None = None
    parameters: dict[str, Value] = Field(default_factory=dict)
    inputs: dict[str, Value] = Field(default_factory=dict)
    scale: Positive = 1.0
    forming: bool = False
    coupling: Positive | None = None
    p: ChannelTable | None = None
    q: ChannelTable | None = None

    @property
    def channels(self) -> dict[Channel, ChannelTable]:
        return {name: table for name in CHANNELS if (table := getattr(self, name))}

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not self.channels:
            raise ValueError("needs a table p or q, with the device's factor in that channel.")
        if self.model and self.fmu:
            raise refuse("fmu", 'give either "model" or "fmu".')
        has_model, is_named = bool(self.model or self.fmu), any(t.input for t in self.channels.values())
        if has_model and not is_named:
            raise ValueError('has a model, so its table p or q needs that model\'s "input" and "output".')
        if not has_model and (is_named or self.parameters or self.inputs or self.source):
            raise ValueError('needs "model", a Modelica class, or "fmu", a file.')
        if self.forming and self.p is None:
            raise refuse("forming", "a device that forms the frequency needs a table p.")
        if self.forming != (self.coupling is not None):
            raise refuse(
                "forming", 'goes together with "coupling", the synchronising power to the common bus.'
            )
        return self


class DesiredTables(Section):
    """`[desired]`: the diagonal of the desired transfer matrix."""

    p: DesiredTable | None = None
    q: DesiredTable | None = None


class Definition(Section):
    """A whole specification."""

    format: Literal[1] = 1
    title: str = ""
    description: str = ""
    source: str = ""
    assumptions: Names = Field(default_factory=list)
    package: str | None = None
    libraries: Annotated[list[FilePath], BeforeValidator(listed)] = Field(default_factory=list)
    sample_period: Annotated[Positive, Field(ge=1e-6, le=1e4)]
    rated_frequency: Positive = 50.0
    constants: dict[str, FormulaText] = Field(default_factory=dict)
    desired: DesiredTables
    devices: Annotated[dict[str, DeviceTable], Field(min_length=1, max_length=MAX_DEVICES)]

    @property
    def channels(self) -> dict[Channel, DesiredTable]:
        return {name: table for name in CHANNELS if (table := getattr(self.desired, name))}

    def members(self, channel: Channel) -> dict[str, ChannelTable]:
        """The devices that take part in a channel."""
        return {name: table for name, device in self.devices.items() if (table := getattr(device, channel))}
