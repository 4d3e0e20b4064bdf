"""omc's own simulation of a model: `buildModel` with its defaults, and a run that shows protected variables.

It is costly, so it is kept in the build cache, under a key that holds nothing of gridloop's code.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Self, TypedDict
from xml.etree import ElementTree

import numpy as np

from gridloop.compiler import openmodelica
from gridloop.compiler.sources import Sources
from gridloop.errors import InputError
from gridloop.modelica_text.writer import quoted
from gridloop.native.cache import cached, needing_room
from gridloop.verification.deviation import EVENT_WINDOW, Array
from gridloop.verification.resources import resource_hashes

# An entry of the cache holds how the run went and, if it went well, these two files of omc's.
RUN, SETUP, RESULT = "run.json", "m_init.xml", "m_res.mat"


class Run(TypedDict):
    """How a run of omc's executable went: its CPU time, and the end of what it printed."""

    ok: bool
    seconds: float
    output: str


class Results:
    """omc's result file. Aliases share a row of it, so a signal is made only when asked for."""

    def __init__(self, path: Path, end: float) -> None:
        import scipy.io

        content = scipy.io.loadmat(path, chars_as_strings=False)
        names = ("".join(name).rstrip("\0 ").encode("latin-1").decode() for name in content["name"].T)
        self._places = dict(zip(names, content["dataInfo"].T[:, :2].tolist(), strict=True))
        self._fixed, self._varying = content["data_1"], content["data_2"]
        self._varying = self._varying[
            :, self._varying[0] <= end
        ]  # omc may run an interval past its stop time
        self.times: Array = self._varying[0].copy()

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def __getitem__(self, name: str) -> Array:
        matrix, row = self._places[name]
        values = self._fixed[abs(row) - 1, 0] if matrix == 1 else self._varying[abs(row) - 1]
        return np.broadcast_to(values if row > 0 else -values, self.times.shape)


@dataclass(frozen=True)
class Reference:
    """The experiment as omc ran it. `wanted` are its states and outputs; `seconds` is its CPU time."""

    folder: Path
    start: float
    stop: float
    interval: float
    tolerance: float
    wanted: tuple[str, ...]
    nominals: dict[str, float]
    seconds: float

    @classmethod
    def read(cls, folder: Path, seconds: float) -> Self:
        root = ElementTree.parse(folder / SETUP).getroot()
        experiment = next(root.iter("DefaultExperiment")).attrib
        start, stop, interval, tolerance = (
            float(experiment[key]) for key in ("startTime", "stopTime", "stepSize", "tolerance")
        )
        variables = {one.attrib["name"]: one for one in root.iter("ScalarVariable")}
        wanted = tuple(
            name
            for name, one in variables.items()
            if (one.get("classType") == "rSta" or one.get("causality") == "output")
            and not name.startswith(("$", "der("))  # these are of omc's own making
        )
        nominals = {
            name: abs(float(nominal))
            for name, one in variables.items()
            if re.fullmatch(r"-?\d[\d.]*(e[-+]?\d+)?", nominal := one[0].get("nominal", ""))
            and float(nominal)
        }
        return cls(folder, start, stop, interval or 1.0, tolerance, wanted, nominals, seconds)

    def results(self) -> Results:
        return Results(self.folder / RESULT, self.stop + EVENT_WINDOW * self.interval)


def reference_key(sources: Sources, tolerance: float | None = None) -> Iterator[str]:
    """All that omc's result depends on. The experiment is part of the sources."""
    yield from _flags(tolerance)
    yield from (openmodelica.identity(), sources.model.name, *sources.content(), *resource_hashes(sources))


def reference(sources: Sources, tolerance: float | None = None) -> Reference | str:
    """omc's simulation, or why its executable failed. A `tolerance` replaces the experiment's.

    A failure to build is an InputError and is not kept, since the cause may be a missing C compiler.
    """
    folder = cached("reference", reference_key(sources, tolerance), partial(_simulate, sources, tolerance))
    run: Run = json.loads((folder / RUN).read_bytes())
    return Reference.read(folder, run["seconds"]) if run["ok"] else _failure(run["output"])


def build_commands(sources: Sources) -> list[str]:
    """What omc must do before it builds. One from conda names the C compiler of the machine that made it."""
    compilers = () if sys.platform == "win32" else filter(shutil.which, ("gcc", "clang", "cc"))
    choice = [f"setCompiler({quoted(name)})" for name in compilers]
    return [*openmodelica.load_commands(sources.roots), *choice[:1]]


def build_executable(sources: Sources, folder: Path) -> Path:
    """omc's simulation of the model, as a program in `folder`."""
    commands = [*build_commands(sources), f'buildModel({sources.model.name}, fileNamePrefix = "m")']
    said = openmodelica.run_script(commands, folder)
    executable = folder / ("m.exe" if sys.platform == "win32" else "m")
    if not executable.exists():
        raise InputError(f"it builds no executable: {_errors(said)}")
    return executable


def run_executable(executable: Path, *flags: str) -> Run:
    """Run it in its folder. It is an InputError if it does not even start."""
    environment, began = openmodelica.environment(), _children_seconds()
    run = subprocess.run([executable, *flags], cwd=executable.parent, env=environment, capture_output=True)
    seconds, output = _children_seconds() - began, (run.stdout + run.stderr).decode(errors="replace")[-4000:]
    if run.returncode and " | " not in output:
        raise InputError(f"its executable ended with status {run.returncode}. {output[-300:]}".strip())
    return Run(ok=run.returncode == 0, seconds=seconds, output=output)


def _flags(tolerance: float | None) -> list[str]:
    return ["-emit_protected", *([] if tolerance is None else [f"-tolerance={tolerance:g}"])]


def _simulate(sources: Sources, tolerance: float | None, entry: Path) -> None:
    # Inside the entry, which the next try clears if a time limit has ended this one.
    with tempfile.TemporaryDirectory(dir=entry, ignore_cleanup_errors=True) as temporary, needing_room(entry):
        folder = Path(temporary).resolve()
        run = run_executable(build_executable(sources, folder), *_flags(tolerance))
        for name in (SETUP, RESULT) if run["ok"] else ():
            (folder / name).rename(entry / name)
    (entry / RUN).write_text(json.dumps(run), encoding="utf-8")


def _children_seconds() -> float:
    """The CPU time of the processes that have ended; on Windows, which keeps none, the wall clock."""
    if sys.platform == "win32":
        return time.perf_counter()
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _errors(said: str) -> str:
    messages = re.split(r"\n(?=\[|Error|Warning|Notification)", said)
    first = next((text for text in messages if re.match(r"(\[.*?\] )?Error", text)), said)
    first = re.sub(r"\[(.+?):(\d+):\d+-\d+:\d+:\w+\] Error:", r"\1:\2:", first).strip()
    return first if len(first) <= 600 else f"{first[:200]} … {first[-400:]}"


def _failure(output: str) -> str:
    """The last words of the executable, whose lines read `LOG_ASSERT | debug | text`."""
    lines = (line.rpartition(" | ")[2].strip() for line in output.splitlines() if "LOG_SUCCESS" not in line)
    last = [line for line in dict.fromkeys(lines) if line and not line.startswith("For more information")][
        -3:
    ]
    return f"its run stops: {'; '.join(line.rstrip('.') for line in last)[-400:] or 'it gives no reason'}"
