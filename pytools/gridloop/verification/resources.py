"""The files other than Modelica that a model's text names: tables, C sources and libraries.

The compiler knows exactly which it read, but omc's result is kept without asking the compiler.
"""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

from gridloop.compiler.sources import Sources
from gridloop.modelica_text.source_file import SourceFile

# A link or an image in documentation ends in an escaped quote, and so does not match.
_NAME = re.compile(r'"((?:modelica|file)://[^"\\\n/]*/[^"\\\n]+|[^"\\\n<>]+\.\w{1,5})"', re.IGNORECASE)
_DEFAULT_FOLDERS = ("Resources/Include", "Resources/Library")


def resource_hashes(sources: Sources) -> list[str]:
    """A hash of each such file that exists, wherever it lies."""
    paths = {path for file in sources.files.values() for path in _named(file, sources)}
    hashes = set()
    for path in paths:
        with suppress(OSError, ValueError):
            for file in filter(Path.is_file, path.rglob("*") if path.is_dir() else [path]):
                status = file.stat()
                hashes.add(f"{file.name} {_hash(file.absolute(), status.st_size, status.st_mtime_ns)}")
    return sorted(hashes)


def _named(file: SourceFile, sources: Sources) -> Iterator[Path]:
    """Every place that a name in the file may mean."""
    folders = [root if root.is_dir() else root.parent for root in sources.roots]
    for text in map(unquote, _NAME.findall(file.text)):
        if found := sources.resolve(text):
            yield found
        else:
            starts = (Path(), file.path.parent, *folders, *(root.parent for root in sources.roots))
            yield from (start / text.rpartition("://")[2] for start in starts)
    if "external" in file.words:
        for folder in filter(file.path.is_relative_to, folders):
            yield from (folder / name for name in _DEFAULT_FOLDERS)
        yield from (file.path.parent / name for name in re.findall(r'#include\s*\\"(.+?)\\"', file.text))


@lru_cache(maxsize=4096)
def _hash(path: Path, size: int, modified: int) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
