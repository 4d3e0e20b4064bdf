"""The share of a cached `gridloop run` of the test bed that goes into the work the user asked for.

The whole is the command's wall time, from the start of Python to its exit, with the FMUs in the cache and
Python's bytecode compiled. The work is stepping, metrics, writing the signals and writing the report, timed
alone in a process that has done the same before. All else is imports and bookkeeping: reading and checking
the study, the look-up in the cache, the worker's start and `run.json`.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path

from ratios import Ratio, best_times, show

import gridloop
from gridloop import cosim
from gridloop.study.results.storage import SignalWriter

STUDY = "dvpp/testbed_frequency_step"
LIBRARIES = "import numpy, pyarrow.parquet, pydantic.main, typer, lxml.etree"


def timings(folder: Path, values: Mapping[str, float]) -> list[float]:
    """Seconds for the command, for its work, and for a Python that only imports the libraries it needs."""
    study = gridloop.Study.load(STUDY).with_values(values)
    plans, result = [study.plan(variant) for variant in study.variants], study.run(folder / "work")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment |= {"PYTHONPYCACHEPREFIX": str(folder / "bytecode"), "OPENBLAS_NUM_THREADS": "1"}

    def python(*arguments: str) -> None:
        done = subprocess.run([sys.executable, "-c", *arguments], env=environment, capture_output=True)
        assert done.returncode == 0 or b"expectations failed" in done.stdout, done.stderr

    def command() -> None:
        settings = [f"--set={key}={value}" for key, value in values.items()]
        python("from gridloop.cli import main; main()", "run", STUDY, "--out", str(folder / "out"), *settings)

    def work() -> None:
        with closing(SignalWriter(folder / "signals.parquet", plans[0].signals.stored_units)) as writer:
            for plan in plans:
                trace = cosim.simulate(plan.system, plan.settings)
                plan.measure(trace)
                writer.write(plan.case.variant, trace, plan.signals)
        result.report(folder / "report.html")

    command()
    return best_times(command, work, lambda: python(LIBRARIES))


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        whole, work, imports = timings(Path(folder), {})
        yield Ratio(
            "Cached run of the test bed: share outside imports and bookkeeping",
            work / whole,
            f"{work:.2f} s of {whole:.2f} s; Python with the libraries alone takes {imports:.2f} s",
            at_least=0.5,
        )
        whole, work, _ = timings(Path(folder), {"simulation.stop": 1200})
        yield Ratio(
            "The same with 20 minutes simulated, not 2", work / whole, f"{work:.2f} s of {whole:.2f} s"
        )


if __name__ == "__main__":
    show(measure())
