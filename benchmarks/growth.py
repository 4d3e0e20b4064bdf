"""A study with 10,000 signals against one with 1,000: the run, its report, its files and opening them again.

A bank of lags feeds a second one, element by element, for 1,000 steps, and both outputs are recorded. The
FMUs are cached. The command writes the report and the signals as Parquet, CSV and MAT. What a run of two
signals costs is taken off both sides, since Python's start would otherwise hide the growth. Time is the CPU
time of the command and its workers; memory is the peak of the largest of them.

A size beyond a stated limit is refused; its time is given against that of the run of two signals.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from pathlib import Path

from ratios import Ratio, show

MODEL = """model Bank
  parameter Integer n = 1;
  input Real u[n](each start = 1);
  output Real y[n](each start = 0, each fixed = true);
equation
  for i in 1:n loop
    (1 + i/n)*der(y[i]) = u[i] - y[i];
  end for;
end Bank;
"""
STUDY = """constants.n = 1
simulation = { stop = 10.0, step = 0.01 }
components.first = { model = "Bank", source = "Bank.mo", parameters = { n = "=n" } }
components.second = { model = "Bank", source = "Bank.mo", parameters = { n = "=n" } }
connections = [{ from = "first.y", to = "second.u" }]
metrics.spread = { kind = "final", signal = "max(second.y) - min(second.y)" }
"""
COMMAND = "from gridloop.cli import main; main()"
OPENING = """import time, pandas, pyarrow.parquet
from gridloop import Result
began = time.process_time()
Result.load("out").signals
print(time.process_time() - began)
"""
BEYOND_LIMITS = {
    "variables": "n=2000000",
    "steps": "simulation.step=1e-10",
    "signals that fit the disk": "n=5000 simulation.stop=9e7",
}


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory: float
    opening: float
    report: float
    files: float


def usage(folder: Path, *arguments: str, status: int = 0) -> tuple[float, float]:
    """CPU seconds and peak MB of one Python."""
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, "-c", *arguments], cwd=folder, stdout=quiet, stderr=quiet)
    _, ending, used = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(ending), arguments)
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1e3


def cost(folder: Path, signals: int) -> Cost:
    run = (COMMAND, "run", "study.toml", "--out", "out", "--csv", "--mat", f"--set=n={signals // 2}")
    seconds, memory = min([usage(folder, *run) for _ in range(4)][1:])
    sizes = {path.name: path.stat().st_size / 1e6 for path in (folder / "out").iterdir()}
    opening = min(
        float(subprocess.check_output([sys.executable, "-c", OPENING], cwd=folder)) for _ in range(3)
    )
    return Cost(seconds, memory, opening, sizes.pop("report.html"), sum(sizes.values()))


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "Bank.mo").write_text(MODEL)
        (folder / "study.toml").write_text(STUDY)
        costs = [cost(folder, signals) for signals in (2, 1000, 10_000)]
        names = ("time", "memory", "time to open the signals", "size of the report", "size of the files")
        for what, unit, least, few, many in zip(
            names, ("s", "MB", "s", "MB", "MB"), *map(astuple, costs), strict=True
        ):
            sides = f"{many:,.4g} and {few:,.4g} {unit}, less {least:,.4g} {unit}"
            yield Ratio(f"10,000 signals over 1,000: {what}", (many - least) / (few - least), sides, None, 12)
        for limit, values in BEYOND_LIMITS.items():
            settings = [f"--set={value}" for value in values.split()]
            seconds, _ = usage(folder, COMMAND, "run", "study.toml", *settings, status=2)
            sides = f"{seconds:.2f} and {costs[0].seconds:.2f} s"
            yield Ratio(f"Refusing too many {limit}, over a small run", seconds / costs[0].seconds, sides)


if __name__ == "__main__":
    show(measure())
