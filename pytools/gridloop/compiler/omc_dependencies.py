"""The files besides Modelica sources that went into an FMU of omc's, as the FMU itself shows them."""

import glob
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

_INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">\n]+)[">]', re.MULTILINE)


def dependencies(fmu: ZipFile) -> set[Path]:
    """The resources that it holds, the C files that it includes, and the libraries that it links."""
    names = [
        name for name in fmu.namelist() if re.fullmatch(r"sources/(CMakeLists\.txt|.*_includes\.h)", name)
    ]
    text = "\n".join(fmu.read(name).decode(errors="surrogateescape") for name in names)
    # The recipe names each folder of includes and libraries in quotes.
    quoted = (Path(path) for path in re.findall(r'"(?:\$\{DOCKER_VOL_DIR\})?([^"$\n]+)"', text))
    paths = [path for path in quoted if path.is_absolute()]
    libraries = (
        file
        for name in re.findall(r"\bNAMES (\S+)", text)
        for folder in paths
        for prefix in ("lib", "")
        for file in folder.glob(f"{prefix}{glob.escape(Path(name).name)}.*")
    )
    found = (*_resources(fmu), *_included(text, paths), *libraries, *paths)
    return {path.resolve() for path in found if path.is_file()}


def _resources(fmu: ZipFile) -> Iterator[Path]:
    """omc packs a file under its whole path, less the colon of a drive."""
    for name in fmu.namelist():
        top, _, path = name.partition("/")
        if top == "resources" and "/" in path:
            yield Path(path.replace("/", ":/", 1) if sys.platform == "win32" else f"/{path}")


def _included(text: str, folders: list[Path]) -> set[Path]:
    """Every file that `text` may include, directly or not, whatever the preprocessor's conditions."""
    found: set[Path] = set()
    waiting = [(text, folders)]
    for source, places in waiting:
        for path in (folder / name for name in _INCLUDE.findall(source) for folder in places):
            if path.is_file() and path.resolve() not in found:
                found.add(path.resolve())
                waiting.append((path.read_text("utf-8", "surrogateescape"), [path.parent, *folders]))
    return found
