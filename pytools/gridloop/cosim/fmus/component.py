"""A component together with what its FMU says of itself."""

import math
from dataclasses import dataclass
from numbers import Real

from gridloop.cosim.fmus.description import Description, Variable
from gridloop.cosim.system import Component, fault

MAX_ARRAY_SIZE = 10**6


@dataclass(frozen=True, kw_only=True)
class DescribedComponent(Component):
    """A component with its FMU's description."""

    description: Description

    def shape(self, variable: Variable) -> tuple[int, ...]:
        """The sizes of an FMI 3 array, with the component's structural parameters; () for a scalar."""
        shape = tuple(size if isinstance(size, int) else self._size(size) for size in variable.dimensions)
        if not 0 <= math.prod(shape) <= MAX_ARRAY_SIZE:
            raise fault(
                self.place,
                f'array "{self.name}.{variable.name}" has {math.prod(shape):,} elements; '
                f"the limit is {MAX_ARRAY_SIZE:,}.",
            )
        return shape

    @property
    def event_indicators(self) -> int:
        """Their number, with each element of an array."""
        fmu = self.description
        sizes = [math.prod(self.shape(fmu.variables[name])) for name in fmu.indicators]
        return sum(sizes) if sizes else fmu.event_indicators

    def _size(self, parameter: str) -> int:
        aliases = (alias.name for alias in self.description.aliases.get(parameter, ()))
        parameter = next((name for name in aliases if name in self.parameters), parameter)
        size = self.parameters.get(parameter, self.description.variables[parameter].start)
        if not isinstance(size, Real) or not 0 <= float(size) < math.inf or size % 1:
            place = self.parameter_places.get(parameter, self.place)
            raise fault(place, f'"{self.name}.{parameter}" is the size of an array and cannot be {size!r}.')
        return int(float(size))
