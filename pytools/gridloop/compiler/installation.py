"""`gridloop.doctor`: what gridloop finds on this machine."""

import logging
import platform
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from gridloop import __version__, locations
from gridloop.compiler import export, openmodelica
from gridloop.compiler.frontends import NO_RUMOCA
from gridloop.compiler.sources import library_path
from gridloop.errors import GridloopError
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import read
from gridloop.native import cache
from gridloop.native.toolchain import host_platform, is_installed, toolchain_version


@dataclass(frozen=True)
class Finding:
    """One line of the diagnosis. `broken` is true only of what gridloop cannot work without."""

    subject: str
    text: str
    broken: bool = False


def doctor(*, install_openmodelica: bool = False, clear_cache: bool = False) -> list[Finding]:
    """Look for the compilers and libraries, and build a small FMU to show that the toolchain works.

    Parameters
    ----------
    install_openmodelica : bool
        First get omc and a C compiler for it from conda-forge, into a folder of the user's own, unless the
        tested release is found already.
    clear_cache : bool
        Instead of all that, delete what gridloop has put into the build cache, and tell how much it was.
        Other files in its folder stay, and so does an omc that was installed.

    Returns
    -------
    list of Finding
        Each has a `subject` and a `text`, and is `broken` if gridloop cannot work without a repair.

    Raises
    ------
    InputError
        If omc is to be installed and cannot be. The message says what to download instead.

    Examples
    --------
    >>> findings = gridloop.doctor()
    >>> [finding.subject for finding in findings[:3]]
    ['gridloop', 'Embedded compiler', 'OpenModelica']
    >>> any(finding.broken for finding in findings)
    False
    """
    if install_openmodelica:
        _install()
    if clear_cache:
        return list(_clear())
    return [
        Finding("gridloop", f"{__version__} on Python {platform.python_version()} ({sys.executable})"),
        _embedded(),
        *_openmodelica(),
        Finding("Open in OMEdit", str(locations.LIBRARY / "package.mo")),
        *_libraries(),
        Finding("Bundled studies", str(locations.STUDIES)),
        *_cache(),
    ]


def _cache() -> Iterator[Finding]:
    yield Finding("Build cache", f"{cache.cache_folder()}: {_megabytes(cache.cache_size())}")
    try:
        cache.check_writable()
    except cache.CacheError as error:
        yield Finding("Build cache", str(error), broken=True)


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.1f} MB"


def _clear() -> Iterator[Finding]:
    before = cache.cache_size()
    cache.clear_cache()
    left = cache.cache_size()
    text = f"{cache.cache_folder()}: {_megabytes(max(before - left, 0))} deleted"
    if left:
        text += f"; {_megabytes(left)} could not be, being read-only or in use by another gridloop"
    yield Finding("Build cache", text, broken=left > 0)
    for home in sorted(openmodelica.download_folder().glob("openmodelica-*")):
        yield Finding(
            "OpenModelica", f"{home} is no part of the cache, and stays. To remove it, delete that folder"
        )


def _install() -> None:
    from gridloop.compiler.omc_download import download_omc

    log = logging.getLogger("gridloop")
    with suppress(GridloopError):
        if openmodelica.release() == openmodelica.TESTED_RELEASE:
            log.warning("nothing was installed: %s is the tested release.", openmodelica.find_omc())
            return
    home = download_omc()
    if (found := openmodelica.find_omc()) != (home / "bin" / "omc").resolve():
        log.warning("%s is found before the omc in %s. Set OPENMODELICAHOME to use that one.", found, home)


def _embedded() -> Finding:
    rumoca = f"rumoca {version('rumoca')}, " if is_installed("rumoca") else ""
    tools = f"{rumoca}CasADi {version('casadi')}, {toolchain_version()}"
    try:
        with tempfile.TemporaryDirectory(prefix="gridloop-") as folder:
            export("GridLoop.Blocks.FirstOrder", Path(folder))
    except GridloopError as error:
        return Finding("Embedded compiler", f"{tools}: {error}", broken=True)
    return Finding("Embedded compiler", f"{tools}; builds for {host_platform().name}")


def _openmodelica() -> Iterator[Finding]:
    omc, has_rumoca = openmodelica.find_omc(), is_installed("rumoca")
    if omc is None and not has_rumoca:
        yield Finding("OpenModelica", f"not found, and needed to compile Modelica. {openmodelica.HOW_TO_GET}")
        yield Finding("Front end", f"none: {NO_RUMOCA}. Finished FMUs run without one")
        return
    if omc is None:
        yield Finding("OpenModelica", f"not found, and optional. {openmodelica.HOW_TO_GET}")
        yield Finding("Front end", "rumoca. Most models made of the MSL or OpenIPSL need OpenModelica")
        return
    try:
        is_tested = openmodelica.release() == openmodelica.TESTED_RELEASE
    except GridloopError as error:
        yield Finding("OpenModelica", str(error))
        other = ", or give --front-end rumoca" if has_rumoca else ""
        yield Finding("Front end", f"OpenModelica, which does not run. Mend it{other}")
        return
    verdict = "the tested release" if is_tested else f"not tested, as {openmodelica.TESTED_RELEASE} is"
    yield Finding(
        "OpenModelica", f"{openmodelica.identity()} ({omc}), {verdict}; OMPython {version('OMPython')}"
    )
    second = "and rumoca for models made of the bundled library alone" if has_rumoca else f"since {NO_RUMOCA}"
    yield Finding("Front end", f"OpenModelica, {second}")
    uses = "simulates for `gridloop verify` and builds whole FMUs"
    if missing := _missing_tools():
        yield Finding("omc's C tools", f"it flattens, but {uses} only with {', '.join(missing)} on the PATH")
    else:
        yield Finding("omc's C tools", f"found, so it also {uses}")


def _missing_tools() -> list[str]:
    if sys.platform == "win32":  # OpenModelica's installer brings its own
        return []
    environment = openmodelica.environment()
    compilers = environment.get("CC", "").split()[:1] or ["cc", "gcc", "clang"]
    tools = {"a C compiler": compilers, "make": ["make"], "cmake": ["cmake"], "zip": ["zip"]}
    path = environment["PATH"]
    return [tool for tool, names in tools.items() if not any(shutil.which(name, path=path) for name in names)]


def _libraries() -> Iterator[Finding]:
    found = {folder: _libraries_in(folder) for folder in library_path()}
    for folder, names in found.items():
        yield Finding("Other libraries", f"{folder}: {', '.join(names) or 'none'}")
    if not found:
        yield Finding("Other libraries", "none; give --library, or set MODELICAPATH")
    if not any(name.partition(" ")[0] == "Modelica" for names in found.values() for name in names):
        yield Finding(
            "Standard library",
            "not found, and optional. Install it in OMEdit (File > Manage Libraries); or save the line "
            f"`installPackage(Modelica);` as msl.mos and run `{openmodelica.find_omc() or 'omc'} msl.mos`, "
            "which needs the internet; or name the folder that holds it in MODELICAPATH",
        )


def _libraries_in(folder: Path) -> list[str]:
    """Each library's name and version."""
    own = folder / "package.mo"
    names = []
    for file in [own] if own.is_file() else sorted([*folder.glob("*/package.mo"), *folder.glob("*.mo")]):
        try:
            names += [
                f"{one.name} {one.version}".strip() for one in classes(read(file)) if "." not in one.name
            ]
        except GridloopError:
            names.append(f"{file.relative_to(folder)} (unreadable)")
    return names
