"""Exporting, beside a real omc where one is installed, and its growth with the size of the model.

Exports are whole commands by the wall clock, each with another parameter value so that no cache serves it.
omc runs with its default options. A C loop calls `fmi2DoStep` and `fmi2GetReal` in steps of 1 ms.
"""

import ctypes
import itertools
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import fmpy
import numpy as np
from fmpy.simulation import instantiate_fmu
from ratios import Ratio, best_times, show

from gridloop.compiler import openmodelica
from gridloop.modelica_text.writer import quoted
from gridloop.native.toolchain import cc, host_platform

CONFORMANCE = Path(__file__).resolve().parents[1] / "tests" / "compiler"
STEP, STEPS = 0.001, 10_000

LOOP = """
void run(int (*step)(void *, double, double, int),
         int (*get)(void *, const unsigned *, unsigned long long, double *),
         void *m, unsigned output, double size, int count, double *y) {
    for (int k = 0; k < count; k++) step(m, k * size, size, 1), get(m, &output, 1, &y[k]);
}
"""
CHAIN = """
model Chain
  parameter Integer n = 10;
  parameter Real T = 1;
  input Real u(start = 1);
  Real x[n](each start = 0, each fixed = true);
  output Real y = x[n];
equation
  T*der(x[1]) = tanh(u) - x[1];
  for i in 2:n loop
    T*der(x[i]) = tanh(x[i - 1]) - x[i];
  end for;
end Chain;
"""

KP = 2.0  # as in the model
_fresh = (1 + k * 1e-12 + np.random.default_rng().uniform(0, 1e-9) for k in itertools.count())


def our_export(folder: Path, model: str, source: Path, parameter: str, usual: float, *options: str) -> None:
    command = [
        sys.executable,
        "-c",
        "from gridloop.cli import main; main()",
        "export",
        model,
        "--source",
        source,
    ]
    settings = ["--set", f"{parameter}={usual * next(_fresh)}", *options, "-o", "ours.fmu"]
    cache = os.environ | {"GRIDLOOP_CACHE": str(folder / "cache")}
    subprocess.run([*command, *settings], cwd=folder, env=cache, check=True, capture_output=True)


def omc_export(folder: Path) -> None:
    (folder / "export.mos").write_text(
        f"loadFile({quoted((CONFORMANCE / 'Conformance.mo').as_posix())});\n"
        'buildModelFMU(Conformance.SampledPi, version = "2.0", fmuType = "me_cs", fileNamePrefix = "omc");\n'
    )
    command = [str(openmodelica.find_omc()), "export.mos"]
    subprocess.run(command, cwd=folder, env=openmodelica.environment(), check=True, capture_output=True)


class Stepper:
    """One FMU under the C loop."""

    def __init__(self, fmu: Path, loop: ctypes.CDLL) -> None:
        description = fmpy.read_model_description(fmu, validate=False)
        self.fmu = instantiate_fmu(fmpy.extract(fmu, fmu.with_suffix("")), description, "CoSimulation")
        self.output = next(one.valueReference for one in description.modelVariables if one.name == "y")
        self.loop, self.y = loop, np.empty(STEPS)

    def start(self) -> None:
        self.fmu.reset()
        self.fmu.setupExperiment(startTime=0.0)
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def run(self) -> None:
        self.start()
        functions = (self.fmu.dll.fmi2DoStep, self.fmu.dll.fmi2GetReal, ctypes.c_void_p(self.fmu.component))
        self.loop.run(
            *functions, self.output, ctypes.c_double(STEP), STEPS, ctypes.c_void_p(self.y.ctypes.data)
        )

    def error(self) -> float:
        reference = np.genfromtxt(CONFORMANCE / "reference.csv", delimiter=",", names=True)["SampledPi"]
        return float(np.abs(self.y[49::50] - reference[1:]).max() / np.ptp(reference))


def beside_omc(folder: Path) -> Iterator[Ratio]:
    export = partial(our_export, folder, "Conformance.SampledPi", CONFORMANCE / "Conformance.mo", "kp", KP)
    ours, theirs = best_times(export, partial(omc_export, folder), rounds=3)
    yield Ratio(
        "Export of SampledPi, times faster than omc", theirs / ours, f"{ours:.2f} s, omc {theirs:.1f} s", 4
    )

    (folder / "loop.c").write_text(LOOP)
    library = folder / f"loop{host_platform().suffix}"
    cc(["-O2", "-shared", "-fPIC", "loop.c", "-o", library], host_platform(), folder)
    steppers = [Stepper(folder / name, ctypes.CDLL(str(library))) for name in ("ours.fmu", "omc.fmu")]
    runs = best_times(*(call for one in steppers for call in (one.run, one.start)), rounds=20)
    ours, theirs = ((run - start) / STEPS * 1e6 for run, start in (runs[:2], runs[2:]))
    yield Ratio(
        "Cost of its doStep, over omc's", ours / theirs, f"{ours:.3f} µs, omc {theirs:.3f} µs", at_most=1
    )
    ours, theirs = (one.error() for one in steppers)
    yield Ratio("Its error, over omc's", ours / theirs, f"{ours:.1e} of range, omc {theirs:.1e}", at_most=1)


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        if openmodelica.find_omc():
            yield from beside_omc(folder)
        else:
            print("omc was not found, so the ratios beside it are left out.", file=sys.stderr)
        (folder / "Chain.mo").write_text(CHAIN)
        chain = partial(our_export, folder, "Chain", folder / "Chain.mo", "T", 1.0, "--set")
        one, small, large = best_times(*(partial(chain, f"n={n}") for n in (2, 100, 1000)), rounds=3)
        sides = f"{large:.2f} s and {small:.2f} s; {one:.2f} s with 2 states"
        yield Ratio("Export time, 1,000 states over 100", large / small, sides, at_most=10)


if __name__ == "__main__":
    show(measure())
