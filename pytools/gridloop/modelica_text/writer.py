"""Spelling Modelica's names, strings, numbers and sums, so that no text of a user's can become code."""

import re
from collections.abc import Iterable

from gridloop.modelica_text.tokens import is_identifier

_DIGITS = 10


def is_name(text: str) -> bool:
    """Whether the text is a name such as `A.B.c`, and nothing more."""
    return all(map(is_identifier, text.split(".")))


def identifier(text: str) -> str:
    """The text with `_` for each character that a name cannot hold."""
    return re.sub(r"\W", "_", text, flags=re.ASCII)


def quoted(text: str) -> str:
    """The string literal of exactly this text."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def one_line(text: str) -> str:
    """A string literal on one line, as for a description."""
    return quoted(re.sub(r"[\s\x00-\x1f]+", " ", text).strip())


def literal(value: bool | int | float | str) -> str:
    """Exactly this value. A float must be finite."""
    if isinstance(value, str):
        return quoted(value)
    return repr(float(value)) if isinstance(value, float) else str(value).lower()


def number(value: float) -> str:
    """A computed number, without the digits that differ from one machine to the next."""
    return f"{value + 0.0:.{_DIGITS}g}"


def total(*terms: tuple[float, str]) -> str:
    """Σ coefficient·name, without zero terms and factors of 1. An empty name makes a constant term."""
    text = ""
    for coefficient, name in terms:
        size = number(abs(coefficient))
        if coefficient:
            product = name if name and size == "1" else f"{size}*{name}" if name else size
            text += f" {'-' if coefficient < 0 else '+'} {product}"
    return text[3:] if text[1:2] == "+" else f"-{text[3:]}" if text else "0"


def documentation(paragraphs: Iterable[str]) -> str:
    """The annotation for plain paragraphs. One that starts with a space is shown as it is."""
    import html  # its table of entities would slow every start

    parts = [
        f"<pre>{html.escape(text, quote=False).strip()}</pre>"
        if text.startswith(" ")
        else f"<p>{html.escape(text, quote=False)}</p>"
        for text in paragraphs
        if text
    ]
    body = "\n".join(parts).encode("ascii", "xmlcharrefreplace").decode()
    body = re.sub(r"[\x00-\x09\x0b-\x1f]", " ", body).replace("\\", "&#92;").replace('"', "&quot;")
    return f'Documentation(info = "<html>\n{body}\n</html>")'
