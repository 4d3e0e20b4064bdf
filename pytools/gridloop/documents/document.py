"""TOML files read so that every key remembers its line, and every string its folder."""

import codecs
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from gridloop.errors import InputError

MAX_BYTES = 5_000_000
MAX_NESTING = 20

Keys = tuple[str | int, ...]

_TOKEN = re.compile(
    r'''\#[^\n]*|"""(?:[^\\]|\\.)*?"{3,5}|'{3}.*?'{3,5}|"(?:[^"\\]|\\.)*+"|'[^']*'|[][{}=,.\n]|[^][{}=,.\s\#"']+''',
    re.DOTALL,
)


class Table(dict[str, Any]):
    """A table with its own `place`, such as `study.toml:14`, and the `places` of its keys."""

    def __init__(self, place: str = "") -> None:
        self.place = place
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        """Set a key and say where it was written."""
        self[key], self.places[key] = value, place

    def copy(self) -> "Table":
        twin = Table(self.place)
        twin.update(self)
        twin.places.update(self.places)
        return twin

    def place_of(self, *keys: str | int) -> str:
        """Where the item at `keys` was written or, if it was not, the nearest table around it."""
        node: Any = self
        place = self.place
        for key in keys:
            if isinstance(node, Table) and key in node:
                node, place = node[str(key)], node.places[str(key)]
            elif isinstance(node, list) and isinstance(key, int) and key < len(node):
                node = node[key]
                place = getattr(node, "place", place)
            else:
                break
        return place


class Text(str):
    """A string from a file. As a path, it is relative to that file's `folder`."""

    folder: Path


def read_text(path: Path, name: str) -> str:
    """A text file in UTF-8, or in UTF-16 with a byte-order mark. Messages call it `name`."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}.") from error
    if len(data) > MAX_BYTES:
        raise InputError(f"{name}: is larger than {MAX_BYTES // 10**6} MB. Put long inputs in a CSV file.")
    try:
        text = data.decode(
            "utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
        )
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}:{line}: this is not UTF-8 text. Save the file as UTF-8.") from error
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path, name: str | None = None) -> Table:
    """The TOML file at `path`. Places call it `name`, by default its path as given."""
    name = name or str(path)
    text = read_text(path, name)
    try:
        content = tomllib.loads(text)
        lines = _Lines(text).scan()
    except RecursionError:
        raise InputError(f"{name}: values are nested more than {MAX_NESTING} deep.") from None
    except ValueError as error:
        raise InputError(_syntax_message(str(error), text, name)) from error
    folder = path.absolute().parent

    def locate(value: Any, keys: Keys, place: str) -> Any:
        if len(keys) > MAX_NESTING:
            raise InputError(f"{place}: values are nested more than {MAX_NESTING} deep.")
        place = f"{name}:{lines[keys]}" if keys in lines else place
        if isinstance(value, dict):
            table = Table(place)
            for key, item in value.items():
                table.put(key, locate(item, (*keys, key), place), f"{name}:{lines[*keys, key]}")
            return table
        if isinstance(value, list):
            return [locate(item, (*keys, index), place) for index, item in enumerate(value)]
        if isinstance(value, str):
            value = Text(value)
            value.folder = folder
        return value

    document: Table = locate(content, (), name)
    return document


def table_of(items: Mapping[str, Any] | Iterable[tuple[str, Any]], place: str) -> Table:
    """Values from the command line or from Python, all with one place."""
    table = Table(place)
    for key, value in dict(items).items():
        nested = isinstance(value, Mapping) and not isinstance(value, Table)
        table.put(str(key), table_of(value, place) if nested else value, place)
    return table


def texts(value: Any) -> Iterator[str]:
    """Every string in a value, however deep."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts(item)


def parse_value(text: str, place: str) -> Any:
    """A value as a study file would hold it, except that text needs no quotes."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.startswith(("[", "{")):
            raise InputError(f"{place}: write a list as [1, 2] and a table as {{ key = 1 }}.") from None
    try:
        return float(text)
    except ValueError:
        if text.lstrip("+-").replace(",", "", 1).isdecimal():
            raise InputError(f"{place}: write decimals with a point, and a list as [1, 2].") from None
        return text


def _syntax_message(error: str, text: str, name: str) -> str:
    cause, _, position = error.partition(" (at ")
    lines = text.rstrip("\n").split("\n")
    number = min(int(found[1]) if (found := re.match(r"line (\d+)", position)) else len(lines), len(lines))
    line, hint = lines[number - 1].strip(), ""
    if "\0" in text:
        return f"{name}: this is not UTF-8 text. Save the file as UTF-8."
    if "\xa0" in line:
        hint = " The line holds a non-breaking space, as text from a web page may; type its spaces again."
    elif "\\" in line:
        hint = " Write paths with / or in 'single quotes'."
    elif re.search("[“”‘’]", line):
        hint = ' Use straight quotes (").'
    elif re.search(r"=\s*-?\d+,\d", line):
        hint = " Write decimals with a point."
    elif cause == "Invalid value":
        hint = " Text needs quotes, true and false are in lower case, and a number starts with a digit."
    return f"{name}:{number}: not valid TOML: {cause[:1].lower()}{cause[1:]} in `{line[:100]}`.{hint}"


class _Lines:
    """The line of each key in valid TOML, which `tomllib` does not tell."""

    def __init__(self, text: str) -> None:
        self.tokens = (match[0] for match in _TOKEN.finditer(text) if match[0][0] != "#")
        self.token, self.line = "", 1
        self.lines: dict[Keys, int] = {}
        self.counts: dict[Keys, int] = {}

    def advance(self) -> str:
        passed, self.token = self.token, next(self.tokens, "")
        self.line += passed.count("\n")
        return passed

    def scan(self) -> dict[Keys, int]:
        table: Keys = ()
        self.advance()
        while self.token:
            if self.token in ("\n", "]"):
                self.advance()
            elif self.token == "[":
                table = self.header()
            else:
                self.value(self.key(table))
        return self.lines

    def header(self) -> Keys:
        self.advance()
        repeated = self.token == "[" and bool(self.advance())
        keys = self.key(())
        if repeated:
            self.counts[keys] = self.counts.get(keys, -1) + 1
            keys = (*keys, self.counts[keys])
        self.lines[keys] = self.line
        return keys

    def key(self, keys: Keys) -> Keys:
        while (part := self.advance()) not in ("=", "]"):
            if part != ".":
                keys = (*keys, self.counts[keys]) if keys in self.counts else keys
                keys = (*keys, tomllib.loads(f"k={part}")["k"] if part[0] in "\"'" else part)
                self.lines.setdefault(keys, self.line)
        return keys

    def value(self, keys: Keys) -> None:
        if self.token not in ("[", "{"):
            while self.token not in ("", "\n", ",", "]", "}"):
                self.advance()
            return
        is_array, index = self.advance() == "[", 0
        while self.token not in ("]", "}"):
            if self.token in ("\n", ","):
                self.advance()
            elif is_array:
                if self.token == "{":
                    self.lines[*keys, index] = self.line
                self.value((*keys, index))
                index += 1
            else:
                self.value(self.key(keys))
        self.advance()
