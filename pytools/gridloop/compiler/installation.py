"""`gridloop.doctor`: what gridloop finds on this machine."""

import platform
import sys
import tempfile
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from gridloop import __version__, locations
from gridloop.compiler import export, openmodelica
from gridloop.compiler.sources import library_path
from gridloop.errors import GridloopError
from gridloop.native.cache import cache_folder
from gridloop.native.toolchain import host_platform, toolchain_version


@dataclass(frozen=True)
class Finding:
    """One line of the diagnosis. `broken` is true only of what gridloop cannot work without."""

    subject: str
    text: str
    broken: bool = False


def doctor() -> list[Finding]:
    """Look for the compilers and libraries, and build a small FMU to show that the toolchain works.

    Returns
    -------
    list of Finding
        Each has a `subject` and a `text`, and is `broken` if gridloop cannot work without a repair.

    Examples
    --------
    >>> findings = gridloop.doctor()
    >>> [finding.subject for finding in findings[:3]]
    ['gridloop', 'Embedded compiler', 'OpenModelica']
    >>> any(finding.broken for finding in findings)
    False
    """
    folders = ", ".join(map(str, library_path())) or "none; give --library, or set MODELICAPATH"
    return [
        Finding("gridloop", f"{__version__} on Python {platform.python_version()} ({sys.executable})"),
        _embedded(),
        _openmodelica(),
        Finding("Open in OMEdit", str(locations.LIBRARY / "package.mo")),
        Finding("Other libraries", folders),
        Finding("Bundled studies", str(locations.STUDIES)),
        Finding("Build cache", str(cache_folder())),
    ]


def _embedded() -> Finding:
    tools = f"rumoca {version('rumoca')}, CasADi {version('casadi')}, {toolchain_version()}"
    try:
        with tempfile.TemporaryDirectory(prefix="gridloop-") as folder:
            export("GridLoop.Blocks.FirstOrder", Path(folder))
    except GridloopError as error:
        return Finding("Embedded compiler", f"{tools}: {error}", broken=True)
    return Finding("Embedded compiler", f"{tools}; builds for {host_platform().name}")


def _openmodelica() -> Finding:
    omc = openmodelica.find_omc()
    if omc is None:
        return Finding("OpenModelica", f"not found, and optional. {openmodelica.HOW_TO_GET}")
    try:
        return Finding("OpenModelica", f"{openmodelica.identity()} ({omc}), OMPython {version('OMPython')}")
    except GridloopError as error:
        return Finding("OpenModelica", str(error))
