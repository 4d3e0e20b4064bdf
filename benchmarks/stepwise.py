"""The cost of `set`, `advance` and `get` in the caller's own loop, beside the same loop written with FMPy.

Five FMUs, each a lag, form a chain. In every step the loop reads the last output and sets the first input by
it. In the second study a Python function sits in the middle of the chain, and in the third an object with
state. Loading and initialisation are left out. The time is the least CPU time of several interleaved rounds,
and every value that the two loops read must agree. gridloop also keeps every output of every step.
"""

import math
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path

import numpy as np
from ratios import Ratio, best_times, show
from stepping import MODEL, STEP, Ring, instances

import gridloop

STEPS, ROUNDS = 2000, 15
Rule = Callable[[float, float], float]
Loop = Callable[[], None]


def deadband(time: float, u: float) -> float:
    return math.copysign(max(abs(u) - 0.1, 0.0), u)


class Smoother:
    def __init__(self) -> None:
        self.level = 0.0

    def __call__(self, time: float, u: float) -> float:
        self.level += 0.1 * (u - self.level)
        return self.level


def with_gridloop(ring: Ring, rule: Rule | None, seen: list[float], resources: ExitStack) -> Loop:
    chain = ring.names
    components = {name: {"fmu": ring.fmu, "parameters": {"drive": n + 1.0}} for n, name in enumerate(chain)}
    if rule:
        components["rule"] = {"function": rule, "inputs": ["u"], "outputs": ["y"]}
        chain.insert(3, "rule")
    study = gridloop.Study.from_dict(
        {
            "simulation": {"stop": ROUNDS * STEPS * STEP, "step": STEP},
            "components": components,
            "connections": [{"from": f"{one}.y", "to": f"{other}.u"} for one, other in pairwise(chain)],
        }
    )
    simulation, first, last = resources.enter_context(study.simulation()), f"{chain[0]}.u", f"{chain[-1]}.y"

    def loop() -> None:
        for _ in range(STEPS):
            simulation.set({first: math.sin(len(seen) * STEP) - 0.5 * seen[-1]})
            simulation.advance(STEP)
            seen.append(simulation.get(last))

    return loop


def with_fmpy(ring: Ring, rule: Rule | None, seen: list[float], resources: ExitStack) -> Loop:
    fmus, u, y = instances(ring, resources), [ring.reference("u")], [ring.reference("y")]
    outputs = [0.0] * len(fmus)

    def loop() -> None:
        for _ in range(STEPS):
            now = (len(seen) - 1) * STEP
            inputs = [math.sin(len(seen) * STEP) - 0.5 * seen[-1], *outputs]
            if rule:
                inputs[3] = rule(now, inputs[3])
            for n, fmu in enumerate(fmus):
                fmu.setReal(u, [inputs[n]])
                fmu.doStep(now, STEP)
                outputs[n] = fmu.getReal(y)[0]
            seen.append(outputs[-1])

    return loop


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, "Lag.mo").write_text(MODEL, encoding="utf-8")
        ring = Ring(gridloop.export("Lag", Path(folder, "Lag.fmu"), source=Path(folder, "Lag.mo")), 5)
        rules = {"": lambda: None, " and a function": lambda: deadband, " and an object with state": Smoother}
        for words, make in rules.items():
            our_values, their_values = [0.0], [0.0]
            with ExitStack() as resources:
                ours, theirs = best_times(
                    with_gridloop(ring, make(), our_values, resources),
                    with_fmpy(ring, make(), their_values, resources),
                    rounds=ROUNDS,
                    clock=time.process_time,
                )
            np.testing.assert_allclose(our_values, their_values, rtol=1e-12)
            sides = f"{1e6 * theirs / STEPS:.3g} and {1e6 * ours / STEPS:.3g} µs"
            name = f"`set`, `advance` and `get` on five FMUs{words}, FMPy over gridloop"
            yield Ratio(name, theirs / ours, sides, at_least=1)


if __name__ == "__main__":
    show(measure())
