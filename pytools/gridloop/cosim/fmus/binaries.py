"""Finding, compiling and loading the native code of FMUs."""

import _ctypes
import ctypes
import logging
import sys
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from gridloop.cosim.fmus.archive import Element, read_xml, unpacked
from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.fmus.description import Description
from gridloop.cosim.system import fault
from gridloop.errors import GridloopError, InputError

# For FMUs that allow one instance in a process: which copies of each are loaded.
_copies_in_use: dict[str, set[int]] = defaultdict(set)


@dataclass(frozen=True)
class Binary:
    """An unpacked FMU and its shared library for this machine."""

    folder: Path
    library: Path


def locate(component: DescribedComponent, copy: int = 0) -> Binary:
    """Unpack the FMU and, if it has only sources for this machine, compile them. Both are cached."""
    from gridloop.native.toolchain import host_platform

    description, host = component.description, host_platform()
    # Before FMI 2.0.4 named a folder for ARM Macs, their binaries went to darwin64.
    folders = [host.fmi2_folder, host.name, *(["darwin64"] if sys.platform == "darwin" else [])]
    try:
        if not description.has_sources and not set(folders) & set(description.platforms):
            name = host.fmi2_folder if description.fmi == 2 else host.name
            raise InputError(
                f"{component.fmu} has no binary for this machine ({name}) and no sources; "
                f"{_binaries(description)}. Export it again for {name}."
            )
        folder = unpacked(component.fmu, copy)
        file = description.identifier + host.suffix
        for name in folders:
            if (folder / "binaries" / name / file).is_file():
                return Binary(folder, folder / "binaries" / name / file)
        if not description.has_sources:
            raise InputError(f"{component.fmu} lacks the binary {file} that its description names.")
        return Binary(folder, _compile(component, folder))
    except GridloopError as error:
        raise fault(component.place, f'component "{component.name}": {error}') from error


def _binaries(description: Description) -> str:
    platforms = ", ".join(description.platforms)
    return f"it has binaries for {platforms}" if platforms else "it has none for any other either"


def _compile(component: DescribedComponent, unpacked_fmu: Path) -> Path:
    from gridloop.native.cache import cached
    from gridloop.native.toolchain import cc, fmi_headers, host_platform, toolchain_version

    host = host_platform()
    name = f"model{host.suffix}"

    def build(folder: Path) -> None:
        logging.getLogger("gridloop").info("Compiling the sources of %s", component.fmu.name)
        # Generated C often predates the rules that newer compilers enforce.
        flags = ["-std=gnu11", "-O2", "-shared", "-fPIC", "-w", "-Wno-everything", "-s"]
        try:
            cc(
                [*flags, *_build_arguments(component, unpacked_fmu), "-I", fmi_headers(), "-o", name],
                host,
                folder,
            )
        except GridloopError as error:
            raise InputError(
                f"{component.fmu} has no binary for this machine ({host.name}); "
                f"{_binaries(component.description)}. Its sources cannot be compiled: {error}"
            ) from error

    return cached("from-sources", [toolchain_version(), host.name, unpacked_fmu.name], build) / name


def _build_arguments(component: DescribedComponent, folder: Path) -> list[str | Path]:
    """The source files, definitions and include folders that the FMU lists."""
    sources, description = (folder / "sources").resolve(), component.description

    def inside(element: Element) -> Path:
        path = (sources / element.get("name", "").replace("\\", "/")).resolve()
        if not path.is_relative_to(folder.resolve()):
            raise InputError(f'"{element.get("name")}" lies outside the FMU.')
        return Path(path)

    arguments: list[str | Path] = ["-I", sources]
    listed = read_xml(folder / "modelDescription.xml", "modelDescription.xml")
    files = listed.findall(f"{description.interfaces[0]}/SourceFiles/File")
    if (sources / "buildDescription.xml").is_file():
        root = read_xml(sources / "buildDescription.xml", "buildDescription.xml")
        best_first = sorted(
            root.iterfind("BuildConfiguration"),
            key=lambda found: (
                found.get("modelIdentifier") != description.identifier,
                "platform" in found.attrib,
            ),
        )
        for configuration in best_first[:1]:
            files = configuration.findall("SourceFileSet/SourceFile")
            for definition in configuration.iterfind("SourceFileSet/PreprocessorDefinition"):
                if definition.get("optional") != "true":
                    arguments.append(f"-D{definition.get('name')}={definition.get('value') or 1}")
            for include in configuration.iterfind("SourceFileSet/IncludeDirectory"):
                arguments += ["-I", inside(include)]
    paths = [path for path in map(inside, files) if path.suffix == ".c"]
    if not paths:
        raise InputError("it lists no C source file.")
    return arguments + paths


class Libraries:
    """The shared libraries that one simulator has loaded."""

    def __init__(self) -> None:
        self._loaded: dict[object, tuple[int, Path]] = {}
        self._copies: list[tuple[str, int]] = []

    def load(self, component: DescribedComponent) -> tuple[int, Path]:
        """The handle of the component's library, and the folder of its files."""
        description = component.description
        alone = "canBeInstantiatedOnlyOncePerProcess" in description.capabilities
        key = (description, component.name if alone else "")
        if key not in self._loaded:
            copy = 0
            if alone:  # the system takes a library in another file for another library
                used = _copies_in_use[description.token]
                copy = min(set(range(len(used) + 1)) - used)
                used.add(copy)
                self._copies.append((description.token, copy))
            binary = locate(component, copy)
            try:
                self._loaded[key] = ctypes.CDLL(str(binary.library))._handle, binary.folder
            except OSError as error:
                reason = str(error).replace(f"{binary.library}: ", "")
                message = (
                    f'component "{component.name}": the binary of {component.fmu} cannot be loaded: {reason}'
                )
                raise fault(component.place, message) from error
        return self._loaded[key]

    def close(self) -> None:
        """Unload them, so that whatever an FMU keeps in global variables goes too."""
        while self._loaded:
            handle, _ = self._loaded.popitem()[1]
            if sys.platform == "win32":
                _ctypes.FreeLibrary(handle)
            else:
                _ctypes.dlclose(handle)
        while self._copies:
            token, copy = self._copies.pop()
            _copies_in_use[token].discard(copy)


@cache
def sundials() -> list[int]:
    """The handles of the CVODE libraries that FMPy ships."""
    try:
        from fmpy.sundials import libraries
    except OSError as error:
        raise InputError(f"Model Exchange needs CVODE, which FMPy lacks on this machine: {error}") from error
    return [value._handle for value in vars(libraries).values() if isinstance(value, ctypes.CDLL)]
