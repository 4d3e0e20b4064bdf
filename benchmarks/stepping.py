"""The cost of a communication step, beside ecospy, libcosimpy, a plain FMPy loop and a bare C loop.

Every master steps the same ring of 2, 20 or 200 instances of one FMU, a driven lag, whose inputs change in
every step. Loading and initialisation are left out. The time is the least of several interleaved rounds by
the wall clock, and afterwards all masters must agree on every output. gridloop and the two loops keep every
output of every step; ecospy and libcosimpy keep nothing.

Memory is the peak resident size of `gridloop run` and its worker together, report included, for a million
steps of the ring of two and for ten million.
"""

import ctypes
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

import fmpy
import numpy as np
import psutil
from fmpy.fmi2 import FMU2Slave
from ratios import Ratio, best_times, show

import gridloop
from gridloop import cosim
from gridloop.cosim.ssp import write_ssp
from gridloop.native.toolchain import cc, fmi_headers, host_platform

MODEL = """
model Lag
  parameter Real drive = 1;
  input Real u(start = 0);
  output Real y(start = 0, fixed = true);
equation
  der(y) = drive + u - y;
end Lag;
"""
STEP, ROUNDS, FMU_STEPS_IN_A_ROUND = 2.0**-7, 15, 40_000


@dataclass(frozen=True)
class Ring:
    fmu: Path
    size: int

    @property
    def steps(self) -> int:
        return FMU_STEPS_IN_A_ROUND // self.size

    @property
    def names(self) -> list[str]:
        return [f"lag{n:03}" for n in range(self.size)]

    @property
    def system(self) -> cosim.System:
        names = self.names
        return cosim.System(
            tuple(cosim.Component(name, self.fmu, {"drive": n + 1.0}) for n, name in enumerate(names)),
            tuple(cosim.Connection(f"{names[n - 1]}.y", f"{name}.u") for n, name in enumerate(names)),
        )

    @property
    def settings(self) -> cosim.Settings:
        return cosim.Settings((ROUNDS + 1) * self.steps * STEP, STEP)

    def reference(self, name: str) -> int:
        return cosim.describe(self.fmu).variables[name].reference

    def archive(self) -> Path:
        write_ssp(self.system, self.settings, path := self.fmu.with_name(f"ring{self.size}.ssp"))
        return path


# A master is a call that makes the next round of steps, and one that gives the present outputs.
Master = tuple[Callable[[], object], Callable[[], list[float]]]


def with_gridloop(ring: Ring, resources: ExitStack) -> Master:
    simulator = resources.enter_context(cosim.Simulator(ring.system, ring.settings))
    simulator.start()
    return (
        lambda: simulator.advance(simulator.time + ring.steps * STEP),
        lambda: [simulator.instances[name].get("y") for name in ring.names],
    )


def with_ecospy(ring: Ring, resources: ExitStack) -> Master:
    from ecospy import EcosSimulation

    simulation = resources.enter_context(EcosSimulation(ssp_path=str(ring.archive()), step_size=STEP))
    simulation.init(parameter_set="parameters")
    return partial(simulation.step, ring.steps), lambda: [simulation.get_real(f"{n}::y") for n in ring.names]


def with_libcosimpy(ring: Ring, resources: ExitStack) -> Master:
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimLogging import CosimLogLevel, log_output_level
    from libcosimpy.CosimObserver import CosimObserver

    log_output_level(CosimLogLevel.FATAL)
    with zipfile.ZipFile(path := ring.archive()) as archive:
        archive.extractall(folder := path.with_suffix(""))
    execution = CosimExecution.from_ssp_file(str(folder), step_size=round(STEP * 1e9))
    execution.add_observer(observer := CosimObserver.create_last_value())
    indices = [execution.slave_index_from_instance_name(name) for name in ring.names]
    return (
        partial(execution.step, ring.steps),
        lambda: [observer.last_real_values(index, [ring.reference("y")])[0] for index in indices],
    )


def instances(ring: Ring, resources: ExitStack) -> list[FMU2Slave]:
    description, made = cosim.describe(ring.fmu), []
    folder = fmpy.extract(ring.fmu, tempfile.mkdtemp(dir=ring.fmu.parent))
    for n in range(ring.size):
        fmu = FMU2Slave(guid=description.token, unzipDirectory=folder, modelIdentifier=description.identifier)
        fmu.instantiate()
        resources.callback(fmu.freeInstance)
        fmu.setupExperiment(startTime=0)
        fmu.setReal([ring.reference("drive")], [n + 1.0])
        fmu.enterInitializationMode()
        fmu.exitInitializationMode()
        made.append(fmu)
    return made


