"""An FMU's C sources, and the shared library compiled from them."""

import logging
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from string import Template

from gridloop import locations
from gridloop.compiler.externals import Externals
from gridloop.native.cache import cached
from gridloop.native.toolchain import Platform, cc, fmi_headers, host_platform, toolchain_version

FLAGS = (
    "-std=c99",
    "-O1",  # -O2 compiles longer and runs no faster
    "-g0",
    "-fPIC",
    "-fvisibility=hidden",
    "-ffp-contract=off",  # no fused multiply-add, so that every platform rounds alike
    "-fno-math-errno",
    "-fno-sanitize=all",
)


@cache
def runtime_files(fmi: int) -> dict[str, bytes]:
    """The runtime's sources for one FMI version, by file name."""
    paths = sorted(locations.FMU_RUNTIME.glob("*.[ch]"))
    return {path.name: path.read_bytes() for path in paths if path.name != f"fmi{5 - fmi}.c"}


def source_files(model_c: str, externals: Externals, identifier: str, fmi: int) -> dict[str, bytes]:
    """The FMU's `sources` folder."""
    files = {"model.c": model_c.encode(), **runtime_files(fmi)}
    files |= {
        name: (locations.FMU_RUNTIME / "optional" / name).read_bytes() for name in sorted(externals.runtime)
    }
    for name in ("all.c", "buildDescription.xml"):
        template = Template((locations.FMU_TEMPLATES / name).read_text(encoding="utf-8"))
        files[name] = template.substitute(
            fmi=fmi, identifier=identifier, table_cells=externals.table_cells
        ).encode()
    return files


def shared_library(sources: Mapping[str, bytes], identifier: str, target: Platform) -> bytes:
    """The FMU's binary for one platform.

    Model and runtime are one translation unit: the runtime's loops then know the model's sizes, and
    a step takes about a third less time.
    """
    name = identifier + target.suffix

    def build(folder: Path) -> None:
        if target != host_platform():
            notice = "Compiling for %s; the first build for a platform can take a minute"
            logging.getLogger("gridloop").info(notice, target.name)
        with tempfile.TemporaryDirectory(dir=folder) as temporary:
            for file, data in sources.items():
                Path(temporary, file).write_bytes(data)
            cc([*FLAGS, "-I", fmi_headers(), "-shared", "-s", "all.c", "-o", name], target, Path(temporary))
            Path(temporary, name).rename(folder / name)

    key: list[str | bytes] = [toolchain_version(), *FLAGS, target.zig_target, name, *sources.values()]
    return (cached("binary", key, build) / name).read_bytes()
