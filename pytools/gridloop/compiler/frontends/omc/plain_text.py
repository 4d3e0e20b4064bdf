"""What omc's plain flat text tells and its Base Modelica drops: `final`, `protected`, `input` and `break`."""

import re

from gridloop.modelica_text.tokens import lexemes

PREFIXES = frozenset(
    {"public", "protected", "final", "parameter", "constant", "discrete", "input", "output", "flow", "stream"}
)
_SECTIONS = frozenset({"initial", "equation", "algorithm", "end"})


def key(name: str) -> str:
    """The same for a variable's name in either text, which quote it differently."""
    return re.sub(r"['\\ ]", "", name)


def prefixes(text: str, model: str) -> dict[str, frozenset[str]]:
    """Those of each variable, by its `key`. omc makes `final` each parameter that it has evaluated."""
    words = [*lexemes(text[text.rfind(f"class {model}", 0, text.rfind(f"end {model};")) :]), ";", "end"]
    position = 2 + 2 * model.count(".")
    position += words[position].startswith('"')
    found = {}
    while words[position] not in _SECTIONS:
        end = words.index(";", position)
        first = next(at for at in range(position, end + 1) if words[at] not in PREFIXES)
        found[key(_name(words[first:end]))] = frozenset(words[position:first])
        position = end + 1
    return found


def _name(declaration: list[str]) -> str:
    """What stands between the type and the modification or description."""
    start = declaration.index(")") + 1 if declaration[0] == "enumeration" else 1
    while declaration[start : start + 1] == ["."]:
        start += 2
    if declaration[start : start + 1] == ["["]:  # an array that omc has left whole
        start = declaration.index("]", start) + 1
    name = []
    for word in declaration[start:]:
        if word in ("(", "=") or word.startswith('"'):
            break
        name.append(word)
    return "".join(name)


def breaks(text: str) -> int:
    """How many `break` statements there are."""
    return len(re.findall(r"(?m)^ *break;$", text))
