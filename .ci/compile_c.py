"""Compiles the C of the FMU runtime, the kernel and the SSP stimuli, with warnings as errors."""

import tempfile
import zipfile
from pathlib import Path

import gridloop
from gridloop.native.toolchain import cc, fmi_headers, host_platform

COSIM = Path(gridloop.__file__).parent / "cosim"
STRICT = ["-Wall", "-Wextra", "-Wshadow", "-Wno-unused-parameter", "-Werror", "-O1", "-shared", "-fPIC"]


def compile_strictly(folder: Path, *arguments: str | Path) -> None:
    cc([*STRICT, "-isystem", fmi_headers(), *arguments, "-o", "library"], host_platform(), folder)


with tempfile.TemporaryDirectory() as temporary:
    scratch = Path(temporary)
    for fmi in (2, 3):
        with zipfile.ZipFile(gridloop.export("GridLoop.Controllers.DVPP.TestBed", scratch, fmi=fmi)) as fmu:
            fmu.extractall(scratch / f"fmi{fmi}")
        compile_strictly(scratch, "-std=c99", "-pedantic", f"fmi{fmi}/sources/all.c")
    compile_strictly(scratch, "-std=gnu11", *sorted(COSIM.glob("kernel/*.c")))
    (scratch / "tables.h").write_text(
        "#define SLACK 1e-9\nstatic const double none[] = {0};\n"
        "static const Table tables[] = {{none, none, 1, 0}};\n"
    )
    compile_strictly(scratch, "-std=c2x", "-I", ".", COSIM / "ssp" / "stimuli.c")
print("No warnings.")
