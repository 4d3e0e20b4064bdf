"""omc's messages as gridloop's errors and notices."""

import re
from dataclasses import dataclass
from pathlib import Path

from gridloop.compiler.modifiers import WRAPPER
from gridloop.compiler.sources import Sources
from gridloop.errors import InputError, UnsupportedError, did_you_mean
from gridloop.modelica_text.class_tree import ClassTree
from gridloop.modelica_text.elements import ClassText
from gridloop.modelica_text.source_file import shown

_START = re.compile(r"(?m)^(?:\[(.*?):(\d+):\d+-\d+:\d+:\w+\] )?(Error|Warning|Notification): ")
# omc itself is at fault, or wants what an FMU does not need: its importer can give a parameter the value.
_NOT_THE_MODELS = re.compile(r"Internal error|[Ss]tack overflow|has neither value nor start value")
_IDLE_WARNING = re.compile(r"Pure function|using available start value|was already loaded|deprecated")
_MOST_MESSAGES = 5


@dataclass(frozen=True)
class Message:
    """`file` is None where omc names no file of the sources."""

    level: str
    text: str
    file: Path | None
    line: str

    def __str__(self) -> str:
        return f"{shown(self.file)}:{self.line}: {self.text}" if self.file else self.text


def parsed(said: str, sources: Sources) -> list[Message]:
    """The messages in what omc's `getErrorString` gave, each once."""
    files = {file.path.as_posix(): file.path for file in sources.files.values()}
    pieces = _START.split(said)[1:]
    found = (
        Message(level, re.sub(rf"{WRAPPER}\.\w+", sources.model.name, text.strip()), files.get(file), line)
        for file, line, level, text in zip(*[iter(pieces)] * 4, strict=True)
    )
    return list(dict.fromkeys(found))


def evaluated(messages: list[Message]) -> set[str]:
    """The parameters whose values omc has put in their places."""
    lists = (re.search("evaluated in the front-end: (.*)", one.text) for one in messages)
    return {name for found in lists if found for name in re.split(r", (?![^[]*\])", found[1])}


def notices(messages: list[Message], sources: Sources) -> list[str]:
    """The warnings about the user's own text."""
    warnings = [one for one in messages if one.level == "Warning" and not _IDLE_WARNING.search(one.text)]
    own = [one for one in warnings if one.file and sources.given and sources.is_own(one.file)]
    return list(map(str, own[:_MOST_MESSAGES]))


def failure(messages: list[Message], sources: Sources, tree: ClassTree, modified: str) -> InputError:
    """Why omc gave no flat model. The text begins with a place in the user's own files."""
    told = [one for one in messages if one.level == "Error" or one.text.startswith("From here")]
    told = [one for one in told if not one.text.startswith("Error occurred while flattening")]
    errors = [one for one in told if one.level == "Error"]
    if not errors:
        return UnsupportedError(f"{sources.model.place}: omc gave no flat model, and no reason.")
    first = errors[0]
    if re.match(r"Modified element \S+ not found", first.text) and not any(one.file for one in told):
        for name in re.findall(r"[(,] ?([\w.]+) = ", modified):
            if hint := _unknown_parameter(name, sources.model, tree):
                return InputError(f'{modified.partition("(")[0]} has no parameter "{name}".{hint[1:]}')
    own = next((one for one in (first, *told) if one.file and sources.is_own(one.file)), None)
    lines = [f"{one}{_hint(one, sources)}" for one in errors[:_MOST_MESSAGES]]
    if own is not first:
        lines[0] = (
            f"{shown(own.file)}:{own.line}: {lines[0]}"
            if own and own.file
            else f"{sources.model.place}: {lines[0]}"
        )
    return (UnsupportedError if _NOT_THE_MODELS.search(first.text) else InputError)("\n".join(lines))


def _unknown_parameter(name: str, model: ClassText, tree: ClassTree) -> str:
    """A full stop and a hint, if the outline shows no such component."""
    parts = tuple(name.split("."))
    owners = [model, *(cls for _, cls in tree.along(model, parts))]
    if len(owners) > len(parts):
        return ""
    before = "".join(f"{part}." for part in parts[: len(owners) - 1])
    return "." + did_you_mean(
        name, [before + one for one in (tree.components(owners[-1]) if owners[-1] else ())]
    )


def _hint(error: Message, sources: Sources) -> str:
    missing = re.match(
        r"(?:Class|Base class|Function|Variable|Import|Modified element) ([\w.]+) not found", error.text
    )
    if not missing:
        return ""
    first, dot, _ = missing[1].partition(".")
    if dot and first == "Modelica" and first not in sources.top_level:
        return (
            " The Modelica Standard Library was not found. Install it with OMEdit, or give its folder with "
            "--library or on MODELICAPATH."
        )
    last = missing[1].rpartition(".")[2]
    files = [file for file in sources.files.values() if file.path == error.file or dot]
    hint = did_you_mean(last, sorted({word for file in files for word in file.words} - {last}))
    if dot and first not in sources.top_level and not error.text.startswith("Variable") and not hint:
        return f" If {first} is a library, install it with OMEdit, or give its folder with --library."
    return hint
