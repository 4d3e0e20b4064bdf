"""A program as an FMU."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

from gridloop.compiler.analysis.program import Program
from gridloop.compiler.emit.c_model import TOKEN, model_c
from gridloop.compiler.model.externals import Externals
from gridloop.compiler.model.resources import files_in
from gridloop.compiler.request import Request
from gridloop.compiler.targets import documentation, user_code
from gridloop.compiler.targets.binaries import shared_library, source_files
from gridloop.compiler.targets.description import model_description, model_identifier
from gridloop.compiler.targets.interface import interface
from gridloop.errors import InputError
from gridloop.modelica_text.elements import ClassText
from gridloop.native.cache import digest
from gridloop.native.toolchain import platform_named


def write_fmu(program: Program, request: Request, text: ClassText, output: Path) -> None:
    """`text` is the model's own, for its description, documentation and experiment."""
    shown = interface(program, request.fmi)
    code = model_c(program, request)
    description = model_description(program, shown, request, text)
    identifier, externals = model_identifier(request.model), program.dae.externals
    user_code.check_all_are_called(externals.code, code)
    c_files, packed = source_files(code, externals, identifier, request.fmi), _resources(externals)
    token = digest([description, *c_files.values(), *packed.values()])
    c_files["model.c"] = token.join(code.rsplit(TOKEN, 1)).encode()
    files: dict[str, str | bytes] = {
        "modelDescription.xml": description.replace(TOKEN, token, 1),
        "documentation/index.html": documentation.page(shown, request, text),
        "documentation/licenses/license.txt": documentation.licence(),
        **{f"sources/{name}": data for name, data in c_files.items()},
        **packed,
    }
    for target in map(platform_named, request.platforms):
        folder = target.fmi2_folder if request.fmi == 2 else target.name
        files[f"binaries/{folder}/{identifier}{target.suffix}"] = shared_library(
            c_files, externals.code, identifier, target
        )
    _write_archive(files, output)


def _resources(externals: Externals) -> dict[str, bytes]:
    try:
        return {
            Path("resources", name, file.relative_to(path)).as_posix(): file.read_bytes()
            for name, path in externals.resources.items()
            for file in files_in(path)
        }
    except OSError as error:
        raise InputError(f"{error.filename}: cannot read this resource: {error.strerror}.") from None


def _write_archive(files: Mapping[str, str | bytes], output: Path) -> None:
    """Order, dates and attributes are fixed, so the same files give the same bytes."""
    with zipfile.ZipFile(output, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
