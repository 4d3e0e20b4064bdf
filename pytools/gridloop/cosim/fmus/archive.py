"""Reading the zip archives and XML of FMUs and SSP files, which come from anyone."""

import hashlib
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from lxml import etree

from gridloop.errors import InputError

MAX_UNPACKED_BYTES = 1 << 30
MAX_ENTRIES = 100_000
MAX_XML_BYTES = 1 << 28

Element = Any  # lxml has no type information of its own
Stamp = tuple[Path, int, int, int, int]


def stamp(path: Path) -> Stamp:
    """What changes when the file does: a key for what is remembered about it."""
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    return path.absolute(), status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """The archive at `path`, refused if an entry would escape its folder or all would be too large."""
    try:
        with zipfile.ZipFile(path) as archive:
            _check_entries(path, archive.infolist())
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: not a readable zip archive: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read or unpacked: {error.strerror or error}") from error


def entry_name(entry: zipfile.ZipInfo) -> str:
    """The entry's path with forward slashes, which some Windows tools fail to write."""
    return entry.filename.replace("\\", "/").removeprefix("./")


def _check_entries(path: Path, entries: list[zipfile.ZipInfo]) -> None:
    if len(entries) > MAX_ENTRIES:
        raise InputError(f"{path}: refused: it has {len(entries):,} entries; the limit is {MAX_ENTRIES:,}.")
    for entry in entries:
        name = entry_name(entry)
        parts = name.split("/")
        if name.startswith("/") or ".." in parts or any(part[1:2] == ":" for part in parts):
            raise InputError(f'{path}: refused: the path of its entry "{name}" leads outside the archive.')
    # zipfile never gives more bytes than an entry declares, so the declared sizes can be trusted.
    size = sum(entry.file_size for entry in entries)
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path}: refused: it unpacks to a size of {size >> 20:,} MiB; "
            f"the limit is {MAX_UNPACKED_BYTES >> 20:,} MiB."
        )


def unpacked(path: Path, copy: int = 0) -> Path:
    """The folder in the cache that holds the archive's files. Each `copy` has a folder of its own."""
    from gridloop.native.cache import cached

    def unpack(folder: Path) -> None:
        with opened(path) as archive:
            for entry in archive.infolist():
                name = entry_name(entry)
                if not name or name.endswith("/"):
                    (folder / name).mkdir(parents=True, exist_ok=True)
                    continue
                target = folder / name
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(entry) as source, target.open("wb") as sink:
                    shutil.copyfileobj(source, sink)
                if entry.external_attr >> 16 & 0o100:  # some FMUs start programs that they carry
                    target.chmod(0o755)

    return cached("unpacked", [content_hash(stamp(path)), str(copy)], unpack)


@lru_cache(maxsize=512)
def content_hash(file: Stamp) -> str:
    """The SHA-256 of a file."""
    try:
        with file[0].open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{file[0]}: cannot be read: {error.strerror}") from error


def read_entry(archive: zipfile.ZipFile, name: str, place: str) -> Element | None:
    """The root of the XML file `name` in the archive, if it has one."""
    for entry in archive.infolist():
        if entry_name(entry) == name:
            _check_xml_size(entry.file_size, place)
            return parse_xml(archive.read(entry), place)
    return None


def read_xml(path: Path, place: str) -> Element:
    """The root of an XML file."""
    try:
        _check_xml_size(path.stat().st_size, place)
        return parse_xml(path.read_bytes(), place)
    except OSError as error:
        raise InputError(f"{place}: cannot be read: {error.strerror}") from error


def _check_xml_size(size: int, place: str) -> None:
    if size > MAX_XML_BYTES:
        raise InputError(f"{place}: refused: its size is over the limit of {MAX_XML_BYTES >> 20} MiB.")


def parse_xml(data: bytes, place: str) -> Element:
    """The root element. A document that declares entities is refused, so that none is expanded."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(data.lstrip() if data.lstrip().startswith(b"<?xml") else data, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{place}:{error.lineno}: not well-formed XML: {error.msg}") from error
    declarations = root.getroottree().docinfo.internalDTD
    if declarations is not None and declarations.entities():
        raise InputError(f"{place}: refused: it declares XML entities, which are never expanded.")
    return root
