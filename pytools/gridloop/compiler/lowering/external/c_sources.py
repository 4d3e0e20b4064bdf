"""Finding the C sources of an external function.

They go into one folder of the FMU, and their #include lines are rewritten to suit, so that they compile
without an include path.
"""

import itertools
import os
import re
from collections.abc import Sequence
from pathlib import Path

from gridloop.compiler.model import flat, resources
from gridloop.compiler.model.externals import Externals
from gridloop.compiler.scalars import NotSupported

SYSTEM_LIBRARIES = {"m", "c"}

_UTILITIES = "ModelicaUtilities.h"
_INCLUDE = re.compile(rb'^([ \t]*#[ \t]*include[ \t]*)(["<])([^">\n\0]+)[">]', re.MULTILINE)
_USUAL_FOLDERS = ("Include", "Source", "src", "C-Sources", "Library")


def gather(externals: Externals, function: str, external: flat.External) -> None:
    """Add what the annotations of `function` name."""
    code, top = externals.code, function.partition(".")[0]

    def located(uris: Sequence[str]) -> list[Path]:
        return [resources.locate(externals, uri) for uri in uris]

    usual = [f"modelica://{top}/Resources/{name}" for name in _USUAL_FOLDERS] + [f"modelica://{top}/"]
    given = (*external.include_folders, *external.source_folders, *external.library_folders)
    folders = located([*given, *(usual if top in externals.roots else ())])
    for text in external.includes:
        code.includes.setdefault(_rewritten(externals, text.encode(), folders, None).decode(), function)
    for library in external.libraries:
        if library in SYSTEM_LIBRARIES:
            continue
        sources = _sources_of(library, folders, located(external.source_folders))
        if not sources:
            raise NotSupported(f'the library "{library}" of {function}, whose C source was not found,')
        for path in sources:
            if _normal(path) not in code.names:  # else it is compiled already, perhaps through an #include
                code.units.append(_packed(externals, path, folders))


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path))


def _sources_of(library: str, folders: Sequence[Path], source_folders: Sequence[Path]) -> list[Path]:
    """All in a SourceDirectory; or else a file or folder with the library's name."""
    stem = re.sub(r"\.(a|so|o|c|lib|dll|dylib)$", "", library.replace("\\", "/").rpartition("/")[2])
    named = [folder / name for folder in folders for name in (stem, stem.removeprefix("lib"))]
    candidates = itertools.chain(
        [[path for folder in source_folders for path in sorted(folder.glob("*.c"))]],
        (sorted(path.glob("*.c")) or list(filter(Path.is_file, [Path(f"{path}.c")])) for path in named),
    )
    return next(filter(None, candidates), [])


def _packed(externals: Externals, path: Path, folders: Sequence[Path]) -> str:
    """Add a file and those that it includes, and give its name in the FMU."""
    code, path = externals.code, _normal(path)
    if path not in code.names:
        plain = re.sub(r"[^\w.-]", "_", path.name, flags=re.ASCII)
        taken = {name.lower() for name in (*code.names.values(), _UTILITIES, "gl_calls.c")}
        names = itertools.chain([plain], (f"{number}_{plain}" for number in itertools.count(2)))
        code.names[path] = next(name for name in names if name.lower() not in taken)
        externals.files.add(path)
        try:
            content = path.read_bytes()
        except OSError as error:
            raise NotSupported(f"{path}, which cannot be read ({error.strerror}),") from None
        code.files[code.names[path]] = _rewritten(externals, content, folders, path.parent)
    return code.names[path]


def _rewritten(externals: Externals, text: bytes, folders: Sequence[Path], beside: Path | None) -> bytes:
    def line(found: re.Match[bytes]) -> bytes:
        name = os.fsdecode(found[3]).replace("\\", "/")
        if Path(name).name == _UTILITIES:
            return b'%s"%s"' % (found[1], _UTILITIES.encode())
        searched = [beside, *folders] if beside and found[2] == b'"' else folders
        path = next(filter(os.path.isfile, (folder / name for folder in searched)), None)
        return b'%s"%s"' % (found[1], _packed(externals, path, folders).encode()) if path else found[0]

    return _INCLUDE.sub(line, text)
