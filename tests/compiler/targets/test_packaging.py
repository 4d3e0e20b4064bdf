"""What is inside an FMU file, and that it is the same whoever builds it."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import fmpy
import pytest
from fmpy.validation import validate_fmu

import gridloop
from gridloop.compiler.api import bundled_controllers
from gridloop.native.toolchain import PLATFORMS, cc, fmi_headers, host_platform

CONTROLLER = "GridLoop.Controllers.DVPP.TestBed"
LAG = "model M output Real y(start = 0, fixed = true); equation {}*der(y) = 1 - y; end M;"
AWKWARD = 'R&D <b>"x"</b> */ ??/ %s %n \\ ]]> $HOME {{1}} é→'


def members(fmu):
    with zipfile.ZipFile(fmu) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def start_export(folder, cache):
    folder.mkdir()
    (folder / "M.mo").write_text(LAG.format(0.5))
    program = "import gridloop; gridloop.export('M', 'M.fmu', source='M.mo')"
    return subprocess.Popen(
        [sys.executable, "-c", program], cwd=folder, env=os.environ | {"GRIDLOOP_CACHE": str(cache)}
    )


@pytest.mark.parametrize("fmi", [2, 3])
def test_the_sources_alone_compile_without_warnings_and_give_the_same_result(conformance, tmp_path, fmi):
    fmu = conformance("LoadBus", fmi=fmi)
    folder, host = Path(fmpy.extract(fmu, tmp_path / "unpacked")), host_platform()
    (binary,) = folder.glob(f"binaries/*/*{host.suffix}")
    binary.unlink()
    (listed,) = fmpy.read_model_description(fmu).buildConfigurations[0].sourceFileSets[0].sourceFiles
    warnings = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wno-unused-parameter", "-Werror"]
    options = ["-O1", "-ffp-contract=off", "-shared", "-fPIC", "-isystem", fmi_headers()]
    cc([*warnings, *options, folder / "sources" / listed, "-o", binary], host)
    assert (fmpy.simulate_fmu(folder, stop_time=2) == fmpy.simulate_fmu(fmu, stop_time=2)).all()


@pytest.mark.slow
@pytest.mark.parametrize("fmi", [2, 3])
def test_fmpy_recompiles_the_sources(conformance, tmp_path, fmi, system_compiler):
    from fmpy.build import build_platform_binary

    fmu = conformance("SampledPi", fmi=fmi)
    folder = Path(fmpy.extract(fmu, tmp_path / "unpacked"))
    next(folder.glob("binaries/*/*")).unlink()
    build_platform_binary(folder)
    assert fmpy.simulate_fmu(folder)["y"] == pytest.approx(fmpy.simulate_fmu(fmu)["y"], abs=1e-12)


def test_it_carries_its_documentation_and_licence(tmp_path):
    files = members(gridloop.export(CONTROLLER, tmp_path))
    page = files["documentation/index.html"].decode()
    assert CONTROLLER in page and "tau_w" in page and "kW" in page
    assert b"Permission is hereby granted" in files["documentation/licenses/license.txt"]
    assert not any(str(gridloop.__file__).partition("pytools")[0].encode() in data for data in files.values())


@pytest.mark.slow
@pytest.mark.parametrize("fmi", [2, 3])
@pytest.mark.parametrize("name", bundled_controllers())
def test_a_bundled_controller_is_valid_small_and_needs_only_the_c_library(tmp_path, without_omc, name, fmi):
    fmu = gridloop.export(name, tmp_path, fmi=fmi, platform="x86_64-linux")
    (binary,) = (data for path, data in members(fmu).items() if path.startswith("binaries/"))
    assert validate_fmu(str(fmu)) == []
    assert len(binary) < 100_000
    assert set(re.findall(rb"\0(lib\w+)\.so\.\d", binary)) <= {b"libc", b"libm"}


@pytest.mark.slow
@pytest.mark.parametrize("fmi", [2, 3])
def test_every_platform_gets_a_binary_of_its_own_kind(conformance, fmi):
    marks = {  # the format's magic number, then its code for the processor
        "x86_64-linux": rb"\x7fELF.{14}\x3e\0",
        "aarch64-linux": rb"\x7fELF.{14}\xb7\0",
        "x86_64-windows": rb"MZ.*?PE\0\0\x64\x86",
        "x86_64-darwin": rb"\xcf\xfa\xed\xfe\x07\0\0\x01",
        "aarch64-darwin": rb"\xcf\xfa\xed\xfe\x0c\0\0\x01",
    }
    fmu = conformance("SampledPi", fmi=fmi, platform="all")
    assert validate_fmu(fmu) == []
    for target in PLATFORMS.values():
        folder = target.fmi2_folder if fmi == 2 else target.name
        binary = members(fmu)[f"binaries/{folder}/Conformance_SampledPi{target.suffix}"]
        assert re.match(marks[target.name], binary, re.DOTALL) and f"fmi{fmi}DoStep".encode() in binary


def test_processes_that_share_a_cache_or_not_get_the_same_bytes(tmp_path):
    caches = [tmp_path / "shared", tmp_path / "shared", tmp_path / "other cache"]
    processes = [start_export(tmp_path / f"user {k}", cache) for k, cache in enumerate(caches)]
    assert [process.wait(300) for process in processes] == [0, 0, 0]
    assert len({path.read_bytes() for path in tmp_path.glob("user */M.fmu")}) == 1
    assert len(list(tmp_path.glob("shared/fmu/*/model.fmu"))) == 1


def test_the_cache_follows_the_content_of_the_source(compiled, caplog):
    caplog.set_level("INFO", "gridloop")
    first, second = (fmpy.simulate_fmu(compiled(LAG.format(T)), stop_time=1)["y"][-1] for T in (1, 2))
    assert (first, second) == pytest.approx((0.632121, 0.393469), abs=1e-5)
    caplog.clear()
    compiled(LAG.format(1))
    assert not caplog.records


@pytest.mark.parametrize("fmi", [2, 3])
def test_text_from_the_model_stays_text(compiled, instance, fmi):
    literal = '"' + AWKWARD.replace("\\", "\\\\").replace('"', '\\"') + '"'
    fmu = compiled(
        f'model M {literal}\n parameter String name = "";\n output Real y = time {literal};\n'
        f"equation\n assert(y < 0.5, {literal});\nend M;",
        fmi=fmi,
        parameters={"name": AWKWARD},
    )
    model = instance(fmu).start()
    assert model.description.description == model.description.outputs[0].variable.description == AWKWARD
    (name,) = model.fmu.getString([model.references["name"]])
    assert name in (AWKWARD, AWKWARD.encode())
    with pytest.raises(Exception, match="DoStep"):
        model.step(1)
    assert model.log[-1].endswith(AWKWARD)
    assert b"R&amp;D &lt;b&gt;" in members(fmu)["documentation/index.html"]
    assert b"D <b>" not in members(fmu)["documentation/index.html"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    source = tmp_path / "mes modèles + 1.mo"
    source.write_bytes('model M "Température"\r\n output Real y = 1 "°C";\r\nend M;'.encode(encoding))
    description = fmpy.read_model_description(gridloop.export("M", tmp_path, source=source))
    assert (description.description, description.outputs[0].variable.description) == ("Température", "°C")
