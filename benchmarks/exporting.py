"""Exporting, the FMU's size and its speed, beside a real omc where one is installed; and the export's growth.

Exports are whole commands in CPU seconds (by the wall clock, off Linux), and omc has its default options.
Simulations run over the model's experiment at its tolerance: our FMU once it is loaded, against omc's
executable with no result file. Their errors are those of `gridloop verify`, against a far tighter run of omc.
For the cost of a step, a C loop calls `fmi2DoStep` and `fmi2GetReal` in steps of 1 ms.
"""

import argparse
import ctypes
import itertools
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import fmpy
import numpy as np
from fmpy.simulation import instantiate_fmu
from ratios import Ratio, best_times, show

from gridloop.compiler import Request, openmodelica
from gridloop.compiler.sources import gather
from gridloop.cosim import describe
from gridloop.errors import GridloopError, InputError
from gridloop.native.toolchain import cc, host_platform
from gridloop.verification.comparison import compare, compared_signals
from gridloop.verification.deviation import Alignment
from gridloop.verification.examples import models_named
from gridloop.verification.outcome import Row
from gridloop.verification.reference import (
    SETUP,
    Reference,
    Results,
    build_commands,
    build_executable,
    run_executable,
)

PLANTS = Path(__file__).resolve().with_name("Plants.mo")
CONFORMANCE = Path(__file__).resolve().parents[1] / "tests" / "compiler"
STEP, STEPS, ROUNDS = 0.001, 10_000, 3
SIMULATION, EXPORT = "Simulation, times faster than omc's", "Export, times faster than omc's"
SIZE = "Size of the FMU, over omc's"
GOALS = {SIMULATION: "; the goal is 3", EXPORT: "; the goal is 10"}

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

# Runs a command and prints its CPU time. On Linux, the processes that it leaves or kills count too.
TIMER = """
import contextlib, ctypes, os, subprocess, sys, time
is_linux, began = sys.platform == "linux", time.perf_counter()
if is_linux:
    ctypes.CDLL(None).prctl(36, 1, 0, 0, 0)  # PR_SET_CHILD_SUBREAPER
status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
with contextlib.suppress(ChildProcessError):
    while is_linux:
        os.wait()
print(sum(os.times()[2:4]) if is_linux else time.perf_counter() - began)
sys.exit(status)
"""

_fresh = (1 + k * 1e-12 + np.random.default_rng().uniform(0, 1e-9) for k in itertools.count())


def cpu_seconds(command: Sequence[str | Path], folder: Path, environment: Mapping[str, str]) -> float:
    timed = [sys.executable, "-c", TIMER, *command]
    run = subprocess.run(timed, cwd=folder, env=environment, capture_output=True, text=True)
    if run.returncode:
        raise InputError(run.stderr.strip()[-500:])
    return float(run.stdout)


def our_export(folder: Path, request: Request, *options: str) -> float:
    """Writes ours.fmu, with a cache in `folder`. The tolerance is moved by a hair, so that it is compiled."""
    command = [sys.executable, "-c", "from gridloop.cli import main; main()", "export", request.model]
    command += ["--source", str(request.source)] if request.source else []
    command += ["--tolerance", str(request.tolerance * next(_fresh)), *options, "-o", "ours.fmu"]
    return cpu_seconds(command, folder, os.environ | {"GRIDLOOP_CACHE": str(folder / "cache")})


def omc_export(folder: Path, request: Request) -> float:
    """Writes omc.fmu."""
    build = f'buildModelFMU({request.model}, version = "2.0", fmuType = "me_cs", fileNamePrefix = "omc")'
    (folder / "export.mos").write_text(
        "".join(f"{line};\n" for line in [*build_commands(gather(request)), build])
    )
    (folder / "omc.fmu").unlink(missing_ok=True)
    seconds = cpu_seconds([str(openmodelica.find_omc()), "export.mos"], folder, openmodelica.environment())
    if not (folder / "omc.fmu").exists():
        raise InputError("omc builds no FMU of it.")
    return seconds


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


def stepping_beside_omc(folder: Path) -> Iterator[Ratio]:
    request = Request("Conformance.SampledPi", CONFORMANCE / "Conformance.mo")
    our_export(folder, request)
    omc_export(folder, request)
    (folder / "loop.c").write_text(LOOP)
    library = folder / f"loop{host_platform().suffix}"
    cc(["-O2", "-shared", "-fPIC", "loop.c", "-o", library], host_platform(), folder)
    steppers = [Stepper(folder / name, ctypes.CDLL(str(library))) for name in ("ours.fmu", "omc.fmu")]
    runs = best_times(*(call for one in steppers for call in (one.run, one.start)), rounds=20)
    ours, theirs = ((run - start) / STEPS * 1e6 for run, start in (runs[:2], runs[2:]))
    yield Ratio(
        "Cost of SampledPi's doStep, over omc's",
        ours / theirs,
        f"{ours:.3f} µs, omc {theirs:.3f} µs",
        at_most=1,
    )
    ours, theirs = (one.error() for one in steppers)
    yield Ratio("Its error, over omc's", ours / theirs, f"{ours:.1e} of range, omc {theirs:.1e}", at_most=1)


