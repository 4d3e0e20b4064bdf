"""From a study's `[inputs]` to values over time."""

import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridloop import cosim
from gridloop.documents.formula import parse
from gridloop.documents.frames import Frame, is_pandas
from gridloop.errors import InputError
from gridloop.study.components import Build, require_file
from gridloop.study.definition.case import Case
from gridloop.study.definition.schema import InputTable

MAX_FORMULA_POINTS = 20_000_000

Array = NDArray[np.float64]
_log = logging.getLogger("gridloop")


@dataclass(frozen=True, eq=False)
class Samples:
    """A column of a recording, with the reader's notices about it."""

    time: Array
    values: Array
    unit: str | None
    notices: tuple[str, ...]


def input_entry(source: Any) -> Any:
    """The `[inputs]` entry for what Python or `--input` gives.

    That is an entry, a number, `FILE[:COLUMN]`, a DataFrame, a Series, or a pair (times, values).
    """
    if isinstance(source, str | os.PathLike):
        text = os.fspath(source)
        # The colon of a Windows drive, or one in a name, is part of the path if that path exists.
        cuts = [len(text), *(n for n in range(len(text) - 1, 0, -1) if text[n] == ":")]
        guess = cuts[1] if cuts[1:] and cuts[1] > 1 else len(text)
        cut = next((n for n in cuts if os.path.isfile(os.path.expanduser(text[:n]))), guess)  # noqa: PTH111, PTH113
        return {"file": text[:cut], **({"column": text[cut + 1 :]} if text[cut + 1 :] else {})}
    if isinstance(source, tuple) and len(source) == 2 and np.ndim(source[0]) == 1:
        if np.shape(source[0]) != np.shape(source[1]) or np.asarray(source[0]).dtype.kind not in "fiu":
            raise InputError("an input needs times in seconds, and one value for each.")
        return {"ramps": np.column_stack(source)}
    return source if isinstance(source, Mapping) or is_pandas(source) else {"value": source}


def read_files(case: Case, tables: dict[str, Any]) -> dict[str, Samples]:
    """The samples of each input that comes from a file. `tables` keeps the files that were read before."""
    found = {}
    for target, entry in case.definition.inputs.items():
        if entry.file is None:
            continue
        from gridloop.recordings import pick_signal, read_quietly

        place, options = case.place("inputs", target), entry.reader_options()
        key = repr((entry.file, options))
        if not isinstance(entry.file, Frame):
            require_file(entry.file, place)
            status = entry.file.stat()
            key += repr((status.st_mtime_ns, status.st_size))
        try:
            if key not in tables:
                _log.info("Reading %s", entry.file.name)
                tables[key] = read_quietly(entry.file, **options)
            signal = pick_signal(tables[key], entry.column)
        except InputError as error:
            raise InputError(f"{place}: {error}") from error
        time, notices, origin = signal.time, signal.notices, tables[key].attrs["origin"]
        if entry.keep_time and entry.time_unit == "s" and (start := tables[key].attrs["start"]):
            origin = datetime.fromisoformat(start).timestamp()  # The reader took them for Unix time.
        if entry.keep_time and origin is None:
            notices += (f"{place}: the times are dates, so the first row is time 0.",)
        elif entry.keep_time and origin:
            time = np.round(time + origin, 14 - int(np.ceil(np.log10(abs(origin) + time[-1]))))
        elif origin and isinstance(entry.file, Frame) and "keep_time" not in entry.model_fields_set:
            notices += (
                f"{place}: the first row, at {origin:g} s, is time 0, as a file's is. To keep the times, "
                'give {"file": frame, "keep_time": True}.',
            )
        found[target] = Samples(time, signal.values, signal.unit, notices)
    return found


def unconverted(case: Case, builds: Mapping[str, Build], files: Mapping[str, Samples]) -> Iterator[str]:
    """A notice for each Series whose numbers are taken as they are, although it names another unit."""
    for target, samples in files.items():
        entry, place = case.definition.inputs[target], case.place("inputs", target)
        if isinstance(entry.file, Frame) and entry.unit == "":
            with suppress(InputError):
                if _converted(np.ones(1), samples.unit, target, builds, place)[0] == 1:
                    continue
            yield (
                f'{place}: the Series for "{target}" names the unit {samples.unit}, but its numbers are '
                'taken as they are. To have them converted, give {"file": series}.'
            )


