"""What an FMU says about itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gridloop.cosim.system import Value
from gridloop.units import BaseUnit

FLOATS = ("Float64", "Float32")
TEXTS = ("String", "Binary")
FUNCTION_TOOL = "gridloop, around a Python function"
_UNDEFINED_REFERENCE = 2**32 - 1


@dataclass(frozen=True)
class DisplayUnit:
    """Another way to write a unit's values: factor · value + offset, or factor / value if `inverse`."""

    factor: float
    offset: float
    inverse: bool

    def in_base_unit(self, shown: NDArray[np.float64], relative: bool) -> NDArray[np.float64]:
        """The values that are written as `shown`. A `relative` one has no offset."""
        with np.errstate(divide="ignore", invalid="ignore"):  # what is not finite is refused with its place
            return (
                self.factor / shown if self.inverse else (shown - self.offset * (not relative)) / self.factor
            )


@dataclass(frozen=True)
class Ticking:
    """When an FMI 3 clock ticks.

    `variability` is FMI's intervalVariability: "constant", "fixed", "tunable", "changing", "countdown" or
    "triggered". `interval` and `shift` are in seconds, from the fraction where the FMU gives one; `interval`
    is None where only the running FMU knows it. The lower `priority` goes first.
    """

    variability: str
    interval: float | None = None
    shift: float = 0.0
    priority: int | None = None
    supports_fraction: bool = False
    can_be_deactivated: bool = False


@dataclass(frozen=True)
class Variable:
    """One variable of an FMU.

    `type` is FMI 3's name, also in an FMI 2 FMU: Float64 for Real and Int32 for Integer. `unit` is empty
    where there is none. `dimensions` holds, for an FMI 3 array, each size or the name of the structural
    parameter that gives it; its `start` is then a flat tuple. `required` marks an input without a default,
    and `unused` a parameter that no equation reads; only gridloop's FMUs tell these. `literals` are an
    enumeration's. `dependencies` names the variables that an output reads directly, and
    `initial_dependencies` those that it reads during initialisation; None means all. `relative` marks a
    difference, to which a unit's offset does not apply. A clock has a `ticking`; `clocks` names those at
    whose ticks alone a variable may be set or read. An input with `set_once` takes one value at each instant.
    Values are in `unit`, whatever the `display_unit`. `mime_type` and `max_size`, in bytes, are a Binary's.
    """

    name: str
    reference: int
    type: str
    causality: str = "local"
    variability: str = "continuous"
    initial: str = "calculated"
    unit: str = ""
    description: str = ""
    start: Value | None = None
    minimum: float | None = None
    maximum: float | None = None
    nominal: float = 1.0
    dimensions: tuple[int | str, ...] = ()
    required: bool = False
    unused: bool = False
    literals: Mapping[str, int] = field(default_factory=dict)
    dependencies: frozenset[str] | None = None
    initial_dependencies: frozenset[str] | None = None
    relative: bool = False
    ticking: Ticking | None = None
    clocks: tuple[str, ...] = ()
    set_once: bool = False
    display_unit: str = ""
    mime_type: str = ""
    max_size: int | None = None

    @property
    def is_drivable(self) -> bool:
        """Whether it takes new values during a run: an input or a tunable parameter."""
        return self.causality == "input" or (self.causality, self.variability) == ("parameter", "tunable")


