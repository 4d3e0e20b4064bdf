import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from gridloop import cosim
from gridloop.compiler import Request, build_fmu
from gridloop.locations import LIBRARY
from gridloop.modelica_text.library import Library

sys.path.append(str(Path(__file__).parents[2] / "docs" / "generators"))

OUTLINE = Library(LIBRARY)
EXAMPLES = [
    cls
    for cls in OUTLINE.classes.values()
    if cls.name.startswith("GridLoop.Examples.")
    and cls.kind == "model"
    and not cls.partial
    and ".Parts." not in cls.name
]


@pytest.fixture(scope="session")
def library():
    return OUTLINE


@pytest.fixture(scope="session")
def examples():
    return EXAMPLES


def pytest_generate_tests(metafunc):
    if "example" in metafunc.fixturenames:
        metafunc.parametrize("example", EXAMPLES, ids=lambda cls: cls.name.removeprefix("GridLoop.Examples."))


@pytest.fixture(scope="session")
def simulate():
    """Runs one class of the library. An input is a number or `(times, values)`, held between the points."""

    def run(model, stop, step, parameters=None, **inputs):
        courses = {
            name: given if isinstance(given, tuple) else ([0], [given]) for name, given in inputs.items()
        }
        system = cosim.System(
            (cosim.Component("m", build_fmu(Request(f"GridLoop.{model}")), parameters or {}),),
            inputs=tuple(
                cosim.Input(f"m.{name}", *np.array(course, float)) for name, course in courses.items()
            ),
        )
        with cosim.Simulator(system, cosim.Settings(stop, step)) as simulator:
            trace = simulator.run()
            return SimpleNamespace(time=trace.time, **{name[2:]: trace[name] for name in trace.names})

    return run
