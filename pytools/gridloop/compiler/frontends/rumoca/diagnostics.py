"""rumoca's rejections as gridloop's errors: one message, with a place, in the user's terms.

Many of them name no line, so the line is found by looking for what they do name.
"""

import re
from collections.abc import Mapping
from pathlib import Path

from gridloop.compiler import scalars
from gridloop.compiler.frontends.rumoca import respelling
from gridloop.compiler.frontends.rumoca.worker import Rejection
from gridloop.compiler.modifiers import WRAPPER
from gridloop.compiler.sources import IDENTIFIER, SourceFile, Sources, classes, shown, used_classes
from gridloop.errors import InputError, UnsupportedError, did_you_mean

# What rumoca says, what that looks like in the source, and what to call it.
_UNSUPPORTED = (
    ("function", r"\bwhile\b", "a `while` loop"),
    ("function", r"\bbreak\s*;", "`break`"),
    ("function", r"\breturn\s*;", "`return`"),
    (
        r"(?i)clock(ed|\b)(?! identity)|previous",
        r"\b(Clock|previous|hold)\b",
        "a synchronous clock (`Clock`, `previous`)",
    ),
    ("unevaluable array dim", "", "an array size that a function computes"),
    ("Complex", r"\bComplex\b", "`Complex` arithmetic"),
    ("derivative expression", r"\bder\s*\([^()]*[-+*/^(]", "der() of an expression"),
    ("derivative target", r"\bder\s*\(", "der() of an input, or of a variable that is not continuous,"),
    ("not owned by clock", r"\bsample\s*\(", "reading a variable of another sample rate without pre()"),
    (
        "when assignment|comprehension occurrence",
        r"\bwhen\b",
        "a when-equation with an iterator, or on single elements of an array,",
    ),
    ("reinit.*is not a state", r"\breinit\s*\([^,]*\[", "reinit() of an array's element"),
    ("initial algorithm", r"\binitial\s+algorithm\b", "this initial algorithm"),
    (
        "model algorithm",
        r"\balgorithm\b",
        "an algorithm section with loops or reassignments, outside a function,",
    ),
)
_BUILT_IN = {"Real", "Integer", "Boolean", "String", "time", "der", "pre", "sample", *scalars.FUNCTIONS}
_UNRESOLVED = re.compile(
    r"unresolved (component reference|type reference|function call|extends base class): '(.*)'"
)
_BEYOND_IT = re.compile(
    r"^todae|unsupported|unevaluable|cannot evaluate|constrainedby|requires parameter expression"
    r"|not (yet )?(supported|implemented)"
)
_PLACED = re.compile(r"(.*) \[(.+):(\d+):\d+\]$", re.DOTALL)


def explain(rejection: Rejection, sources: Sources, copies: Mapping[Path, SourceFile]) -> InputError:
    """`copies` are the files that rumoca read, by the paths under which it read them."""
    if rejection.file:
        return _syntax_error(rejection.message, copies[Path(rejection.file)])
    message = rejection.message.partition("\nRelated failures")[0].replace(WRAPPER, sources.model.name)
    unsupported = rejection.panicked or bool(_BEYOND_IT.search(message))
    message = re.sub(r"^(\w+ failed: )?\S+ (failed in \w+|could not be compiled): ", "", message)
    place = None
    if placed := _PLACED.match(message):
        message, file = placed[1], copies.get(Path(placed[2]))
        place = f"{shown(file.path)}:{placed[3]}" if file else sources.model.place
    if misfiled := re.search(r"PKG-\d+ file '(.+?)' (.*)", message, re.DOTALL):
        return _misfiled(Path(misfiled[1]), copies) or InputError(f"{sources.model.place}: {misfiled[2]}")
    if "shape mismatch" in message and (wrong := _wrong_size(sources)):
        return wrong
    if unsupported:
        return _unsupported(message, place, sources)
    if unresolved := _UNRESOLVED.findall(rejection.message):
        # A missing class also leaves every use of its members unresolved.
        _, name = min(unresolved, key=lambda found: found[0] == "component reference")
        return _unresolved(name, sources)
    hint = ""
    if modifier := re.match(r"unknown modifier `(\w+)`", message):
        hint = did_you_mean(modifier[1], _words(sources) - {modifier[1]})
    return InputError(f"{place or _place_of_name(message, sources)}: {message}.{hint}")


