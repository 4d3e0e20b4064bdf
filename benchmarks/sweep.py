"""Sweeps of the DVPP test bed: beside FMPy under multiprocessing, on one core and two, and in memory.

Rates are runs per second by the wall clock, so they need an idle machine. They are marginal, from the
difference between a long and a short sweep, so that neither side's start-up counts. Both sides use the same
FMUs and two processes, and give the same metrics. Memory is the largest sum of the resident memory of
`gridloop sweep` and its workers, on runs of twenty steps.
"""

import multiprocessing
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import fmpy
import numpy as np
import psutil
from fmpy.fmi2 import FMU2Slave
from ratios import Ratio, show

import gridloop
from gridloop.study import Plan
from gridloop.sweeps import sweep

STUDY = "dvpp/factor_sweep"
# The outputs of the first three do not depend on their inputs at the same instant; the others' do.
LAGGING = ("grid", "wind", "pv")
ORDER = (*LAGGING, "meter", "dvpp", "statcom", "pcc")
RECORDED = ("wind.dp", "pv.dp", "statcom.p", "dvpp.dp_desired", "wind.p", "statcom.energy")
JOBS = 2

_loop: "FmpyLoop"


class FmpyLoop:
    """The loop that a careful user writes: FMUs loaded once, and three calls for each FMU and step."""

    def __init__(self, plan: Plan, folder: str) -> None:
        self.plan = plan
        self.fmus, self.references = {}, {}
        for name in ORDER:
            description = fmpy.read_model_description(plan.builds[name].fmu)
            self.references |= {f"{name}.{v.name}": v.valueReference for v in description.modelVariables}
            self.fmus[name] = FMU2Slave(
                guid=description.guid,
                unzipDirectory=fmpy.extract(plan.builds[name].fmu, tempfile.mkdtemp(dir=folder)),
                modelIdentifier=description.coSimulation.modelIdentifier,
            )
            self.fmus[name].instantiate()
        sources = {link.target: link.source for link in plan.system.connections} | {"grid.f_ref": "f_ref"}
        self.slots = sorted({*sources.values(), *RECORDED})
        self.ports = []
        for name in ORDER:
            inputs = [target for target in sources if target.startswith(f"{name}.")]
            outputs = [slot for slot in self.slots if slot.startswith(f"{name}.")]
            written = [self.references[target] for target in inputs]
            read = [self.references[output] for output in outputs]
            first = self.slots.index(outputs[0])
            taken = [self.slots.index(sources[target]) for target in inputs]
            self.ports.append((self.fmus[name], written, taken, read, slice(first, first + len(outputs))))

    def run(self, tau_w: float) -> tuple[float, float, float]:
        step, stop = self.plan.settings.step, self.plan.settings.stop
        values, rows, reference = [0.0] * len(self.slots), [], self.slots.index("f_ref")
        for name, fmu in self.fmus.items():
            fmu.reset()
            fmu.setupExperiment(startTime=0.0)
            if name == "dvpp":
                fmu.setReal([self.references["dvpp.tau_w"]], [tau_w])
            fmu.enterInitializationMode()
        for fmu, _, _, read, slots in self.ports:
            values[slots] = fmu.getReal(read)
        values[reference] = 50.0
        for fmu, written, taken, read, slots in self.ports * 2:  # The second round closes the loops.
            fmu.setReal(written, [values[slot] for slot in taken])
            values[slots] = fmu.getReal(read)
        for fmu in self.fmus.values():
            fmu.exitInitializationMode()
        lagging, direct = self.ports[: len(LAGGING)], self.ports[len(LAGGING) :]
        for k in range(round(stop / step)):
            values[reference] = 49.8 if k * step >= 2 else 50.0
            for fmu, written, taken, _, _ in lagging:
                fmu.setReal(written, [values[slot] for slot in taken])
            for fmu, _, _, read, slots in lagging:
                fmu.doStep(k * step, step)
                values[slots] = fmu.getReal(read)
            for fmu, written, taken, read, slots in direct:
                fmu.doStep(k * step, step)
                fmu.setReal(written, [values[slot] for slot in taken])
                values[slots] = fmu.getReal(read)
            rows.append(values.copy())
        wind, pv, statcom, desired, power, energy = np.array(rows)[:, [*map(self.slots.index, RECORDED)]].T
        error = np.sqrt(np.mean((wind + pv + statcom - desired) ** 2)) / 1.3
        return error, np.abs(power[10:] - power[:-10]).max() / 0.1, np.ptp(energy)


