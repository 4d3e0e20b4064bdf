"""Platforms for which rumoca has no wheel."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from gridloop.compiler import openmodelica

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
HIDING = """
import importlib.metadata, sys
sys.modules["rumoca"], version = None, importlib.metadata.version
importlib.metadata.version = lambda name: version(name.replace("rumoca", "no-rumoca"))
from gridloop.cli import main
from gridloop.compiler import openmodelica
"""


@pytest.mark.parametrize(
    ("system", "machine", "release", "has_wheel"),
    [
        ("linux", "x86_64", "5.15.0-122.el9.x86_64", True),
        ("linux", "aarch64", "6.1.21-v8+", True),
        ("linux", "x86_64", "3.10.0-1160.el7.x86_64", False),
        ("linux", "ppc64le", "6.1.0", False),
        ("darwin", "arm64", "23.6.0", True),
        ("darwin", "x86_64", "22.6.0", False),
        ("win32", "AMD64", "11", True),
    ],
)
def test_rumoca_is_required_only_where_it_has_a_wheel(system, machine, release, has_wheel):
    (rumoca,) = (one for one in map(Requirement, PROJECT["dependencies"]) if one.name == "rumoca")
    platform = {"sys_platform": system, "platform_machine": machine, "platform_release": release}
    assert rumoca.marker.evaluate(platform) == has_wheel
    assert PROJECT["optional-dependencies"]["rumoca"] == [f"rumoca{rumoca.specifier}"]


def without_rumoca(folder, arguments, prelude=""):
    program = [sys.executable, "-c", f"{HIDING}{prelude}\nmain()", *arguments.split()]
    environment = os.environ | {"GRIDLOOP_CACHE": str(folder / "cache")}
    ran = subprocess.run(program, cwd=folder, env=environment, capture_output=True, text=True)
    return ran.returncode, ran.stdout + ran.stderr


@pytest.mark.parametrize(("arguments", "status"), [("export GridLoop.Blocks.FirstOrder", 2), ("doctor", 1)])
def test_without_omc_either_the_way_out_is_told(tmp_path, arguments, status):
    ended, printed = without_rumoca(tmp_path, arguments, "openmodelica.find_omc = lambda: None")
    assert ended == status and "rumoca is not installed" in printed and "Install OpenModelica" in printed


@pytest.mark.slow
@pytest.mark.skipif(not openmodelica.find_omc(), reason="needs OpenModelica")
def test_omc_flattens_even_the_bundled_library(tmp_path):
    export = "export GridLoop.Blocks.FirstOrder -o lag.fmu"
    assert without_rumoca(tmp_path, export)[0] == 0 and (tmp_path / "lag.fmu").exists()
    status, printed = without_rumoca(tmp_path, f"{export} --front-end rumoca")
    assert status == 2 and "rumoca is not installed" in printed