def _misfiled(copy: Path, copies: Mapping[Path, SourceFile]) -> InputError | None:
    if copy not in copies:
        return None
    folders = [folder.name for folder in copy.parents if folder / "package.mo" in copies][::-1]
    package = ".".join(folders[:-1] if copy.name == "package.mo" else folders)
    name = copy.parent.name if copy.name == "package.mo" else copy.stem
    return InputError(
        f"{shown(copies[copy].path)}:1: to match its place in the package, this file must begin with "
        f"`within {package};` and hold one class, {name}."
    )


def _wrong_size(sources: Sources) -> InputError | None:
    """A vector that no declaration of its name fits, where all of those have a number as their size."""
    code = "\n".join(file.code for file in sources.files.values())
    for file in (sources.model.file, *sources.files.values()):
        for name, size, position in respelling.literal_sizes(file):
            declared = set(re.findall(rf"\w\s+{name}\s*\[\s*([^],]*?)\s*[],]", code))
            if declared and str(size) not in declared and all(map(str.isdigit, declared)):
                return InputError(
                    f'{file.place(position)}: "{name}" has {min(declared)} elements, but is given {size}.'
                )
    return None


def _syntax_error(report: str, file: SourceFile) -> InputError:
    cause = re.search(r"× (?:parse error: )?(.*?)\n\s*╭", report, re.DOTALL)
    position = re.search(r"\[[^\]\n]*:(\d+):(\d+)\]", report)
    advice = re.search(r"help: (.*?)(?:\n\n|EP\d|$)", report, re.DOTALL)
    place = shown(file.path) + (f":{position[1]}:{position[2]}" if position else "")
    text = f"{place}: syntax error: {' '.join((cause[1] if cause else report).replace('│', ' ').split())}"
    hint = " ".join(advice[1].split()) if advice else ""
    expected = hint.removeprefix("expected one of: ").split(", ")
    if ";" in expected:
        return InputError(f"{text}. Is a `;` missing before it?")
    return InputError(f"{text}; {hint}" if hint and len(expected) <= 6 else text)


def _find(pattern: str, sources: Sources) -> str | None:
    """The first place that matches: in the model, then in the classes that it uses, then in packages."""
    for text in sorted(used_classes(sources), key=lambda text: text.kind == "package"):
        if found := re.compile(pattern).search(text.file.code, text.start, text.end):
            return text.file.place(found.start())
    return None


def _place_of_name(message: str, sources: Sources) -> str:
    named = re.search(r"[`']([\w.]+)[`'\[]", message)
    return (named and _find(rf"\b{re.escape(named[1].rpartition('.')[2])}\b", sources)) or sources.model.place


def _unsupported(message: str, place: str | None, sources: Sources) -> UnsupportedError:
    for says, looks, construct in _UNSUPPORTED:
        if re.search(says, message) and (
            found := _find(looks, sources) if looks else _place_of_name(message, sources)
        ):
            return UnsupportedError(
                f"{place or found}: {construct} is not supported by the embedded compiler."
            )
    place = place or _place_of_name(message, sources)
    return UnsupportedError(
        f"{place}: this is not supported by the embedded compiler; its front end says: {message[:300]}."
    )


def _words(sources: Sources) -> set[str]:
    return {word for file in sources.files.values() for word in file.words}


def _unresolved(name: str, sources: Sources) -> InputError:
    parts = re.findall(IDENTIFIER, re.sub(r"\[.*?\]", "", name))
    spelt = r"(?:\[[^]]*\])?\s*\.\s*".join(parts)
    place = _find(rf"(?<![\w.]){spelt}\b", sources) or sources.model.place
    if parts[0] == "Modelica" and not any(path.parts[0] == "Modelica" for path in sources.files):
        return InputError(
            f"{place}: {name} is in the Modelica Standard Library. Give the folder that holds it with "
            "--library, a study's `libraries`, or MODELICAPATH."
        )
    neighbours = {
        path.stem
        for file in sources.files.values()
        if len(parts) > 1 and file.path.parts[-2:] == (parts[-2], "package.mo")
        for path in file.path.parent.iterdir()
    }
    inner = {found.name.rpartition(".")[2] for file in sources.files.values() for found in classes(file)}
    hint = did_you_mean(parts[-1], (neighbours or _words(sources) | inner | _BUILT_IN) - {parts[-1]})
    return InputError(f'{place}: "{name}" is not declared.{hint}')
