"""Finding and compiling the native code of FMUs."""

import ctypes
import logging
import re
import shutil
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from gridloop.cosim.fmus.archive import Element, read_xml, unpacked
from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.fmus.description import Description
from gridloop.cosim.system import fault
from gridloop.errors import GridloopError, InputError

_NOT_C = (".cc", ".cpp", ".cxx", ".f", ".f90")
_HARMLESS_OPTION = re.compile(r"[-/]([OWwg]|c$|fPIC|std|pedantic)")


@dataclass(frozen=True)
class Binary:
    """An unpacked FMU and its shared library for this machine."""

    folder: Path
    library: Path


def locate(component: DescribedComponent, copy: int = 0) -> Binary:
    """Unpack the FMU and, if it has only sources for this machine, compile them. Each `copy` is cached."""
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
        return Binary(folder, _compile(component, unpacked(component.fmu), copy))
    except GridloopError as error:
        raise fault(component.place, f'component "{component.name}": {error}') from error


def _binaries(description: Description) -> str:
    platforms = ", ".join(description.platforms)
    return f"it has binaries for {platforms}" if platforms else "it has none for any other either"


def _compile(component: DescribedComponent, unpacked_fmu: Path, copy: int) -> Path:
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
                [
                    *flags,
                    *_build_arguments(component, unpacked_fmu, host.name),
                    "-I",
                    fmi_headers(),
                    "-o",
                    name,
                ],
                host,
                folder,
            )
        except GridloopError as error:
            raise InputError(
                f"{component.fmu} has no binary for this machine ({host.name}); "
                f"{_binaries(component.description)}. Its sources cannot be compiled: {error}"
            ) from error

    key = [toolchain_version(), host.name, unpacked_fmu.name]
    library = cached("from-sources", key, build) / name
    if not copy:
        return library
    return cached("from-sources", [*key, str(copy)], lambda folder: shutil.copy(library, folder)) / name


def _build_arguments(component: DescribedComponent, folder: Path, platform: str) -> list[str | Path]:
    """The source files, definitions and include folders that the FMU lists for this platform."""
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
                found.get("platform", platform) != platform,
                "platform" not in found.attrib,
            ),
        )
        for configuration in best_first[:1]:
            files = configuration.findall("SourceFileSet/SourceFile")
            for group in configuration.iterfind("SourceFileSet"):
                arguments += _options(group.get("compilerOptions", ""), component.fmu)
            for definition in configuration.iterfind("SourceFileSet/PreprocessorDefinition"):
                if definition.get("optional") != "true":
                    arguments.append(f"-D{definition.get('name')}={definition.get('value') or 1}")
            for include in configuration.iterfind("SourceFileSet/IncludeDirectory"):
                arguments += ["-I", inside(include)]
    paths = [path for path in map(inside, files) if path.suffix == ".c"]
    if foreign := [path.name for path in map(inside, files) if path.suffix.lower() in _NOT_C]:
        raise InputError(f"{foreign[0]} is in another language than C.")
    if not paths:
        raise InputError("it lists no C source file.")
    return arguments + paths


def _options(text: str, fmu: Path) -> list[str]:
    """The definitions among a vendor's compilerOptions. The rest were meant for another compiler."""
    words = re.sub(r"(?<!\S)[-/]([DU])\s*", r"-\1", text).split()
    taken = [word for word in words if re.match(r"-[DU]\w", word)]
    if left := [word for word in words if word not in taken and not _HARMLESS_OPTION.match(word)]:
        logging.getLogger("gridloop").warning(
            "%s is compiled without these of its compilerOptions: %s", fmu.name, " ".join(left)
        )
    return taken


@cache
def sundials() -> list[int]:
    """The handles of the CVODE libraries that FMPy ships."""
    try:
        from fmpy.sundials import libraries
    except OSError as error:
        raise InputError(f"Model Exchange needs CVODE, which FMPy lacks on this machine: {error}") from error
    return [value._handle for value in vars(libraries).values() if isinstance(value, ctypes.CDLL)]
