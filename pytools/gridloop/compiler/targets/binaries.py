"""An FMU's C sources, and the shared library compiled from them."""

import shutil
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from string import Template

from gridloop import locations
from gridloop.compiler.model.externals import Externals, UserCode
from gridloop.compiler.targets import user_code
from gridloop.errors import GridloopError, UnsupportedError
from gridloop.native.cache import CacheError, cached
from gridloop.native.toolchain import Platform, cc, fmi_headers, toolchain_version

FLAGS = (
    "-std=c99",
    "-O1",  # -O2 compiles longer and runs no faster
    "-g0",
    "-fPIC",
    "-fvisibility=hidden",
    "-fno-slp-vectorize",  # reading two values at once waits for both to be stored
    "-ffp-contract=off",  # no fused multiply-add, so that every platform rounds alike
    "-fno-math-errno",
    "-fno-sanitize=all",
)
_FLAGS_WITH_USER_CODE = (
    "-std=gnu11",
    "-fno-strict-aliasing",
    "-Werror=incompatible-pointer-types",  # an array of another type than Modelica passes would be misread
    "-Wno-incompatible-pointer-types-discards-qualifiers",
)


@cache
def runtime_files(fmi: int) -> dict[str, bytes]:
    """The runtime's sources for one FMI version, by file name."""
    paths = sorted(locations.FMU_RUNTIME.glob("*.[ch]"))
    return {path.name: path.read_bytes() for path in paths if path.name != f"fmi{5 - fmi}.c"}


def source_files(model_c: str, externals: Externals, identifier: str, fmi: int) -> dict[str, bytes]:
    """The FMU's `sources` folder."""
    files = {"model.c": model_c.encode(), **runtime_files(fmi)}
    code, optional = externals.code, sorted(externals.runtime)
    if code.sites:
        optional += user_code.RUNTIME_FILES
        files |= user_code.files(code)
    files |= {name: (locations.FMU_RUNTIME / "optional" / name).read_bytes() for name in optional}
    macros = {"GL_FMI_VERSION": fmi, "GL_TABLE_CELLS": externals.table_cells, **user_code.definitions(code)}
    definitions = "".join(f"#define {name} {value}\n" for name, value in macros.items())
    units = "\n      ".join(f'<SourceFile name="{name}"/>' for name in ("all.c", *user_code.units(code)))
    for name in ("all.c", "buildDescription.xml"):
        template = Template((locations.FMU_TEMPLATES / name).read_text(encoding="utf-8"))
        files[name] = template.substitute(
            fmi=fmi, identifier=identifier, definitions=definitions, units=units
        ).encode()
    return files


def shared_library(sources: Mapping[str, bytes], code: UserCode, identifier: str, target: Platform) -> bytes:
    """The FMU's binary for one platform.

    Model and runtime are one translation unit: the runtime's loops then know the model's sizes, and
    a step takes about a third less time.
    """
    name, units = identifier + target.suffix, user_code.units(code)
    flags = [*FLAGS, *(_FLAGS_WITH_USER_CODE if units else ())]
    if units and target.suffix == ".so":
        flags.append("-Wl,-z,defs")  # or a missing function would show only when the FMU is loaded

    def build(folder: Path) -> None:
        with tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as temporary:
            for file, data in sources.items():
                Path(temporary, file).parent.mkdir(exist_ok=True)
                Path(temporary, file).write_bytes(data)
            try:
                cc(
                    [*flags, "-I", fmi_headers(), "-shared", "-s", "all.c", *units, "-o", name],
                    target,
                    Path(temporary),
                )
            except GridloopError as error:
                if not units or isinstance(error, CacheError):
                    raise
                names = ", ".join(dict.fromkeys(wrapper.function for wrapper in code.wrappers))
                raise UnsupportedError(f"the C code of {names} does not compile: {error}") from None
            shutil.copyfile(Path(temporary, name), folder / name)  # a virus scanner can hold up a rename

    key: list[str | bytes] = [toolchain_version(), *flags, target.zig_target, name, *sources.values()]
    return (cached("binary", key, build) / name).read_bytes()
