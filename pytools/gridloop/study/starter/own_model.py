"""The text of a first study around the user's own model, written from what its FMU holds."""

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import tomlkit

from gridloop import cosim
from gridloop.compiler import Request, build_fmu
from gridloop.compiler.sources import gather
from gridloop.cosim import Description, Variable
from gridloop.cosim.fmus.description import FLOATS, TEXTS
from gridloop.documents.wording import abridged, command_line
from gridloop.errors import InputError
from gridloop.modelica_text.elements import ClassText, Modification
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import read
from gridloop.study.definition.schema import RESERVED

MOST_SIGNALS, MOST_PARAMETERS, MOST_ROWS = 6, 20, 100_000

_INTERVALS = 500  # of an experiment that gives no Interval, as in OMEdit
_TRIAL_SECONDS, _TRIAL_SIGNALS = 10, 1000

_Steps = list[list[float]]


def study_text(folder: Path, model: str | None, source: Path | None, libraries: Sequence[Path]) -> str:
    """For a study file in `folder`. It names `source` where that lies, so later edits there count."""
    request = Request(model or _only_model(source), source, tuple(libraries))
    text = gather(request).model
    if 1e-13 <= (tolerance := text.experiment.get("Tolerance", 1.0)) < request.tolerance:
        request = replace(request, tolerance=tolerance)
    start, stop, step = _times(text)
    part = cosim.Component(name := _component_name(request.model), build_fmu(request))
    fmu = cosim.describe(part.fmu)
    inputs = _input_steps(fmu, start, start + step * max(1, round((stop - start) / step / 10)))
    signals = _signals(fmu)
    if len(signals) > MOST_SIGNALS:
        signals = _moving_first(signals[:_TRIAL_SIGNALS], part, inputs, start, stop)[:MOST_SIGNALS]
    every = math.ceil((stop - start) / step / MOST_ROWS - 1e-9)
    parameters = _main_parameters(fmu, text)
    lines = [
        "format = 1",
        f"title = {_toml(request.model)}",
        *([f"description = {_toml(text.description)}"] if text.description else []),
        *([f"libraries = {_toml([_path(one, folder) for one in libraries])}"] if libraries else []),
        "",
        "[simulation]",
        *([f"start = {_toml(start)}"] if start else []),
        f"stop = {_toml(stop)}  # seconds",
        f"step = {_toml(step)}",
        *([f"record_step = {_toml(every * step)}"] if every > 1 else []),
        "",
        f"[components.{_key(name)}]",
        f"model = {_toml(request.model)}",
        *([f"source = {_toml(_path(source, folder))}  # edit it there, and run again"] if source else []),
        *([f"tolerance = {_toml(tolerance)}"] if request.tolerance == tolerance else []),
        *_parameters(name, parameters),
        *_inputs(name, fmu, inputs),
        *_measurements(name, signals),
        *_sweep(name, parameters, folder),
    ]
    return "".join(f"{line}\n" for line in lines)


def _only_model(source: Path | None) -> str:
    """The one model in `source` that no other is made of; among several, the one with an experiment."""
    assert source
    if not source.exists():
        raise InputError(f"{source}: there is no such Modelica file or folder.")
    source = source.parent if source.name == "package.mo" else source
    files = sorted(source.rglob("*.mo")) if source.is_dir() else [source]
    found = [one for file in files for one in classes(read(file))]
    parts = {one.type for user in found for one in user.components}
    parts = {part.rpartition(".")[2] for part in parts | {one.name for user in found for one in user.bases}}
    models = [one for one in found if one.kind in ("model", "block") and not one.partial]
    wholes = [one for one in models if one.name.rpartition(".")[2] not in parts]
    names = [one.name for one in [one for one in models if one.experiment] or wholes or models]
    if not names:
        raise InputError(f"{source}: holds no model or block.")
    if len(names) > 1:
        raise InputError(f"{source}: holds several models, {abridged(names, 12)}. Choose one with --model.")
    return names[0]


def _component_name(model: str) -> str:
    name = model.rpartition(".")[2].lower()
    return name if name.isidentifier() and name not in RESERVED else "plant"


def _times(text: ClassText) -> tuple[float, float, float]:
    """The start, stop and step of the model's experiment."""
    start = text.experiment.get("StartTime", 0.0)
    stop = text.experiment.get("StopTime", start + 1)
    if not 0 < stop - start < math.inf:
        raise InputError(f"{text.place}: the StopTime of its experiment must lie after the StartTime.")
    interval = text.experiment.get("Interval", 0.0)
    return start, stop, interval if 0 < interval <= stop - start else (stop - start) / _INTERVALS


def _main_parameters(fmu: Description, text: ClassText) -> list[Variable]:
    """Those that the model's own text declares or sets, in that order; failing those, the outermost."""
    free = {
        one.name: one
        for one in fmu.with_causality("parameter")
        if not one.unused and one.type in (*FLOATS, "Int32", "Boolean") and one.start is not None
    }
    written = [
        *(one.name for one in text.components),
        *(name for one in text.bases for name in _modified(one.modification)),
        *(f"{one.name}.{name}" for one in text.components for name in _modified(one.modification)),
    ]
    names = [name for name in dict.fromkeys(written) if name in free]
    return [free[name] for name in names or sorted(free, key=lambda name: name.count("."))][:MOST_PARAMETERS]


def _modified(modification: Modification) -> Iterator[str]:
    for name in modification:
        yield name
        yield from (f"{name}.{inner}" for inner in _modified(modification[name]))


