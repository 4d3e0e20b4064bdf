import shutil
import textwrap
from ctypes import byref
from pathlib import Path

import fmpy
import fmpy.fmi2
import numpy as np
import pytest
from fmpy.logging import addLoggerProxy
from fmpy.simulation import instantiate_fmu

import gridloop
from gridloop.compiler import openmodelica

HERE = Path(__file__).parent
DEFAULT_LOGGER = fmpy.fmi2.fmi2CallbackLoggerTYPE(fmpy.fmi2.printLogMessage)


@pytest.fixture
def without_omc(monkeypatch):
    monkeypatch.setattr(openmodelica, "find_omc", lambda: None)


@pytest.fixture
def system_compiler():
    return shutil.which("cc") or pytest.skip("needs the system's C compiler")


@pytest.fixture(scope="session")
def reference():
    """`y` of each conformance model, as OpenModelica computes it at a tolerance of 1e-10."""
    return np.genfromtxt(HERE / "reference.csv", delimiter=",", names=True)


@pytest.fixture
def conformance(tmp_path):
    def export(name, **options):
        output = tmp_path / f"{name}{len(list(tmp_path.iterdir()))}.fmu"
        return str(gridloop.export(f"Conformance.{name}", output, source=HERE / "Conformance.mo", **options))

    return export


@pytest.fixture
def compiled(tmp_path, without_omc):
    """Exports the model `M` of a source text with the embedded compiler."""

    def export(text, **options):
        (tmp_path / "M.mo").write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        output = tmp_path / f"M{len(list(tmp_path.iterdir()))}.fmu"
        return str(gridloop.export("M", output, source=tmp_path / "M.mo", **options))

    return export


@pytest.fixture
def through_omc(tmp_path):
    """Like `compiled`, with omc as the front end and no hand-over."""
    if not openmodelica.find_omc():
        pytest.skip("needs OpenModelica")

    def export(text, **options):
        (tmp_path / "M.mo").write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        output = tmp_path / f"M{len(list(tmp_path.iterdir()))}.fmu"
        gridloop.export("M", output, source=tmp_path / "M.mo", front_end="openmodelica", **options)
        assert fmpy.read_model_description(output).generationTool.startswith("gridloop")
        return str(output)

    return export


@pytest.fixture
def simulated(compiled):
    """Simulates a source text with FMPy, and gives every variable."""

    def simulate(text, stop=2, step=0.1, export=None, **options):
        fmu = compiled(text, **export or {})
        names = [one.name for one in fmpy.read_model_description(fmu).modelVariables if one.name != "time"]
        return fmpy.simulate_fmu(fmu, stop_time=stop, output_interval=step, output=names, **options)

    return simulate


class Instance:
    """An FMPy instance of either FMI version, addressed by variable name, with its log."""

    def __init__(self, path, folder, kind):
        self.path, self.folder, self.kind = path, folder, kind
        if not folder.exists():
            fmpy.extract(path, folder)
        self.description = fmpy.read_model_description(path)
        self.fmi2 = self.description.fmiVersion == "2.0"
        self.references = {one.name: one.valueReference for one in self.description.modelVariables}
        self.log = []
        self.fmu = instantiate_fmu(
            str(folder), self.description, kind, logger=lambda *said: self.log.append(said[-1].decode())
        )
        self.time = 0.0

    def sibling(self):
        """Another instance in the same loaded library."""
        return Instance(self.path, self.folder, self.kind)

    def start(self, time=0.0):
        self.time = time
        if self.fmi2:
            self.fmu.setupExperiment(startTime=time)
            self.fmu.enterInitializationMode()
        else:
            self.fmu.enterInitializationMode(startTime=time)
        self.fmu.exitInitializationMode()
        return self

    def step(self, size):
        self.fmu.doStep(self.time, size)
        self.time += size

    def __getitem__(self, name):
        return (self.fmu.getReal if self.fmi2 else self.fmu.getFloat64)([self.references[name]])[0]

    def __setitem__(self, name, value):
        (self.fmu.setReal if self.fmi2 else self.fmu.setFloat64)([self.references[name]], [value])


@pytest.fixture
def instance(tmp_path):
    made = []

    def instantiate(path, kind="CoSimulation"):
        made.append(Instance(path, tmp_path / f"unpacked{len(made)}", kind))
        return made[-1]

    yield instantiate
    for one in made:
        one.fmu.freeInstance()
    # FMPy has one logger for the whole process, which would be left pointing at a freed callback.
    fmpy.fmi2.defaultCallbacks.logger = DEFAULT_LOGGER
    addLoggerProxy(byref(fmpy.fmi2.defaultCallbacks))