def load_loop(plan: Plan, folder: str) -> None:
    global _loop
    _loop = FmpyLoop(plan, folder)


def run_loop(tau_w: float) -> tuple[float, float, float]:
    return _loop.run(tau_w)


def fmpy_sweep(plan: Plan, count: int) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        pool = multiprocessing.get_context("spawn").Pool(JOBS, load_loop, (plan, folder))
        results = pool.map(run_loop, np.linspace(1, 6, count))
        pool.close()
        pool.join()
    return np.array(results)


def our_sweep(count: int, jobs: int = JOBS) -> Any:
    runs = sweep(STUDY, {"dvpp.tau_w": np.linspace(1, 6, count)}, jobs=jobs)
    return runs[["matching_error", "wind_ramp", "statcom_energy"]].to_numpy()


def cpu_seconds() -> float:
    """Of this process and its finished children."""
    return float(sum(psutil.Process().cpu_times()[:4]))


def rates(*sweeps: tuple[Callable[[int], object], int, int], rounds: int = 3) -> Any:
    """Runs per second and per CPU second of each (sweep, few, many), from the best of interleaved rounds."""
    seconds = np.empty((rounds, len(sweeps), 2, 2))
    for cell in np.ndindex(seconds.shape[:3]):
        run, *counts = sweeps[cell[1]]
        before = np.array([time.perf_counter(), cpu_seconds()])
        run(counts[cell[2]])
        seconds[cell] = [time.perf_counter(), cpu_seconds()] - before
    best = seconds.min(axis=0)
    return [(many - few) / (long - short) for (_, few, many), (short, long) in zip(sweeps, best, strict=True)]


def peak_memory(count: int) -> float:
    """In MB."""
    with tempfile.TemporaryDirectory() as folder:
        study = gridloop.new_study(Path(folder, "study"))
        command = [sys.executable, "-c", "from gridloop.cli import main; main()", "sweep", study]
        command += ["--vary", f"battery.droop=1:10:{count // 100}", "--vary", "battery.tau=0.05:1:100"]
        command += ["--variant", "with_battery", "--set", "simulation.step=1", "--jobs", str(JOBS)]
        process, peak = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL), 0
        while process.poll() is None:
            try:
                peak = max(peak, sum(member.memory_info().rss for member in [process, *process.children()]))
            except psutil.Error:
                continue
            time.sleep(0.1)
        assert process.returncode == 0
    return peak / 1e6


def measure() -> Iterator[Ratio]:
    plan = gridloop.Study.load(STUDY).plan()
    gap = np.abs(fmpy_sweep(plan, 4) / our_sweep(4) - 1).max()
    assert gap < 0.001, f"the loop's metrics differ from ours by {gap:.1%}, so it does not do the same work"
    peer, two, one = rates(
        (lambda count: fmpy_sweep(plan, count), 8, 40),
        (our_sweep, 20, 2020),
        (lambda count: our_sweep(count, 1), 20, 1020),
    )
    yield Ratio(
        "Sweep: runs per second against an FMPy loop under multiprocessing",
        two[0] / peer[0],
        f"{two[0]:.0f} against {peer[0]:.1f}; per CPU second {two[1]:.0f} against {peer[1]:.1f}",
        at_least=40,
    )
    yield Ratio(
        "Sweep: two cores against one",
        two[0] / one[0],
        f"{two[0]:.0f} against {one[0]:.0f} runs/s",
        at_least=1.7,
    )
    few, many = peak_memory(10_000), peak_memory(100_000)
    yield Ratio(
        "Sweep: memory of 100,000 runs against 10,000",
        many / few,
        f"{many:.0f} against {few:.0f} MB",
        at_most=1.25,
    )


if __name__ == "__main__":
    show(measure())
