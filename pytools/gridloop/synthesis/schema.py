"""The tables and keys of a design specification. Those of `docs/design.md` are written from them."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gridloop.documents.fields import (
    FilePath,
    FormulaText,
    Key,
    Names,
    NotNegative,
    Number,
    Positive,
    Section,
    Value,
    listed,
    refuse,
)
from gridloop.study.definition.sweep_schema import SweepTable

MAX_DEVICES = 50

Channel = Literal["p", "q"]
Method = Literal["hinf", "lpv", "pid", "inverse", "direct"]
CHANNELS: tuple[Channel, ...] = ("p", "q")
SIGNALS = {"p": "f", "q": "v"}
KINDS = ("low_pass", "band_pass", "high_pass", "fixed")
FEEDBACK = ("hinf", "lpv", "pid")

_KEYS_OF_NOISE = ("noise", "set_point_noise")
_KEYS_OF_CONTROL = (
    *("control", "measured", "min", "max", "rate", "drifting_base", "limits"),
    *("margin", "bandwidth", "effort", "time_limit"),
)

_AS_STUDY = Key("As in a [study](study-file.md)")
_AS_COMPONENT = Key("As for a study's component. It is [linearised](linearization.md) at its steady state")
_OF_FACTOR = Key("Of the [factor](#participation-factors)")
_PORTS = Key(
    "The model's set point and the response to it. Those of a fixed following device are its "
    "frequency or voltage, and its power; of a fixed forming one, the reverse"
)
_SET_POINT_LIMITS = Key(
    "Limits of the whole set point, in the device's unit, and of its change per second", default="none"
)


def _share_range(value: Any) -> Any:
    return {True: [0.0, 1.0], False: None}[value] if isinstance(value, bool) else value


def _ordered(value: list[float] | None) -> list[float] | None:
    if value is not None and not (len(value) == 2 and 0 <= value[0] < value[1] <= 1):
        raise ValueError("needs true, or the share's range [lowest, highest] within 0 and 1.")
    return value


def _on_output(value: Any) -> Any:
    return value if isinstance(value, dict) else {"output": value}


def _unit(value: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9./()-]{1,20}", value):
        raise ValueError('needs a unit as Modelica spells it, such as "Hz", "MW" or "1" for per unit.')
    return "1" if value == "pu" else value


Unit = Annotated[str, AfterValidator(_unit)]


class DesiredTable(Section):
    """`[desired.p]` or `[desired.q]`: what the operator asks of the whole plant."""

    following: Annotated[
        FormulaText | None, Key("T_des, power over frequency or voltage, as a formula of `s`")
    ] = None
    forming: Annotated[
        FormulaText | None,
        Key('In its place, frequency or voltage over the power that the plant delivers: `"-1/(H*s + D)"`'),
    ] = None
    step: Annotated[
        Number, Key("The disturbance, in the formula's input. Limits are designed for its size and sign")
    ]
    nominal: Annotated[Number, Key("The frequency or voltage at rest")] = 1.0
    signal_unit: Annotated[Unit, Key("The unit of the frequency or voltage")] = "1"
    power_unit: Annotated[Unit, Key("The unit of the power")] = "1"
    roll_off: Annotated[NotNegative, Key("The factors are to add up to 1/(1 + roll_off·s)")] = 0.0
    tolerance: Annotated[
        Positive, Key("For the largest gap in that sum over frequency, and for the study's `matching_error`")
    ] = 0.05
    transient_tolerance: Annotated[Positive, Key("For the RMS error over the [transient](#the-checks)")] = 0.1
    peak_tolerance: Annotated[Positive, Key("For the largest error, and for a kick or windup")] = 0.2
    duration: Annotated[
        Positive | None, Key("How long the study follows the step, in seconds", default="until all settles")
    ] = None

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

    factor: Annotated[FormulaText, Key("See below")]
    tau: Annotated[NotNegative | None, _OF_FACTOR] = None
    share: Annotated[Annotated[NotNegative, Field(le=1)] | None, _OF_FACTOR] = None
    capacity: Annotated[NotNegative | None, _OF_FACTOR] = None
    adaptive: Annotated[
        list[Number] | None, BeforeValidator(_share_range), AfterValidator(_ordered), _OF_FACTOR
    ] = None
    input: Annotated[str | None, _PORTS] = None
    output: Annotated[str | None, _PORTS] = None
    plant: Annotated[FormulaText | None, Key("In their place, that transfer function", default='`"1"`')] = (
        None
    )
    delay: Annotated[NotNegative, Key("Dead time of the input in seconds, besides any in the model")] = 0.0
    control: Annotated[
        Annotated[list[Method], BeforeValidator(listed), Field(min_length=1)] | None,
        Key("A method, or a list of them to compare; the first is the one to use", default="see below"),
    ] = None
    measured: Annotated[Names, Key("Further variables that the controller may read", default="none")] = Field(
        default_factory=list
    )
    min: Annotated[Number | None, _SET_POINT_LIMITS] = None
    max: Annotated[Number | None, _SET_POINT_LIMITS] = None
    rate: Annotated[Positive | None, _SET_POINT_LIMITS] = None
    drifting_base: Annotated[
        bool,
        Key("`true` if the base drifts, as with the weather, and is to be [followed without lag](#dispatch)"),
    ] = False
    limits: Annotated[
        dict[str, Positive],
        Key("`{ current = 0.2 }`: how far variables of the model may move", default="none"),
    ] = Field(default_factory=dict)
    noise: Annotated[
        dict[str, NotNegative],
        BeforeValidator(_on_output),
        Key(
            "The RMS of the [noise](#noise) on the measured output, or a table of `output`, `signal` and "
            "`measured` variables",
            default="none",
        ),
    ] = Field(default_factory=dict)
    set_point_noise: Annotated[
        Positive | None, Key("The RMS that this noise may give on the set point", default="none")
    ] = None
    margin: Annotated[Positive, Field(lt=1), Key("The least distance of the Nyquist curve from −1")] = 0.6
    bandwidth: Annotated[Positive, Key("An H∞ weight: below it (rad/s) errors count more")] = 2.0
    effort: Annotated[Positive, Key("An H∞ weight: more gives a calmer set point")] = 0.01
    time_limit: Annotated[
        Positive, Key("Seconds for the H∞ search. Then the best controller so far is taken, with a notice")
    ] = 60.0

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
        if self.factor == "fixed" and (
            keys := [key for key in (*_KEYS_OF_CONTROL, *_KEYS_OF_NOISE) if key in given]
        ):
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
        for name in self.noise.keys() - {"output", "signal", *self.measured}:
            raise refuse("noise", f'"{name}" is neither "output", "signal" nor one of `measured`.')
        if self.set_point_noise is not None and not any(self.noise.values()):
            raise refuse("set_point_noise", 'needs "noise", the RMS of the noise on the measurements.')
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise refuse("max", f"must be above min, {self.min:g}.")
        return self


class DeviceTable(Section):
    """`[devices.NAME]`."""

    description: Annotated[str, Key("The device, in words")] = ""
    model: Annotated[str | None, _AS_COMPONENT] = None
    source: Annotated[FilePath | None, _AS_COMPONENT] = None
    fmu: Annotated[FilePath | None, _AS_COMPONENT] = None
    parameters: Annotated[dict[str, Value], _AS_COMPONENT] = Field(default_factory=dict)
    inputs: Annotated[
        dict[str, Value],
        Key("The operating point, such as `{ p_set = 2, wind_speed = 9 }`. By default each input's `start`"),
    ] = Field(default_factory=dict)
    scale: Annotated[
        Number,
        Key("The plant's power for one unit of the device's; needed if their units differ. `-1` for a load"),
    ] = 1.0
    forming: Annotated[
        bool,
        Key(
            "`true` if the device imposes the frequency. A plant with forming and following devices "
            "is hybrid. In `q` all devices follow"
        ),
    ] = False
    coupling: Annotated[
        Positive | None, Key("A forming device's power per radian to the common bus, for the study")
    ] = None
    p: Annotated[ChannelTable | None, Key("Its part in each channel; see below")] = None
    q: Annotated[ChannelTable | None, Key("Its part in each channel; see below")] = None

    @property
    def channels(self) -> dict[Channel, ChannelTable]:
        return {name: table for name in CHANNELS if (table := getattr(self, name))}

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not self.channels:
            raise ValueError("needs a table p or q, with the device's factor in that channel.")
        if not self.scale:
            raise refuse(
                "scale", "must not be 0. It is 1 for a source in the plant's unit, and -1 for a load."
            )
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

    format: Annotated[Literal[1], _AS_STUDY] = 1
    title: Annotated[str, _AS_STUDY] = ""
    description: Annotated[str, _AS_STUDY] = ""
    source: Annotated[str, _AS_STUDY] = ""
    assumptions: Annotated[Names, _AS_STUDY] = Field(default_factory=list)
    package: Annotated[str | None, Key("The package's name; by default the file's, with `Controllers`")] = (
        None
    )
    libraries: Annotated[list[FilePath], BeforeValidator(listed), _AS_STUDY] = Field(default_factory=list)
    sample_period: Annotated[Positive, Field(ge=1e-06, le=10000.0), Key("Of all controllers")]
    rated_frequency: Annotated[
        Positive, Key("In Hz, for a forming plant whose `signal_unit` is not Hz; by default {default}")
    ] = 50.0
    constants: Annotated[
        dict[str, FormulaText],
        Key(
            "A table of numbers and transfer functions that formulas may use. Elsewhere, a number may"
            " be a formula that starts with `=`"
        ),
    ] = Field(default_factory=dict)
    sweep: Annotated[
        SweepTable | None, Key("What [`gridloop sweep`](sweeps.md#sweeping-a-design) varies")
    ] = None
    desired: Annotated[DesiredTables, Key("The tables below")]
    devices: Annotated[
        dict[str, DeviceTable], Field(min_length=1, max_length=MAX_DEVICES), Key("The tables below")
    ]

    @property
    def channels(self) -> dict[Channel, DesiredTable]:
        return {name: table for name in CHANNELS if (table := getattr(self.desired, name))}

    def members(self, channel: Channel) -> dict[str, ChannelTable]:
        """The devices that take part in a channel."""
        return {name: table for name, device in self.devices.items() if (table := getattr(device, channel))}
