"""The files that a model names: finding them, and packing them under names that hold on any machine."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

from gridloop.compiler.model.externals import Externals
from gridloop.compiler.scalars import ModelFault

# Stands for the FMU's folder in a String, until an instance knows where that is.
RESOURCES = "$resources/"
MOST_BYTES = 500_000_000
MOST_FILES = 10_000

# The MSL's own loadResource takes a URI for a relative path, and puts the working folder before it.
_MODELICA_URI = re.compile(r"(?:.*[/\\])?modelica:[/\\]{1,3}([^/\\]+)[/\\]*(.*)", re.IGNORECASE)


def _folder(root: Path) -> Path:
    return root if root.is_dir() else root.parent


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))


def locate(externals: Externals, text: str) -> Path:
    """The file or folder of a URI or path. A relative path starts beside a library or source file."""
    if text.startswith(RESOURCES):
        name = Path(text.removeprefix(RESOURCES))
        for known, path in externals.resources.items():
            if name.is_relative_to(known):
                return _normal(path / name.relative_to(known))
    if uri := _MODELICA_URI.fullmatch(text):
        top, *classes = unquote(uri[1]).split(".")
        if top not in externals.roots:
            raise ModelFault(f"modelica://{uri[1]} names a library that is not loaded")
        folder = _folder(externals.roots[top])
        while classes and (folder / classes[0] / "package.mo").is_file():
            folder /= classes.pop(0)
        return _normal(folder / unquote(uri[2]))
    if text.lower().startswith("file:"):
        return _normal(Path(url2pathname(urlparse(text).path)))
    roots = externals.roots.values()
    candidates = [folder / text for root in roots for folder in (_folder(root), root.parent)] or [Path(text)]
    return _normal(next(filter(os.path.exists, candidates), candidates[0]))


def _name_in_library(externals: Externals, path: Path) -> str | None:
    """Of libraries that lie within each other's folders, the innermost counts."""
    names = [
        (len(folder.parts), Path(top, path.relative_to(folder)).as_posix())
        for top, root in externals.roots.items()
        for folder in (_normal(_folder(root)), _folder(root).resolve())
        if path.is_relative_to(folder)
    ]
    return max(names)[1] if names else None


def pack(externals: Externals, text: str) -> str:
    """Have the FMU carry a file or folder, and give the String that stands for it."""
    path = locate(externals, text)
    known = next((name for name, other in externals.resources.items() if other == path), None)
    name = known or _name_in_library(externals, path) or f"{len(externals.resources) + 1}/{path.name}"
    if not known:
        externals.resources[name] = path
        externals.files.update([path, *files_in(path)])
    return RESOURCES + name + "/" * text.endswith("/")


def portable(externals: Externals, text: str) -> str:
    """A front end may have evaluated loadResource itself, and left the absolute path of a library's file."""
    if not Path(text).is_absolute():
        return text
    if _MODELICA_URI.fullmatch(text):
        return pack(externals, text)
    exists = os.path.exists(text)  # noqa: PTH110 (Path.exists raises for a text that is too long)
    name = exists and _name_in_library(externals, _normal(Path(text)))
    return pack(externals, text) if name else text


def files_in(path: Path) -> list[Path]:
    """A file itself, or all that a folder holds."""
    found, size = [], 0
    for one in filter(os.path.isfile, path.rglob("*") if path.is_dir() else [path]):
        found.append(one)
        size += one.stat().st_size
        if size > MOST_BYTES or len(found) > MOST_FILES:
            limit = f"{MOST_BYTES // 1_000_000} MB in {MOST_FILES:,} files"
            raise ModelFault(f"{path} is too large to go into an FMU: a resource may have {limit} at most")
    return sorted(found)