def stop_time(case: Case, files: Mapping[str, Samples]) -> float:
    """The study's `stop` or, without one, the end of its shortest input file."""
    simulation = case.definition.simulation
    if simulation.stop is not None:
        return simulation.stop
    if not files:
        raise InputError(f'{case.place("simulation")}: [simulation] needs "stop", since no input is a file.')
    target = min(files, key=lambda name: files[name].time[-1])
    if (end := float(files[target].time[-1])) <= simulation.start:
        raise InputError(
            f"{case.place('inputs', target)}: the file ends at {end:g} s, so nothing is left to run "
            f"after the start at {simulation.start:g} s."
        )
    return end


def constant_inputs(target: str, value: Any, place: str) -> Iterator[cosim.Input]:
    """A number for a scalar, or one input for each element of a list."""
    try:
        values = np.asarray(value, dtype=float)
    except ValueError:
        raise InputError(f'{place}: input "{target}" needs a number or a list of numbers.') from None
    for index in np.ndindex(values.shape):
        name = f"{target}[{','.join(str(n + 1) for n in index)}]" if index else target
        yield cosim.Input(name, np.zeros(1), np.array([values[index]]), place=place)


def timed_inputs(
    case: Case, builds: Mapping[str, Build], files: Mapping[str, Samples], stop: float
) -> Iterator[cosim.Input]:
    """Every entry of `[inputs]`, in the unit of the variable that it drives."""
    for target, entry in case.definition.inputs.items():
        place, unit = case.place("inputs", target), entry.unit
        if entry.value is not None:
            courses = list(constant_inputs(target, entry.value, place))
        elif entry.file is not None:
            unit = files[target].unit if unit is None else unit
            courses = [cosim.Input(target, files[target].time, files[target].values, entry.interpolate)]
        else:
            time, values = _points(entry, case, stop, place)
            courses = [cosim.Input(target, time, values, entry.steps is None)]
        for course in courses:
            values = _converted(course.values, unit, course.target, builds, place)
            if (entry.gain, entry.offset) != (1, 0):
                values = values * entry.gain + entry.offset
            yield cosim.Input(course.target, course.time, values, course.interpolate, place=place)


def _points(entry: InputTable, case: Case, stop: float, place: str) -> tuple[Array, Array]:
    for points in (entry.steps, entry.ramps):
        if points is not None:
            return points[:, 0].copy(), points[:, 1].copy()
    simulation = case.definition.simulation
    step = min(simulation.step, *(part.step or np.inf for part in case.definition.components.values()))
    if (count := np.ceil((stop - simulation.start) / step) + 1) > MAX_FORMULA_POINTS:
        raise InputError(f"{place}: a formula can drive {MAX_FORMULA_POINTS:,} steps. Use a Modelica source.")
    time = simulation.start + step * np.arange(count)
    try:
        formula = parse(str(entry.formula))
        values = np.zeros_like(time) + formula(lambda name: time if name == "time" else case.value(name))
    except (InputError, ValueError, TypeError) as error:
        raise InputError(f"{place}: {error}") from error
    if not np.isfinite(values).all():
        raise InputError(f"{place}: the formula has no finite value at {time[~np.isfinite(values)][0]:g} s.")
    return time, values


def _converted(
    values: Array, unit: str | None, target: str, builds: Mapping[str, Build], place: str
) -> Array:
    component, _, name = target.partition(".")
    if not unit or component not in builds:
        return values
    fmu = builds[component].description
    variables = fmu.variables
    variable = variables.get(name) or variables.get(f"{name}[1]") or variables.get(name.partition("[")[0])
    if variable is None or variable.unit in ("", unit):
        return values
    if shown := fmu.display_units.get(variable.unit, {}).get(unit):
        return shown.in_base_unit(values, variable.relative)
    from gridloop.recordings import convert_units

    try:
        return convert_units(values, unit, variable.unit, fmu.units, relative=variable.relative)
    except InputError as error:
        raise InputError(
            f'{place}: input "{target}": {error}. To take the numbers as they are, give the input '
            f'`unit = "{variable.unit}"`.'
        ) from error
