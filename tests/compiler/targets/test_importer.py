"""FMUs in a bare C importer: under AddressSanitizer and UBSan, and as Windows binaries under Wine."""

import os
import shutil
import subprocess
from pathlib import Path

import fmpy
import numpy as np
import pytest

import gridloop
from gridloop.native.toolchain import PLATFORMS, cc, fmi_headers

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("fmi", [2, 3])]

IMPORTER = Path(__file__).with_name("importer.c")


def imported(command, fmu, *arguments, **options):
    """The first output at each step, and the number of allocations."""
    description = fmpy.read_model_description(fmu)
    known = [description.guid, str(description.outputs[0].variable.valueReference)]
    run = subprocess.run(
        [*command, *known, *arguments], capture_output=True, text=True, timeout=300, **options
    )
    assert run.returncode == 0, run.stderr
    *values, allocations = map(float, run.stdout.split())
    return np.array(values), allocations


def sanitized(compiler, fmu, fmi, folder):
    sources = Path(fmpy.extract(fmu, folder / "unpacked"), "sources")
    flags = [
        "-fsanitize=address,undefined,float-cast-overflow",
        "-fno-sanitize-recover=all",
        "-DWITH_SOURCES",
    ]
    includes = [f"-DVERSION={fmi}", f"-I{sources}", f"-I{fmi_headers()}"]
    subprocess.run([compiler, *flags, *includes, IMPORTER, "-lm", "-o", folder / "importer"], check=True)
    return imported([folder / "importer"], fmu)


@pytest.mark.parametrize("name", ["SampledPi", "Reset", "Thermostat", "LoadBus", "Delayed", "Stiff"])
def test_the_sanitizers_find_nothing(conformance, reference, system_compiler, tmp_path, name, fmi):
    y, allocations = sanitized(system_compiler, conformance(name, fmi=fmi), fmi, tmp_path)
    assert np.median(np.abs(y - reference[name])) < 1e-4 * np.ptp(reference[name])
    assert allocations == 0


def test_a_controller_allocates_nothing_while_it_steps(system_compiler, tmp_path, fmi):
    fmu = gridloop.export("GridLoop.Controllers.DVPP.TestBed", tmp_path, fmi=fmi)
    y, allocations = sanitized(system_compiler, fmu, fmi, tmp_path)
    assert (len(y), allocations) == (201, 0)


@pytest.mark.skipif(not shutil.which("wine"), reason="needs Wine")
def test_the_windows_binary_gives_the_same_result_under_wine(conformance, tmp_path, tmp_path_factory, fmi):
    program = tmp_path / "importer.exe"
    cc(
        [f"-DVERSION={fmi}", "-O1", "-s", "-I", fmi_headers(), IMPORTER, "-o", program],
        PLATFORMS["x86_64-windows"],
    )
    prefix = str(tmp_path_factory.getbasetemp() / "wine")
    settings = os.environ | {"WINEPREFIX": prefix, "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml="}
    for name in ("SampledPi", "LoadBus", "Stiff"):
        fmu = conformance(name, fmi=fmi, platform="x86_64-windows")
        (library,) = Path(fmpy.extract(fmu, tmp_path / name)).glob("binaries/*/*.dll")
        y, _ = imported(["wine", program], fmu, library, env=settings)
        native = fmpy.simulate_fmu(conformance(name, fmi=fmi), stop_time=10, output_interval=0.05)
        assert y == pytest.approx(native["y"], abs=1e-7)