def precise_run(executable: Path, usual: Reference) -> Reference:
    """omc's run at a thousandth of the tolerance, or else a thirtieth. It overwrites the result."""
    setup = executable.with_name(SETUP)
    for factor in (1000, 30):
        tighter = rf'\1"{usual.tolerance / factor:g}"'
        setup.write_bytes(
            re.sub(rb'(\btolerance\s*=\s*)".*?"', tighter.encode(), setup.read_bytes(), count=1)
        )
        if run_executable(executable)["ok"]:
            return usual
    raise InputError("omc fails at a tighter tolerance, so the errors are unknown.")


def omc_error(results: Results, precise: Reference, fmu: Path) -> float:
    """The worst signal of `results`, by the measure and on the signals that the FMU is judged by."""
    exact, steps = precise.results(), (results.times - precise.start) / precise.interval
    rows = np.flatnonzero(np.abs(steps - steps.round()) < 1e-6)
    alignment = Alignment(exact.times, results.times[rows], precise.interval)
    return max(
        alignment.deviation(
            name, exact[name], results[name][rows], precise.tolerance, precise.nominals.get(name, 1.0)
        ).error
        for name in compared_signals(describe(fmu), precise, exact)
    )


def model_beside_omc(folder: Path, request: Request) -> Iterator[Ratio]:
    """The three ratios of one model."""
    name, fmu = request.model.rpartition(".")[2], folder / "ours.fmu"
    with tempfile.TemporaryDirectory(dir=folder) as temporary:
        executable = build_executable(gather(request), Path(temporary))
        if not run_executable(executable)["ok"]:
            raise InputError("omc does not simulate it.")
        usual = Reference.read(executable.parent, math.nan)
        results, exporting = usual.results(), our_export(folder, replace(request, tolerance=usual.tolerance))
        if not describe(fmu).is_own:
            raise InputError("gridloop hands it to omc.")
        theirs = min(run_executable(executable, "-noemit")["seconds"] for _ in range(ROUNDS))
        precise = precise_run(executable, usual)
        rows = [compare(Row(name, "differs"), fmu, precise).row for _ in range(ROUNDS)]
        if math.isnan(ours := min(row.seconds for row in rows)):
            yield Ratio(f"{SIMULATION}: {name}", 0, f"{rows[0].cause}; omc {theirs:.3g} s", at_least=1)
        else:
            errors = f"errors {rows[0].error:.1e} and {omc_error(results, precise, fmu):.1e} of range"
            sides = f"{ours:.3g} s, omc {theirs:.3g} s; {errors}"
            yield Ratio(f"{SIMULATION}: {name}", theirs / ours, sides, at_least=1)
        theirs = omc_export(Path(temporary), request)
        yield Ratio(f"{EXPORT}: {name}", theirs / exporting, f"{exporting:.1f} s, omc {theirs:.1f} s", 4)
        ours, theirs = (path.stat().st_size / 1000 for path in (fmu, Path(temporary, "omc.fmu")))
        yield Ratio(f"{SIZE}: {name}", ours / theirs, f"{ours:,.0f} kB, omc {theirs:,.0f} kB", at_most=0.2)


def models_beside_omc(folder: Path, requests: Sequence[Request]) -> Iterator[Ratio]:
    """Each model's ratios, and their medians."""
    our_export(folder, Request("GridLoop.Blocks.FirstOrder"))  # a first export prepares the C compiler
    found: dict[str, list[Ratio]] = {}
    for request in requests:
        try:
            for ratio in model_beside_omc(folder, request):
                found.setdefault(ratio.name.partition(":")[0], []).append(ratio)
                yield ratio
        except GridloopError as error:
            print(f"{request.model} is left out from here on: {error}", file=sys.stderr)
    for kind, ratios in found.items() if len(requests) > 1 else ():
        values = [ratio.value for ratio in ratios]
        sides = f"{len(values)} models, from {min(values):.3g} to {max(values):.3g}{GOALS.get(kind, '')}"
        yield replace(ratios[0], name=f"{kind}: median", value=statistics.median(values), sides=sides)


def growth(folder: Path) -> Ratio:
    (folder / "Chain.mo").write_text(CHAIN)
    chain = partial(our_export, folder, Request("Chain", folder / "Chain.mo"), "--set")
    one, small, large = (min(chain(f"n={n}") for _ in range(ROUNDS)) for n in (2, 100, 1000))
    sides = f"{large:.2f} s and {small:.2f} s; {one:.2f} s with 2 states"
    return Ratio("Export time, 1,000 states over 100", large / small, sides, at_most=10)


def measure(names: Sequence[str], source: Path | None) -> Iterator[Ratio]:
    """With `names`, only the three ratios of those models or packages."""
    wanted = [Request(name, source) for name in names] or [Request("Plants", PLANTS)]
    requests = [replace(request, model=model) for request in wanted for model in models_named(request)]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary).resolve()
        if openmodelica.find_omc():
            yield from models_beside_omc(folder, requests)
            yield from () if names else stepping_beside_omc(folder)
        else:
            print("omc was not found, so the ratios beside it are left out.", file=sys.stderr)
        if not names:
            yield growth(folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="MODEL|PACKAGE", help="in place of those of Plants.mo")
    parser.add_argument(
        "--source", type=lambda text: Path(text).resolve(), help="their file or package folder"
    )
    arguments = parser.parse_args()
    show(measure(arguments.names, arguments.source))