@dataclass(frozen=True, eq=False)
class Description:
    """An FMU's model description.

    `interfaces` holds "CoSimulation", "ModelExchange" or both; `identifier` and `capabilities` (the names of
    the flags that are true, such as "canGetAndSetFMUState", in FMI 3's spelling) belong to the one that
    runs, the first. `platforms` are the folders under `binaries`. `derivatives` maps each continuous state
    to its derivative, in the FMU's order. `experiment` is the DefaultExperiment, by FMI's attribute names.
    `caution` tells how the interface that runs is known to go wrong, if it is. `internal_step` is the
    fixedInternalStepSize of Co-Simulation. `indicators` names FMI 3's event indicators, which may be arrays.
    `display_units` holds those of each unit, and `terminals` the variables of each terminal.
    """

    fmi: int
    name: str
    description: str
    tool: str
    token: str
    interfaces: tuple[str, ...]
    identifier: str
    capabilities: frozenset[str]
    platforms: tuple[str, ...]
    has_sources: bool
    variables: Mapping[str, Variable]
    derivatives: Mapping[str, str]
    event_indicators: int
    units: Mapping[str, BaseUnit]
    experiment: Mapping[str, float]
    log_categories: tuple[str, ...]
    caution: str = ""
    internal_step: float | None = None
    indicators: tuple[str, ...] = ()
    display_units: Mapping[str, Mapping[str, DisplayUnit]] = field(default_factory=dict)
    terminals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def is_own(self) -> bool:
        """Whether gridloop generated its code."""
        return self.tool.startswith("gridloop")

    @property
    def is_function(self) -> bool:
        """Whether it holds a Python function in place of a binary."""
        return self.tool == FUNCTION_TOOL

    @property
    def is_sampled_function(self) -> bool:
        """Whether it holds one that has a period or may have a state, and so has fixed sample times."""
        return self.is_function and "canHandleVariableCommunicationStepSize" not in self.capabilities

    @property
    def is_shareable(self) -> bool:
        """Whether its code is known to keep nothing outside an instance, so that one load serves any run."""
        return self.is_own and "canBeInstantiatedOnlyOncePerProcess" not in self.capabilities

    @property
    def is_from_omc(self) -> bool:
        """Whether OpenModelica generated its code."""
        return self.tool.startswith("OpenModelica")

    @property
    def logs_exceptions_raw(self) -> bool:
        """Whether it gives an exception's text no category, and hands it over as a printf format."""
        return self.tool.startswith(("PythonFMU", "fmu4cpp"))

    def with_causality(self, *causalities: str) -> list[Variable]:
        """The variables with any of these causalities, in the FMU's order."""
        return [variable for variable in self.variables.values() if variable.causality in causalities]

    @cached_property
    def aliases(self) -> dict[str, list[Variable]]:
        """For each variable that shares its value with others, all that share it, in the FMU's order."""
        return alias_sets(self.variables)

    def resolved(self, variable: Variable, fits: Callable[[Variable], bool]) -> Variable:
        """The first of a variable's aliases that fits, or else the variable.

        Only a local variable stands for one of another causality, so that no output is taken for an input.
        """
        found = (alias for alias in self.aliases.get(variable.name, ()) if fits(alias))
        return next((one for one in found if variable.causality in ("local", one.causality)), variable)

    def driven_as(self, variable: Variable) -> Variable:
        """The input or tunable parameter of which a variable is an alias, or else the variable."""
        return self.resolved(variable, lambda alias: alias.is_drivable)

    @cached_property
    def inputs(self) -> list[Variable]:
        """The inputs, clocks apart."""
        return [variable for variable in self.with_causality("input") if variable.type != "Clock"]

    @cached_property
    def outputs(self) -> list[Variable]:
        """The outputs, clocks apart."""
        return [variable for variable in self.with_causality("output") if variable.type != "Clock"]

    @cached_property
    def clocks(self) -> list[Variable]:
        """The clocks, each once whatever its aliases."""
        found = (variable for variable in self.variables.values() if variable.type == "Clock")
        return list({clock.reference: clock for clock in reversed(list(found))}.values())[::-1]

    @cached_property
    def arrays(self) -> dict[str, dict[tuple[int, ...], Variable]]:
        """The arrays that are spelt as scalars, `x[1]` and so on: their elements by index, row by row."""
        found: dict[str, dict[tuple[int, ...], Variable]] = {}
        for variable in self.variables.values():
            name, index = split_index(variable.name)
            if index and not variable.dimensions:
                found.setdefault(name, {})[index] = variable
        return {name: dict(sorted(elements.items())) for name, elements in found.items()}


def alias_sets(variables: Mapping[str, Variable]) -> dict[str, list[Variable]]:
    """Aliases have one value reference and, since FMI 2 counts each base type by itself, one base type."""
    sets: dict[tuple[str, int], list[Variable]] = {}
    for variable in variables.values():
        kind = "Int32" if variable.type == "Enumeration" else variable.type
        if variable.reference != _UNDEFINED_REFERENCE:
            sets.setdefault((kind, variable.reference), []).append(variable)
    return {variable.name: found for found in sets.values() if len(found) > 1 for variable in found}


def split_index(name: str) -> tuple[str, tuple[int, ...]]:
    """`x[1,2]` as `x` and (1, 2); any other name as itself and ()."""
    stem, bracket, rest = name.rpartition("[")
    parts = [part.strip() for part in rest[:-1].split(",")]
    if bracket and rest.endswith("]") and all(part.isdecimal() and len(part) < 10 for part in parts):
        return stem, tuple(map(int, parts))
    return name, ()
