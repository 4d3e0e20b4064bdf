"""rumoca's rejections as gridloop's errors: one message, with a place, in the user's terms.

Many of them name no line, so the line is found by looking for what they do name.
"""

import logging
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from gridloop.compiler import scalars
from gridloop.compiler.frontends.rumoca.flat_json import Copy
from gridloop.compiler.frontends.rumoca.worker import Rejection
from gridloop.compiler.modifiers import WRAPPER
from gridloop.compiler.sources import Sources, used_classes
from gridloop.errors import InputError, UnsupportedError, did_you_mean
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import SourceFile, shown
from gridloop.modelica_text.tokens import IDENTIFIER, Tokens, positions, split, text_at, walk

# Whether something begins at a position in a run of tokens.
_Look = Callable[[Tokens, int], bool]


def _word(*words: str, before: str = "") -> _Look:
    return lambda run, at: run[at].text in words and before in ("", text_at(run, at + 1))


def _call(function: str, holding: str) -> _Look:
    """A call with one of the characters `holding` as a token of its first argument."""
    return lambda run, at: (
        _word(function, before="(")(run, at)
        and any(token.text[-1] in holding for token in walk(split(run[at + 1].inner)[0]))
    )


def _reference(parts: list[str]) -> _Look:
    """A dotted name from its beginning, with any subscripts."""

    def looks(run: Tokens, at: int) -> bool:
        if run[at].text != parts[0] or text_at(run, at - 1) == ".":
            return False
        texts = [token.text for token in run[at : at + 3 * len(parts)] if token.text != "["]
        return "".join(texts[: 2 * len(parts) - 1]) == ".".join(parts)

    return looks


# What rumoca says, what that looks like in the source, and what to call it.
_UNSUPPORTED = (
    ("`function (statement|loop)", _word("while"), "this `while` loop"),
    ("`function (statement|loop)", _word("break", before=";"), "this `break`"),
    ("`function (return|loop)", _word("return", before=";"), "this `return`"),
    ("loadResource", _word("loadResource"), "loadResource()"),
    ("expandable connector", _word("expandable"), "an expandable connector that gains members"),
    ("function value type", _word("ExternalObject"), "an external object"),
    (
        r"(?i)clock(ed|\b)(?! identity)|previous",
        _word("Clock", "previous", "hold"),
        "a synchronous clock (`Clock`, `previous`)",
    ),
    ("unevaluable array dim", None, "an array size that a function computes"),
    ("Complex|wrong DAE coordinate role", _word("Complex"), "`Complex` arithmetic"),
    ("wrong DAE coordinate role", None, "an equation of whole records with overloaded operators"),
    ("derivative expression", _call("der", holding="-+*/^("), "der() of an expression"),
    (
        "derivative target",
        _word("der", before="("),
        "der() of an input, or of a variable that is not continuous,",
    ),
    (
        "not owned by clock",
        _word("sample", before="("),
        "reading a variable of another sample rate without pre()",
    ),
    (
        "when assignment|comprehension occurrence",
        _word("when"),
        "a when-equation with an iterator, or on single elements of an array,",
    ),
    ("reinit.*is not a state", _call("reinit", holding="["), "reinit() of an array's element"),
    ("initial algorithm", _word("initial", before="algorithm"), "this initial algorithm"),
    (
        "model algorithm",
        _word("algorithm"),
        "an algorithm section with loops or reassignments, outside a function,",
    ),
)
_BUILT_IN = {"Real", "Integer", "Boolean", "String", "time", "der", "pre", "sample", *scalars.FUNCTIONS}
_UNRESOLVED = re.compile(
    r"unresolved (component reference|type reference|function call|extends base class): '(.*)'"
)
_BEYOND_IT = re.compile(
    r"^todae|unsupported|unevaluable|cannot evaluate|constrainedby|requires parameter expression"
    r"|missing exact|invalid (unit|displayUnit)|not (yet )?(supported|implemented)|found `Complex`"
)
_PLACED = re.compile(r"(.*) \[(.+):(\d+):\d+\]$", re.DOTALL)


