"""The signals of a run, in memory or on disk."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from io import FileIO
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gridloop.errors import InputError, SimulationError, did_you_mean

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Columns:
    """The recorded signals, in the order of their columns. Column 0, before them, is time."""

    names: tuple[str, ...]
    units: Mapping[str, str]
    descriptions: Mapping[str, str]
    types: Mapping[str, str]

    @cached_property
    def positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(("time", *self.names))}

    @cached_property
    def block_rows(self) -> int:
        """The rows in one block: about a mebibyte, which stays in the processor's cache.

        Wide runs get larger blocks: Python pays for each column of each block, and with ever fewer rows to a
        block that cost would grow with the square of the width.
        """
        width = len(self.names) + 1
        return max(16, (1 << 17) // width, min(256, (1 << 22) // width))


@dataclass(eq=False)
class Trace:
    """The signals of a run. `trace[name]` is a column of floats, read when asked for; `len` counts rows.

    Integers and Booleans are floats here too; `types` tells them apart. String and Binary signals are not
    among `names`: `texts` holds their changes as (time, value), Binary in hexadecimal. `notices` are
    sentences for the user. `log` is the file with what the FMUs printed or logged, if they did. `steps`
    counts the communication steps taken, and `rejected_steps` those that error control took back.
    `timings` tells, by component, what a trial or the study said of when its outputs follow its inputs.
    """

    columns: Columns
    # `file` holds the first `blocks` whole blocks, each column by column; `tail` holds the later rows.
    tail: Array
    file: Path | None = None
    blocks: int = 0
    texts: Mapping[str, Sequence[tuple[float, str]]] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    log: Path | None = None
    steps: int = 0
    rejected_steps: int = 0
    timings: Mapping[str, str] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        """The numeric signals, as `component.variable`; an array has one for each element."""
        return self.columns.names

    @property
    def units(self) -> Mapping[str, str]:
        """Each signal's unit, empty where it has none."""
        return self.columns.units

    @property
    def descriptions(self) -> Mapping[str, str]:
        """Each signal's description, empty where it has none."""
        return self.columns.descriptions

    @property
    def types(self) -> Mapping[str, str]:
        """Each signal's FMI 3 type, such as Float64, Int32 or Boolean."""
        return self.columns.types

    @property
    def time(self) -> Array:
        """The time of each row, in seconds."""
        return self["time"]

    @property
    def end(self) -> float:
        """The time of the last row; NaN if there is none."""
        return float(self.tail[-1, 0] if len(self.tail) else self.time[-1] if self.blocks else np.nan)

    def __len__(self) -> int:
        return self.blocks * self.columns.block_rows + len(self.tail)

    def __contains__(self, name: str) -> bool:
        return name in self.columns.positions

    def __getitem__(self, name: str) -> Array:
        if not self.blocks:
            return self.tail[:, self._position(name)].copy()
        column, row = np.empty(len(self)), 0
        for chunk in self.chunks([name], with_time=False):
            column[row : row + len(chunk[name])] = chunk[name]
            row += len(chunk[name])
        return column

    def chunks(
        self, names: Sequence[str] | None = None, *, with_time: bool = True
    ) -> Iterator[dict[str, Array]]:
        """Consecutive rows, a block at a time, as columns by name: `time` and `names`, or all."""
        wanted = [*(["time"] if with_time else []), *(self.names if names is None else names)]
        positions = {name: self._position(name) for name in wanted}
        rows, width = self.columns.block_rows, len(self.names) + 1
        if self.file and self.blocks:
            with self.file.open("rb", buffering=0) as stream:
                for number in range(self.blocks):
                    yield {
                        name: _column(stream, (number * width + position) * rows, rows)
                        for name, position in positions.items()
                    }
        if len(self.tail):
            yield {name: self.tail[:, position].copy() for name, position in positions.items()}

    def _position(self, name: str) -> int:
        if name not in self:
            raise InputError(f'signal "{name}" was not recorded.{did_you_mean(name, self.names)}')
        return self.columns.positions[name]


def _column(stream: FileIO, first: int, rows: int) -> Array:
    """Each is read by itself: reading all between two would take time in the square of the width."""
    column = np.empty(rows)
    stream.seek(first * column.itemsize)
    if stream.readinto(column.data) != column.nbytes:
        raise SimulationError(f"{stream.name!s}: the file of the run's signals is cut short.")
    return column


class RunError(SimulationError):
    """A run failed, crashed or timed out, at a known simulated time.

    Attributes
    ----------
    component : str
        The component in which it happened; empty if no single one is to blame.
    time : float
        The simulated time, in seconds; NaN if it is not known.
    kind : {"failed", "crashed", "timeout"}
        Whether an FMU or the master gave up, an FMU ended its process, or the run outlasted its timeout.
    trace : gridloop.cosim.Trace or None
        The signals up to then. None after `Study.run`, whose message names the file that holds them.

    Examples
    --------
    >>> from pathlib import Path
    >>> model = 'model Tank output Real h = 1 - time; equation assert(h > 0.25, "dry"); end Tank;'
    >>> _ = Path("Tank.mo").write_text(model)
    >>> _ = Path("study.toml").write_text(
    ...     'simulation = { stop = 2, step = 0.1 }\\ncomponents.tank = { model = "Tank", source = "Tank.mo" }'
    ... )
    >>> try:
    ...     gridloop.Study.load("study.toml").run("results")
    ... except gridloop.RunError as error:
    ...     print(error.component, error.kind, round(error.time, 1))
    tank failed 0.7
    """

    def __init__(
        self,
        message: str,
        component: str = "",
        time: float = float("nan"),
        trace: Trace | None = None,
        kind: str = "failed",
    ) -> None:
        super().__init__(message)
        self.component, self.time, self.trace, self.kind = component, time, trace, kind
