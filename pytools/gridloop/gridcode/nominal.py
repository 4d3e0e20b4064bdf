"""What a plant shows of the nominal frequency that it is made for."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from gridloop.documents.document import table_of
from gridloop.errors import InputError, SimulationError
from gridloop.study import Plan
from gridloop.study.definition.case import Case
from gridloop.study.runner import Runner

_MAINS = (50.0, 60.0)
_NEAR = 3.0  # Hz. Wider than any range of operation, and narrower than half of the gap between the mains.


def other_nominal(case: Case, plan: Plan, inputs: Sequence[str], nominal: float) -> tuple[float, str] | None:
    """The other mains frequency and the evidence, if all that is known points to it and not to `nominal`.

    `case` is the study as its user wired it, and `plan` the same with its frequency `inputs` driven.
    """
    for evidence in (_at_start(case, inputs), _parameters(plan, inputs)):
        found = {
            mains: text
            for hertz, text in evidence
            for mains in (*_MAINS, nominal)
            if abs(hertz - mains) < _NEAR
        }
        if found:
            return None if nominal in found else next(iter(found.items()))
    return None


def _at_start(case: Case, inputs: Sequence[str]) -> Iterator[tuple[float, str]]:
    """What the inputs have in the study itself, from a connection, an input or their defaults."""
    simulation = case.definition.simulation
    brief = {"simulation.stop": simulation.start + simulation.step, "simulation.record": list(inputs)}
    # An input without a default need not be connected, since the tests drive it.
    with suppress(InputError, SimulationError):
        plan = Plan.of(case.changed(table_of(brief, "prequalify")))
        with Runner(plan) as runner:
            run = runner.run({}, "prequalify")
            run.require()
            for name in inputs:
                if plan.variable(name).unit in (None, "", "Hz"):
                    hertz = float(np.ravel(run.signal(f"`{name}`"))[0])
                    yield hertz, f'its input "{name}" starts at {hertz:g} Hz'


def _parameters(plan: Plan, inputs: Sequence[str]) -> Iterator[tuple[float, str]]:
    for component in dict.fromkeys(name.partition(".")[0] for name in inputs):
        given = plan.case.definition.components[component].parameters
        for variable in plan.builds[component].description.with_causality("parameter"):
            hertz = given.get(variable.name, variable.start)
            if variable.unit == "Hz" and isinstance(hertz, int | float):
                yield hertz, f'its parameter "{component}.{variable.name}" is {hertz:g} Hz'