def explain(
    rejection: Rejection, sources: Sources, copies: Mapping[Path, tuple[SourceFile, Copy]]
) -> InputError:
    """`copies` are the files that rumoca read, by the paths under which it read them."""
    if rejection.file and not copies[Path(rejection.file)][1].places:
        return _syntax_error(rejection.message, copies[Path(rejection.file)][0])
    if rejection.file:  # in text that is ours
        return _unsupported(" ".join(rejection.message.split()), sources.model.place, sources)
    message = rejection.message.partition("\nRelated failures")[0].replace(WRAPPER, sources.model.name)
    unsupported = rejection.panicked or bool(_BEYOND_IT.search(message))
    message = re.sub(r"^(\w+ failed: )?\S+ (failed in \w+|could not be compiled): ", "", message)
    place = None
    if placed := _PLACED.match(message):
        message, copied = placed[1], copies.get(Path(placed[2]))
        place = copied[1].place(int(placed[3])) if copied else sources.model.place
    if misfiled := re.search(r"PKG-\d+ file '(.+?)' (.*)", message, re.DOTALL):
        return _misfiled(Path(misfiled[1]), copies) or InputError(f"{sources.model.place}: {misfiled[2]}")
    if "shape mismatch" in message and (wrong := _wrong_size(sources)):
        return wrong
    if "invalid call of function" in message and (found := _find(_word("'constructor'"), sources)):
        place = place or _place_of_name(message, sources)
        construct = f"an overloaded constructor, as at {found},"
        return UnsupportedError(f"{place}: {construct} is not supported by the embedded compiler.")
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


def notice_units(rejection: Rejection, sources: Sources) -> None:
    """Name the variables whose units rumoca rejected."""
    for name in dict.fromkeys(re.findall(r"invalid (?:unit|displayUnit) for `(.+?)`", rejection.message)):
        place = _find(_word(name.rpartition(".")[2].partition("[")[0]), sources) or sources.model.place
        notice = "%s: the unit of %s is not spelt as Modelica asks, as in m3/s or W/(Hz.s); its text is kept."
        logging.getLogger("gridloop").warning(notice, place, name)


def _misfiled(copy: Path, copies: Mapping[Path, tuple[SourceFile, Copy]]) -> InputError | None:
    if copy not in copies:
        return None
    folders = [folder.name for folder in copy.parents if folder / "package.mo" in copies][::-1]
    package = ".".join(folders[:-1] if copy.name == "package.mo" else folders)
    name = copy.parent.name if copy.name == "package.mo" else copy.stem
    return InputError(
        f"{copies[copy][1].name}:1: to match its place in the package, this file must begin with "
        f"`within {package};` and hold one class, {name}."
    )


def _wrong_size(sources: Sources) -> InputError | None:
    """A vector that no declaration of its name fits, where all of those have a number as their size."""
    sizes: dict[str, set[str]] = {}
    for file in sources.files.values():
        for component in (one for cls in classes(file) for one in cls.components):
            if component.subscripts:
                first = split(component.subscripts.inner)[0]
                sizes.setdefault(component.name, set()).add(file.written(first))
    for file in (sources.model.file, *sources.files.values()):
        for name, size, position in _given_vectors(file):
            declared = sizes.get(name)
            if declared and str(size) not in declared and all(map(str.isdigit, declared)):
                return InputError(
                    f'{file.place(position)}: "{name}" has {min(declared)} elements, but is given {size}.'
                )
    return None


def _given_vectors(file: SourceFile) -> Iterator[tuple[str, int, int]]:
    """Each name that is given a vector as `name = {...}`, with that vector's size and the name's position."""
    for run, at in positions(file.tokens):
        equals = at + 1 + (text_at(run, at + 1) == "[")
        equals += text_at(run, equals) == "("
        if run[at].is_word and (text_at(run, equals), text_at(run, equals + 1)) == ("=", "{"):
            vector = run[equals + 1].inner
            if all(token.text != "for" for token in walk(vector)):
                yield run[at].text, len(split(vector)), run[at].start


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


def _find(looks: _Look, sources: Sources) -> str | None:
    """The first place that matches: in the model, then in the classes that it uses, then in packages."""
    for text in sorted(used_classes(sources), key=lambda text: text.kind == "package"):
        for run, at in positions(text.tokens):
            if looks(run, at):
                return text.file.place(run[at].start)
    return None


def _place_of_name(message: str, sources: Sources) -> str:
    named = re.search(r"[`']([\w.]+)[`'\[]", message)
    return (named and _find(_word(named[1].rpartition(".")[2]), sources)) or sources.model.place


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
    parts = re.findall(IDENTIFIER, re.sub(r"\[.*?\]", "", name)) or [name]
    place = _find(_reference(parts), sources) or sources.model.place
    if parts[0] == "OpenModelica":
        return UnsupportedError(f"{place}: {name} is not supported by the embedded compiler's own front end.")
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
