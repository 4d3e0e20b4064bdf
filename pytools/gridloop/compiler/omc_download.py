"""Installing omc from conda-forge into the user's own data folder."""

import asyncio
import logging
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gridloop.compiler.openmodelica import HOW_TO_DOWNLOAD, TESTED_RELEASE, download_folder, version_of
from gridloop.errors import InputError

if TYPE_CHECKING:
    from rattler import RepoDataRecord

CHANNEL = "conda-forge"

# The first that the channel has for this machine is taken.
_PACKAGES = (f"omcompiler =={TESTED_RELEASE}", f"openmodelica =={TESTED_RELEASE}", "openmodelica")
# Java and C++ serve parts of omc that gridloop never calls. The C compiler, CMake and make are kept.
_UNNEEDED = ("openjdk", "gxx_linux-64")

_log = logging.getLogger("gridloop")


def download_omc() -> Path:
    """Install omc, whole or not at all, and give its folder. One that was installed before is kept."""
    from filelock import FileLock

    folder = download_folder()
    if (home := folder / f"openmodelica-{TESTED_RELEASE}").joinpath("bin", "omc").is_file():
        return home
    if sys.platform == "win32":
        raise InputError(f"{CHANNEL} has no omc for Windows. {HOW_TO_DOWNLOAD}")
    draft = folder / ".draft"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / ".lock"):
            shutil.rmtree(draft, ignore_errors=True)
            try:
                return asyncio.run(_install(draft))
            finally:
                shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise InputError(f"{folder}: omc cannot be installed there: {error.strerror or error}.") from error


async def _install(draft: Path) -> Path:
    try:
        import rattler
    except ImportError as error:
        raise InputError(f"installing omc needs the Python package py-rattler. {HOW_TO_DOWNLOAD}") from error
    try:
        packages = await _solve(draft / "index")
        home = draft.with_name(f"openmodelica-{packages[0].version}")
        if (home / "bin" / "omc").is_file():
            return home
        megabytes = sum(package.size or 0 for package in packages) / 1e6
        _log.info("Downloading omc %s from %s (%.0f MB)", packages[0].version, CHANNEL, megabytes)
        await rattler.install(
            packages, draft / "home", draft / "packages", show_progress=False, alternative_target_prefix=home
        )
    except (InputError, OSError):
        raise
    except Exception as error:  # rattler's errors share no base class
        raise InputError(
            f"omc could not be downloaded from {CHANNEL}, and nothing was installed: {error}\n"
            f"Check the connection and try again. Or: {HOW_TO_DOWNLOAD}"
        ) from error
    version_of(draft / "home" / "bin" / "omc")
    shutil.rmtree(home, ignore_errors=True)  # what is left of one that has lost its omc
    return (draft / "home").rename(home)


async def _solve(index: Path) -> list["RepoDataRecord"]:
    """omc's package, and then those that it needs."""
    import rattler
    from rattler.exceptions import SolverError

    gateway, machine = rattler.Gateway(cache_dir=index), rattler.VirtualPackage.detect()
    for wanted in _PACKAGES:
        with suppress(SolverError):
            solved = await rattler.solve([CHANNEL], [wanted], gateway, virtual_packages=machine)
            by_name = {one.name.normalized: one for one in solved if one.name.normalized not in _UNNEEDED}
            needed = [by_name.pop(wanted.split()[0])]
            for package in needed:
                names = (dependency.split()[0] for dependency in package.depends)
                needed += [by_name.pop(name) for name in names if name in by_name]
            return needed
    raise InputError(f"{CHANNEL} has no omc for this machine. {HOW_TO_DOWNLOAD}")
