from types import SimpleNamespace

import fmpy
import pytest

from gridloop.compiler import Request
from gridloop.compiler.frontends.omc.base_modelica import read
from gridloop.compiler.pipeline import translate
from gridloop.compiler.targets.fmu import write_fmu
from gridloop.native.toolchain import host_platform


@pytest.fixture(scope="session")
def translated():
    """Translates a model as omc writes it, where the names of functions and records are quoted."""

    def program(model, classes=""):
        return translate(read(f"package M {classes} model M {model} end M; end M;", "M.mo:1"), "M.mo:1")

    return program


@pytest.fixture(scope="session")
def built(translated, tmp_path_factory):
    def fmu(model, classes=""):
        path = tmp_path_factory.mktemp("built") / "M.fmu"
        text = SimpleNamespace(description="", documentation="", experiment={})
        write_fmu(translated(model, classes), Request("M", platforms=(host_platform().name,)), text, path)
        return str(path)

    return fmu


@pytest.fixture(scope="session")
def every_variable():
    def simulate(fmu, stop, step, **options):
        names = [one.name for one in fmpy.read_model_description(fmu).modelVariables if one.name != "time"]
        return fmpy.simulate_fmu(fmu, stop_time=stop, output_interval=step, output=names, **options)

    return simulate
