"""What an unpacked FMU brings into a process that the system tells apart by name alone."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from gridloop.cosim.fmus.archive import content_hash, stamp
from gridloop.cosim.fmus.binaries import Binary

_SHARED_LIBRARY = re.compile(r"\.(dll|dylib|so(\.\d+)*)$", re.IGNORECASE)
# The mangled names of C++'s own variables, and of the guards of local statics.
_STANDARD = re.compile(rb"_Z(GV|Z?N?K?(S[abdiost]|9__gnu_cxx))")
_ELF_64, _DYNAMIC_SYMBOLS, _GNU_UNIQUE, _WRITABLE = b"\x7fELF\x02\x01", 11, 10, 1


@dataclass(frozen=True, eq=False)
class Contents:
    """The hash of each shared library by its name, and the paths of the `companions` of the FMU's binary.

    Of `unique_variables`, Linux keeps one for the whole process, in however many libraries they are.
    """

    hashes: dict[str, str]
    companions: list[Path]
    unique_variables: frozenset[bytes]
    has_python: bool


@lru_cache(maxsize=512)
def contents_of(binary: Binary, identifier: str) -> Contents:
    """What lies beside the binary and among the resources."""
    resources = list((binary.folder / "resources").rglob("*"))
    beside = binary.library.parent.rglob("*") if binary.library.is_relative_to(binary.folder) else ()
    companions = [
        path
        for path in (*beside, *resources)
        if _SHARED_LIBRARY.search(path.name) and path != binary.library and path.is_file()
    ]
    named = {path.name: path for path in companions} | {identifier + binary.library.suffix: binary.library}
    return Contents(
        {name.lower(): content_hash(stamp(path)) for name, path in named.items()},
        [path.relative_to(binary.folder) for path in companions],
        frozenset(_unique_variables(binary.library.read_bytes())),
        any(path.suffix in (".py", ".pyc", ".pyd") for path in resources),
    )


def _unique_variables(elf: bytes) -> Iterator[bytes]:
    """GCC makes these of the static variables of inline functions and templates."""
    if not elf.startswith(_ELF_64):
        return
    with suppress(struct.error, IndexError, ValueError):  # the loader is the judge of a damaged file
        start, count = struct.unpack_from("<Q12xH", elf, 40)
        sections = list(struct.iter_unpack("<4xIQ8xQQI20x", elf[start : start + 64 * count]))
        for kind, _, offset, size, link in sections:
            symbols = elf[offset : offset + size] if kind == _DYNAMIC_SYMBOLS else b""
            for name, binding, section in struct.iter_unpack("<IBxH16x", symbols):
                if binding >> 4 == _GNU_UNIQUE and sections[section][1] & _WRITABLE:
                    first = sections[link][2] + name
                    if not _STANDARD.match(text := elf[first : elf.index(0, first)]):
                        yield text