def with_fmpy(ring: Ring, resources: ExitStack) -> Master:
    fmus, rows = instances(ring, resources), list[list[float]]()
    u, y = [ring.reference("u")], [ring.reference("y")]

    def advance() -> None:
        for k in range(len(rows), len(rows) + ring.steps):
            for fmu in fmus:
                fmu.doStep(k * STEP, STEP)
            rows.append(row := [fmu.getReal(y)[0] for fmu in fmus])
            for n, fmu in enumerate(fmus):
                fmu.setReal(u, [row[n - 1]])

    return advance, lambda: rows[-1]


def with_c(ring: Ring, resources: ExitStack) -> Master:
    host, fmus = host_platform(), instances(ring, resources)
    library = ring.fmu.with_name(f"ring{ring.size}{host.suffix}")
    source = Path(__file__).resolve().with_suffix(".c")
    cc(["-O2", "-shared", "-fPIC", "-I", fmi_headers(), source, "-o", library], host)
    loop = partial(
        ctypes.CDLL(str(library)).step_ring,
        *(getattr(fmus[0].dll, f"fmi2{name}") for name in ("DoStep", "GetReal", "SetReal")),
        (ctypes.c_void_p * ring.size)(*(fmu.component for fmu in fmus)),
        *(ring.size, ring.reference("u"), ring.reference("y"), ctypes.c_double(STEP)),
    )
    rows, starts = np.empty((ROUNDS * ring.steps, ring.size)), count(0, ring.steps)

    def advance() -> None:
        first = next(starts)
        loop(first, ring.steps, ctypes.c_void_p(rows[first].ctypes.data))

    return advance, lambda: rows[-1].tolist()


MASTERS = {
    "gridloop": with_gridloop,
    "bare C": with_c,
    "FMPy": with_fmpy,
    "ecospy": with_ecospy,
    "libcosimpy": with_libcosimpy,
}


def microseconds_a_step(ring: Ring) -> dict[str, float]:
    with ExitStack() as resources:
        masters = {name: start(ring, resources) for name, start in MASTERS.items()}
        times = best_times(*(advance for advance, _ in masters.values()), rounds=ROUNDS)
        for name, (_, outputs) in masters.items():
            np.testing.assert_allclose(outputs(), masters["gridloop"][1](), rtol=1e-12, err_msg=name)
    return {name: 1e6 * seconds / ring.steps for name, seconds in zip(masters, times, strict=True)}


def peak_mebibytes(fmu: Path, steps: int) -> float:
    study = fmu.with_name("study.toml")
    study.write_text(
        f"""format = 1
        simulation = {{ stop = {steps * STEP}, step = {STEP} }}
        components = {{ a = {{ fmu = "{fmu.name}" }}, b = {{ fmu = "{fmu.name}" }} }}
        connections = [{{ from = "a.y", to = "b.u" }}, {{ from = "b.y", to = "a.u" }}]
        """,
        encoding="utf-8",
    )
    command = [sys.executable, "-c", "from gridloop.cli import main; main()", "run", study.name]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process, peak = psutil.Popen(command, cwd=fmu.parent, **quiet), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
        time.sleep(0.01)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return peak / 2**20


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, "Lag.mo").write_text(MODEL, encoding="utf-8")
        fmu = gridloop.export("Lag", Path(folder, "Lag.fmu"), source=Path(folder, "Lag.mo"))
        each = {}
        for size in (2, 20, 200):
            cost = microseconds_a_step(Ring(fmu, size))
            each[size] = cost["gridloop"] / size
            for slower, faster, limits in (
                ("ecospy", "gridloop", (2, None)),
                ("libcosimpy", "gridloop", (None, None)),
                ("FMPy", "gridloop", (15, None)),
                ("gridloop", "bare C", (None, 1.3)),
            ):
                sides = f"{cost[slower]:.3g} and {cost[faster]:.3g} µs"
                name = f"A step of {size} FMUs, {slower} over {faster}"
                yield Ratio(name, cost[slower] / cost[faster], sides, *limits)
        sides = f"{each[200]:.3g} and {each[2]:.3g} µs"
        yield Ratio("Cost for each FMU, among 200 over among 2", each[200] / each[2], sides, at_most=1.25)
        short, long = (peak_mebibytes(fmu, steps) for steps in (10**6, 10**7))
        yield Ratio(
            "Memory of a run ten times as long", long / short, f"{long:.0f} and {short:.0f} MiB", at_most=1.1
        )


if __name__ == "__main__":
    show(measure())
