"""Running the test programme on a study or an FMU."""

import logging
import math
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from gridloop import cosim
from gridloop.documents.document import table_of
from gridloop.errors import InputError, SimulationError
from gridloop.gridcode.nordic.logs import Log
from gridloop.gridcode.nordic.rules import Array, Service
from gridloop.recordings import convert_units
from gridloop.study import Plan, Study
from gridloop.study.definition.case import Case
from gridloop.study.runner import Runner

# Seconds at the test's first frequency before it starts, since a model need not start at rest.
SETTLING = 300.0
FMU_COMPONENT = "plant"

_FMU_STEP = 0.01
_POINTS_PER_PERIOD = 500
_log = logging.getLogger("gridloop")


def is_fmu(plant: object) -> bool:
    return isinstance(plant, str | PathLike) and Path(plant).suffix.lower() == ".fmu"


def study_of_fmu(fmu: str | PathLike[str]) -> Study:
    """A study whose one component, `plant`, is this FMU."""
    step = min(cosim.describe(Path(fmu)).experiment.get("stepSize") or _FMU_STEP, _FMU_STEP)
    path = Path(fmu).absolute()
    content = {
        "format": 1,
        "simulation": {"step": step, "stop": 1.0},
        "components": {FMU_COMPONENT: {"fmu": str(path)}},
    }
    return Study(path, table_of(content, str(fmu)), {})


def programme(service: Service) -> Iterator[tuple[str, Array, Array]]:
    """Each test's name, and the times and frequencies that straight lines join to make it."""
    instant = 1e-6
    points = [(0.0, service.moves[0].level)]
    for move in service.moves[1:]:
        points += [
            (move.start - (0 if move.duration else instant), move.origin),
            (move.start + move.duration, move.level),
        ]
    points.append((service.moves[-1].end, service.moves[-1].level))
    times, levels = np.array(points).T
    yield f"{service.sequence_name}s", times, levels
    for sine in service.sines:
        turns = np.linspace(0, sine.total, sine.total * _POINTS_PER_PERIOD + 1)
        yield (
            f"sine_{sine.period:03.0f}s",
            turns * sine.period,
            sine.centre + sine.amplitude * np.sin(2 * np.pi * turns),
        )


def bare_case(study: Study, variant: str | None, log_step: float) -> Case:
    """The study without its own measurements, for as long as a plant is given to settle."""
    case = study.case(variant)
    step = min(case.definition.simulation.step, log_step)
    settings = {
        "simulation.stop": case.definition.simulation.start + SETTLING,
        "simulation.step": step,
        "simulation.record": [],
        "simulation.record_step": step * math.floor(log_step / step + 1e-9),
    }
    document = case.document.copy()
    for table in ("metrics", "expectations", "plots", "variants", "sweep"):
        document.pop(table, None)
    return case.of(document, case.variant).changed(table_of(settings, "prequalify"))


def driven_plan(case: Case, inputs: Sequence[str], signals: dict[str, str], nominal: float) -> Plan:
    """The case driven at `inputs`, and recording only `signals`."""
    case = case.changed(table_of({f"inputs.{name}": {"value": nominal} for name in inputs}, "--frequency"))
    for role, formula in signals.items():
        case = case.changed(table_of({f"signals.prequalify_{role}": formula}, f"--{role}"))
    plan = Plan.of(case)
    for name in inputs:
        try:
            convert_units(np.ones(1), "Hz", plan.variable(name).unit or "Hz")
        except InputError as error:
            raise InputError(f'--frequency: input "{name}" is not a frequency: {error}.') from error
    return plan


def simulate_tests(
    plan: Plan,
    service: Service,
    inputs: Sequence[str],
    signals: dict[str, str],
    log_step: float,
) -> list[Log]:
    """A log of each test, each from a fresh start. `signals` has `power`, maybe `baseline` and `soc`."""
    with Runner(plan) as runner:
        return _logs(runner, service, inputs, signals, log_step)


def _logs(
    runner: Runner, service: Service, inputs: Sequence[str], signals: dict[str, str], log_step: float
) -> list[Log]:
    plan = runner.plan
    units = {role: plan.signals.unit(f"prequalify_{role}") for role in signals}
    began, logs = plan.settings.start + SETTLING, []
    for name, times, frequency in programme(service):
        _log.info("Testing %s: %s", service.title, name.replace("_0", "_").replace("_", " "))
        applied = {"ramps": np.column_stack([began + times, frequency]), "unit": "Hz"}
        changes = {
            "simulation.stop": began + float(times[-1]),
            **{f"inputs.{name}": applied for name in inputs},
        }
        try:
            run = runner.run(changes, "prequalify")
            run.require()
        except SimulationError as error:
            raise SimulationError(f"test {name}, which starts at {began:g} s: {error}") from error
        time = log_step * np.arange(round(times[-1] / log_step) + 1)
        values = {
            role: np.interp(began + time, run.trace.time, run.signal(f"prequalify_{role}"))
            for role in signals
        }
        for role in (role for role in signals if not np.isfinite(values[role]).all()):
            raise SimulationError(f'test {name}: "{signals[role]}" is not a finite number.')
        baseline, soc = values.get("baseline"), values.get("soc")
        if baseline is not None and units["baseline"] and units["power"]:
            baseline = convert_units(baseline, units["baseline"], units["power"])
        if soc is not None and units["soc"] != "%":
            soc = 100 * soc
        file, hertz = f"{service.name}_{name}_simulated.csv", np.interp(time, times, frequency)
        logs.append(Log(file, time, hertz, values["power"], units["power"], baseline, soc, run.trace.notices))
    return logs