def _parameters(component: str, parameters: list[Variable]) -> Iterator[str]:
    """As comments: a value in the study would silently outlast a change in the model."""
    if parameters:
        yield from ("", f"[components.{_key(component)}.parameters]  # one given here overrides the model's")
    for one in parameters:
        yield f"# {_key(one.name)} = {_toml(one.start)}{_remark(one)}"


def _input_steps(fmu: Description, start: float, when: float) -> dict[str, _Steps]:
    """Each input keeps its start value, but the first real one steps at `when`: by 1 %, or from 0 to 1."""
    inputs = [one for one in fmu.inputs if one.type not in TEXTS]
    stepped = next((one for one in inputs if one.type in FLOATS), None)
    steps = {}
    for one in inputs:
        given = one.start if isinstance(one.start, int | float) else min(one.literals.values(), default=0)
        steps[one.name] = [[start, level := _within_limits(given, one)]]
        if one is stepped:
            size = (abs(level) / 100 or 1.0) * (-1 if level == one.maximum else 1)
            steps[one.name].append([when, _within_limits(level + size, one)])
    return steps


def _inputs(component: str, fmu: Description, inputs: Mapping[str, _Steps]) -> Iterator[str]:
    if inputs:
        yield from ("", "[inputs]  # made up; steps are [time, value], held in between")
    for name, steps in inputs.items():
        one, level = fmu.variables[name], steps[0][1]
        constant = _toml(level if one.type in FLOATS else round(level))
        value = f"{{ steps = {_toml(steps)} }}" if len(steps) > 1 else constant
        yield f"{_key(f'{component}.{name}')} = {value}{_remark(one)}"


def _signals(fmu: Description) -> list[Variable]:
    """The outputs, or else the states, or else whatever varies."""
    states = [fmu.variables[name] for name in fmu.derivatives]
    varying = [one for one in fmu.with_causality("local") if one.variability in ("continuous", "discrete")]
    for group in (fmu.outputs, states, varying):
        if usable := [one for one in group if one.type not in TEXTS and not re.search("[`$]|_D_", one.name)]:
            return usable
    return []


def _moving_first(
    signals: list[Variable], part: cosim.Component, inputs: Mapping[str, _Steps], start: float, stop: float
) -> list[Variable]:
    """By a trial run, so that the plots are not all of an infinite bus. If it fails, so will the study."""
    driven = [cosim.Input(f"{part.name}.{name}", *np.array(steps).T.copy()) for name, steps in inputs.items()]
    names = {one.name: f"{part.name}.{one.name}" for one in signals}
    step = (stop - start) / _INTERVALS
    settings = cosim.Settings(stop, step, start, tuple(names.values()), timeout=_TRIAL_SECONDS)
    try:
        trace = cosim.simulate(cosim.System((part,), inputs=tuple(driven)), settings)
    except cosim.RunError as error:
        if not error.trace:
            return signals
        trace = error.trace
    return sorted(signals, key=lambda one: bool(np.ptp(trace[names[one.name]]) <= 1e-6 * one.nominal))


def _measurements(component: str, signals: list[Variable]) -> Iterator[str]:
    taken: set[str] = set()
    formulas = []
    for one in signals:
        stem = "_".join(re.findall(r"[^\W_]+", one.name))
        while stem in taken:
            stem += "_"
        taken.add(stem)
        is_plain = re.fullmatch(r"[\w.\[\],]+", one.name)
        formulas.append(f"{component}.{one.name}" if is_plain else f"`{component}.{one.name}`")
        for kind in ("min", "max", "final"):
            yield from ("", f"[metrics.{_key(f'{kind}_{stem}')}]", f'kind = "{kind}"')
            yield f"signal = {_toml(formulas[-1])}"
    if signals:
        yield "# expect = { min = 0.0, max = 1.0 }  # bounds that decide whether a run passes"
    for one, formula in zip(signals, formulas, strict=True):
        title = f"{one.name}: {one.description}" if one.description else one.name
        yield from ("", "[[plots]]", f"title = {_toml(title)}", f"signals = {_toml([formula])}")


def _sweep(component: str, parameters: list[Variable], folder: Path) -> Iterator[str]:
    for one in parameters:
        if one.type in FLOATS and isinstance(one.start, float) and 0 < abs(one.start) < 1e50:
            low, high = sorted(_within_limits(one.start * factor, one) for factor in (0.5, 1.5))
            if low < high:
                command = _one_line(command_line("sweep", folder.as_posix()))
                yield from ("", f"# For `{command}`:", "# [sweep.vary]")
                span = f"{{ min = {_toml(low)}, max = {_toml(high)}, count = 5 }}"
                yield f"# {_key(f'{component}.{one.name}')} = {span}"
                return


def _within_limits(value: float, variable: Variable) -> float:
    value = value if variable.minimum is None else max(value, variable.minimum)
    return float(value if variable.maximum is None else min(value, variable.maximum))


def _path(path: Path, folder: Path) -> str:
    """From `folder`, so that both can move together, unless they have no folder in common."""
    path, folder = path.resolve(), folder.resolve()
    with suppress(ValueError):
        if os.path.commonpath([path, folder]) != path.anchor:
            return Path(os.path.relpath(path, folder)).as_posix()
    return path.as_posix()


def _remark(variable: Variable) -> str:
    words = _one_line(f"{variable.description} {f'[{variable.unit}]' if variable.unit else ''}")
    return f"  # {words}" if words else ""


def _one_line(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _key(name: str) -> str:
    return tomlkit.key(name).as_string()


def _toml(value: object) -> str:
    """Numbers lose the noise of arithmetic."""
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return str(tomlkit.item(float(f"{value:.15g}") if isinstance(value, float) else value).as_string())
