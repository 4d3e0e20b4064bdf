"""Where Modelica libraries are installed, and which of several versions a model gets."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from gridloop.modelica_text.elements import ClassText
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import read
from gridloop.modelica_text.tokens import string_of, walk
from gridloop.modelica_text.writer import identifier


def library_path() -> list[Path]:
    """The folders searched after those given: MODELICAPATH, then where OpenModelica keeps libraries."""
    listed = (os.environ.get(name, "") for name in ("MODELICAPATH", "OPENMODELICALIBRARY"))
    entries = [entry for text in listed for entry in text.split(os.pathsep) if entry]
    entries.append(str(Path(os.environ.get("APPDATA") or "~", ".openmodelica", "libraries")))
    if home := os.environ.get("OPENMODELICAHOME"):
        entries.append(str(Path(home, "lib", "omlibrary")))
    folders = (Path(os.path.expanduser(entry)).absolute() for entry in entries)  # noqa: PTH111
    return [folder for folder in dict.fromkeys(folders) if os.path.isdir(folder)]  # noqa: PTH112


def classes_in(folder: Path) -> list[Path]:
    """The files and package folders in a folder. One that may not be entered is no package."""
    return sorted(
        child
        for child in folder.iterdir()
        if (child.suffix == ".mo" and child.name != "package.mo" and child.is_file())
        or os.path.isfile(child / "package.mo")  # noqa: PTH113
    )


def installed(folders: Iterable[Path]) -> dict[str, list[Path]]:
    """The versions of each library in these folders, folder by folder and the newest first.

    An installed library has its version after a space: "Modelica 4.0.0".
    """
    found: dict[str, list[Path]] = {}
    for folder in folders:
        paths = [folder] if folder.is_file() or (folder / "package.mo").is_file() else classes_in(folder)
        for path in sorted(paths, key=lambda path: _rank(_name_and_version(path)[1]), reverse=True):
            found.setdefault(identifier(_name_and_version(path)[0]), []).append(path)
    return found


def choose(versions: list[Path], wanted: str) -> Path:
    """That version, or one that needs no conversion from it, or one of its major release, or the first."""
    if len(versions) == 1 or not wanted:
        return versions[0]
    exact = (path for path in versions if _numbers(version_of(path)) == _numbers(wanted))
    return next(exact, None) or max(versions, key=lambda path: _fit(path, wanted))


def suits(path: Path, wanted: str) -> bool:
    """Whether a model that was written for the `wanted` version should work with this one."""
    return not wanted or not version_of(path) or any(_fit(path, wanted))


def uses(path: Path) -> dict[str, str]:
    """The libraries that a file or package asks for, with their versions."""
    if "uses" not in read(_top_file(path)).words:
        return {}
    return {name: version for one in _outermost(path) for name, version in one.uses.items()}


def version_of(path: Path) -> str:
    """That in a library's annotation, or else in its name; empty if it gives none."""
    return next((one.version for one in _outermost(path)), "") or _name_and_version(path)[1]


def _fit(path: Path, wanted: str) -> tuple[bool, bool]:
    unconverted = [
        string_of(list(walk(modifier.tokens)))
        for one in _outermost(path)
        for modifier in one.annotation["conversion"].modifiers
        if modifier.name == "noneFromVersion"
    ]
    return _numbers(wanted) in map(_numbers, unconverted), _numbers(version_of(path))[:1] == _numbers(wanted)[
        :1
    ]


def _top_file(path: Path) -> Path:
    return path / "package.mo" if path.is_dir() else path


def _outermost(path: Path) -> list[ClassText]:
    return [one for one in classes(read(_top_file(path))) if "." not in one.name]


def _name_and_version(path: Path) -> tuple[str, str]:
    name, _, version = path.name.removesuffix(".mo").partition(" ")
    return name, version


def _numbers(version: str) -> tuple[int, ...]:
    """4.0 is 4.0.0, and so is 4.0.0+maint.om."""
    found = re.match(r"\d{1,9}(\.\d{1,9})*", version)
    return (*map(int, found[0].split(".")), 0, 0)[:3] if found else ()


def _rank(version: str) -> tuple[tuple[int, ...], bool, str]:
    """A release is newer than its pre-releases, 4.1.0-beta.1."""
    return _numbers(version), "-" not in version.partition("+")[0], version
