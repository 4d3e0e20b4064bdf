"""Compiles the C of the FMU runtime, the kernel and the hand-written FMUs, with warnings as errors."""

import tempfile
import zipfile
from pathlib import Path

import gridloop
from gridloop.compiler import Request
from gridloop.compiler.emit.c_model import model_c
from gridloop.compiler.frontends.omc.base_modelica import read
from gridloop.compiler.pipeline import translate
from gridloop.compiler.targets import user_code
from gridloop.compiler.targets.binaries import source_files
from gridloop.locations import FMU_RUNTIME
from gridloop.native.toolchain import cc, fmi_headers, host_platform

COSIM = Path(gridloop.__file__).parent / "cosim"
STRICT = ["-Wall", "-Wextra", "-Wshadow", "-Wno-unused-parameter", "-Werror", "-O1", "-shared", "-fPIC"]
CALLING_C = """package M
  function 'f' input Real u; output Real y;
  external "C" y = twice(u) annotation(Include = "static double twice(double u) { return 2 * u; }");
  end 'f';
  model M output Real y = 'f'(time); end M;
end M;"""


def compile_strictly(folder: Path, *arguments: str | Path) -> None:
    cc([*STRICT, "-isystem", fmi_headers(), *arguments, "-o", "library"], host_platform(), folder)


def compile_optional_parts(folder: Path) -> None:
    """Those that only FMUs with external C, tables or noise hold."""
    program = translate(read(CALLING_C, "M.mo:1"), "M.mo:1")
    externals = program.dae.externals
    files = source_files(model_c(program, Request("M")), externals, "M", 2)
    for name, data in files.items():
        (folder / "optional" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "optional" / name).write_bytes(data)
    parts = [FMU_RUNTIME / "optional" / name for name in ("tables.c", "random.c")]
    (folder / "optional/more.c").write_text("".join(f'#include "{one}"\n' for one in ("all.c", *parts)))
    units = (f"optional/{name}" for name in ("more.c", *user_code.units(externals.code)))
    compile_strictly(folder, "-std=c99", "-pedantic", "-Wno-unused-function", "-I", "optional", *units)


with tempfile.TemporaryDirectory() as temporary:
    scratch = Path(temporary)
    for fmi in (2, 3):
        with zipfile.ZipFile(gridloop.export("GridLoop.Controllers.DVPP.TestBed", scratch, fmi=fmi)) as fmu:
            fmu.extractall(scratch / f"fmi{fmi}")
        compile_strictly(scratch, "-std=c99", "-pedantic", f"fmi{fmi}/sources/all.c")
    compile_optional_parts(scratch)
    compile_strictly(scratch, "-std=gnu11", *sorted(COSIM.glob("kernel/*.c")))
    (scratch / "tables.h").write_text(
        "#define SLACK 1e-9\nstatic const double none[] = {0};\n"
        "static const Table tables[] = {{none, none, 1, 0}};\n"
    )
    compile_strictly(scratch, "-std=c2x", "-I", ".", COSIM / "ssp" / "stimuli.c")
    compile_strictly(scratch, "-std=c2x", COSIM / "state_space" / "state_space.c")
print("No warnings.")
