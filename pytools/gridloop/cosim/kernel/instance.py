"""Direct access to one FMU of a run that has paused."""

import ctypes
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridloop.cosim import cells
from gridloop.cosim.abi import TYPES, Cell, array
from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.planning.signals import Port, Signal
from gridloop.cosim.trace import Array
from gridloop.errors import GridloopError, InputError


class Instance:
    """One component's FMU. Names are the FMU's own, without the component's; nothing passes to other FMUs."""

    def __init__(self, kernel: Kernel, index: int) -> None:
        self._kernel, self._index = kernel, index
        self._catalogue = kernel.wiring.catalogue
        self.name = kernel.wiring.components[index].name
        self.description = kernel.wiring.components[index].description

    def get(self, name: str) -> Any:
        """A variable's value: a scalar, or a flat list for an array."""
        signals = self._catalogue.find_in(self._index, name, "")
        read = {port: self._read(port) for port in {signal.port for signal in signals}}
        values = [
            cells.read(read[port][element], self._kernel.layout.kind(port)) for port, element in signals
        ]
        variable = self.description.variables.get(name)
        whole = name in self.description.arrays if variable is None else variable.dimensions
        return values if whole else values[0]

    def set(self, name: str, value: Any) -> None:
        """Set a variable, if the FMU allows it now. The next exchange overwrites a driven input."""
        signals, values = self._catalogue.find_in(self._index, name, ""), cells.flattened(value)
        if len(values) != len(signals):
            raise InputError(f'"{self.name}.{name}" takes {len(signals)} values, not {len(values)}.')
        given = dict(zip(signals, values, strict=True))
        for port in dict.fromkeys(signal.port for signal in signals):
            variable, kind = self._catalogue.variable(port), self._kernel.layout.kind(port)
            stored = self._read(port) if variable.dimensions else (Cell * 1)()
            texts = [
                cells.write(cell, given[Signal(port, element)], kind)
                for element, cell in enumerate(stored)
                if Signal(port, element) in given
            ]
            discrete = variable.variability != "continuous"
            self._call("gl_set", TYPES[kind], variable.reference, stored, len(stored), discrete)
            del texts

    def step(self, seconds: float) -> None:
        """Step this FMU alone, from its last communication point or its last such step.

        The rest of the system stays behind, so `restore` the state afterwards.
        """
        self._call("gl_step", self._kernel.layout.rate_of[self._index], seconds)

    def state(self) -> bytes:
        """The FMU's whole state, serialised."""
        self._require("canSerializeFMUState", "serialise its state")
        buffer = ctypes.create_string_buffer(4096)
        while (size := self._call("gl_serialise", buffer, len(buffer))) > len(buffer):
            buffer = ctypes.create_string_buffer(size)
        return buffer.raw[:size]

    def restore(self, state: bytes) -> None:
        """Return to a `state` taken at the present communication point."""
        self._require("canSerializeFMUState", "serialise its state")
        self._call("gl_deserialise", state, len(state))

    def directional_derivative(
        self, unknowns: Sequence[str], knowns: Sequence[str], seed: ArrayLike
    ) -> Array:
        """∂unknowns/∂knowns times `seed`. An array counts with all its elements."""
        self._require("providesDirectionalDerivatives", "give directional derivatives")
        (rows, row_references, row_size), (columns, references, size) = map(self._flat, (unknowns, knowns))
        direction, result = np.zeros(size), np.zeros(row_size)
        direction[columns] = seed
        self._call(
            "gl_derivative",
            *(row_references, len(row_references), references, len(references)),
            *(direction.ctypes.data, size, result.ctypes.data, row_size),
        )
        return result[rows]

    def _flat(self, names: Sequence[str]) -> tuple[list[int], Any, int]:
        """Where the named scalars lie among the values of their ports; those ports' references and size."""
        signals = [signal for name in names for signal in self._catalogue.find_in(self._index, name, "")]
        first, size = {}, 0
        for port in dict.fromkeys(signal.port for signal in signals):
            first[port], size = size, size + self._catalogue.size(port)
        references = array(ctypes.c_uint32, [self._catalogue.variable(port).reference for port in first])
        return [first[port] + element for port, element in signals], references, size

    def _read(self, port: Port) -> Any:
        values = (Cell * self._catalogue.size(port))()
        kind = TYPES[self._kernel.layout.kind(port)]
        self._call("gl_get", kind, self._catalogue.variable(port).reference, values, len(values))
        return values

    def _require(self, capability: str, action: str) -> None:
        if capability not in self.description.capabilities:
            raise InputError(f'component "{self.name}" cannot {action}.')

    def _call(self, function: str, *arguments: object) -> int:
        if not self._kernel.running:
            raise GridloopError(f'component "{self.name}" can be reached only during its run.')
        result: int = getattr(self._kernel.native, function)(self._kernel.handle, self._index, *arguments)
        if result is False or result < 0:
            raise self._kernel.failure()
        return result
