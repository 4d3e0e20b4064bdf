"""The C toolchain: `zig cc`, which pip installs and which builds for every platform from any host."""

import importlib.util
import logging
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from gridloop.errors import GridloopError, InputError, did_you_mean
from gridloop.native.cache import cached, needing_room


@dataclass(frozen=True)
class Platform:
    """A target of the toolchain, named as FMI 3 names it."""

    name: str
    fmi2_folder: str
    zig_target: str
    suffix: str


# glibc 2.17 and macOS 11 are old enough for the long-lived machines of laboratories.
PLATFORMS = {
    target.name: target
    for target in (
        Platform("x86_64-linux", "linux64", "x86_64-linux-gnu.2.17", ".so"),
        Platform("aarch64-linux", "aarch64-linux", "aarch64-linux-gnu.2.17", ".so"),
        Platform("x86_64-windows", "win64", "x86_64-windows-gnu", ".dll"),
        Platform("x86_64-darwin", "darwin64", "x86_64-macos.11.0", ".dylib"),
        Platform("aarch64-darwin", "aarch64-darwin", "aarch64-macos.11.0", ".dylib"),
    )
}


def host_platform() -> Platform:
    """The platform whose binaries this Python can load."""
    system = {"win32": "windows"}.get(sys.platform, sys.platform)
    # Windows on ARM names its own processor even to the x64 Python that it emulates.
    machine = "amd64" if "(AMD64)" in sys.version else platform.machine().lower()
    return platform_named(f"{ {'amd64': 'x86_64', 'arm64': 'aarch64'}.get(machine, machine) }-{system}")


def platform_named(name: str) -> Platform:
    """The platform with this FMI 3 or FMI 2 name, such as `x86_64-windows` or `win64`."""
    for target in PLATFORMS.values():
        if name in (target.name, target.fmi2_folder):
            return target
    known = ", ".join(PLATFORMS)
    raise InputError(f'there is no platform "{name}"; choose from {known}.{did_you_mean(name, PLATFORMS)}')


@cache
def package_version(name: str) -> str:
    """Read from the name of its metadata folder where it can be: `importlib.metadata` is slow to import."""
    found = list(_package_folder(name).parent.glob(f"{name}-*.dist-info"))
    if len(found) == 1:
        return found[0].stem.partition("-")[2]
    from importlib.metadata import version

    return version(name)


def is_installed(name: str) -> bool:
    """Whether this Python has the package."""
    return importlib.util.find_spec(name) is not None


def toolchain_version() -> str:
    """What a cache key must hold to tell toolchains apart."""
    return f"zig {package_version('ziglang')}"


def fmi_headers() -> Path:
    """The folder with the FMI 2 and FMI 3 headers, which FMPy ships."""
    return _package_folder("fmpy") / "c-code"


def cc(arguments: Sequence[str | Path], target: Platform, folder: Path | None = None) -> None:
    """Run the C compiler for `target` in `folder`; a failure raises with the compiler's messages.

    zig links what it finds in its own cache unchecked. So a stripped binary, which is all that gridloop
    builds, gets a fresh cache that holds a checked copy of zig's runtime libraries.
    """
    if "-s" not in arguments:
        return _zig_cc(arguments, target, folder, None)
    runtime = _runtime_libraries(target)
    with tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as temporary:
        shutil.copytree(runtime, temporary, copy_function=shutil.copyfile, dirs_exist_ok=True)
        for copied, _, _ in os.walk(temporary):  # copytree has passed on the mode of a read-only cache
            Path(copied).chmod(0o700)
        with needing_room(Path(temporary)):  # the linker dies without a word
            return _zig_cc(arguments, target, folder, Path(temporary).absolute())


def _runtime_libraries(target: Platform) -> Path:
    """zig's cache as it is after one small library."""

    def build(folder: Path) -> None:
        notice = "Building the C libraries for %s (first use only; it can take minutes)"
        logging.getLogger("gridloop").info(notice, target.name)
        with tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as temporary:
            Path(temporary, "first.c").write_text("int first(void) { return 0; }\n", encoding="utf-8")
            flags = ["-O2", "-shared", "-fPIC", "-s", "first.c", "-o", f"first{target.suffix}"]
            with needing_room(folder):
                _zig_cc(flags, target, Path(temporary), folder)
        for spent in ("z", "tmp"):  # z holds 40 MB of parsed Zig source
            shutil.rmtree(folder / spent, ignore_errors=True)

    key = [toolchain_version(), target.zig_target]
    return cached("zig", key, build, moved_by="ZIG_GLOBAL_CACHE_DIR")


def _zig_cc(arguments: Sequence[str | Path], target: Platform, folder: Path | None, own: Path | None) -> None:
    zig = _package_folder("ziglang") / ("zig.exe" if sys.platform == "win32" else "zig")
    caches = {"ZIG_GLOBAL_CACHE_DIR": str(own), "ZIG_LOCAL_CACHE_DIR": str(own)} if own else {}
    result = subprocess.run(
        [zig, "cc", "-target", target.zig_target, *arguments],
        cwd=folder,
        env=os.environ | caches,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if result.returncode:
        raise GridloopError(f"the C compiler failed for {target.name}:\n{result.stderr[-4000:]}")


def _package_folder(name: str) -> Path:
    """Found without importing the package, which would cost start-up time."""
    spec = importlib.util.find_spec(name)
    if spec is None or spec.origin is None:
        raise GridloopError(f"the Python package {name} is missing; install gridloop again.")
    return Path(spec.origin).parent
