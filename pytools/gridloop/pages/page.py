"""A report's page and the blocks that it is made of.

Every function takes plain text and escapes it; only `Markup`, which these functions return, passes as HTML.
"""

import importlib.util
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Protocol
from urllib.parse import quote

from markupsafe import Markup, escape

import gridloop
from gridloop.documents.wording import number
from gridloop.output import replacing

_ASSETS = Path(__file__).parent / "assets"

Cell = str | float | None


class Block(Protocol):
    """A part of a page: `Markup` or a `Chart`."""

    def __html__(self) -> str: ...


@dataclass(frozen=True)
class Section:
    """A heading, listed at the top of the page, and its blocks. Without any blocks it is left out."""

    title: str
    blocks: Sequence[Block]


def joined(blocks: Iterable[str | Block]) -> Markup:
    """Blocks or text, one after the other."""
    return Markup("").join(map(escape, blocks))


def paragraphs(text: str) -> Markup:
    """Text in which a blank line starts a paragraph, and backticks enclose a name."""
    return joined(Markup("<p>{}</p>").format(_prose(part)) for part in text.split("\n\n") if part.strip())


def _prose(text: str) -> str:
    if isinstance(text, Markup):
        return text
    return joined(code(part) if n % 2 else part for n, part in enumerate(re.split("`([^`]+)`", text)))


def bullets(items: Iterable[str]) -> Markup:
    """A list; nothing if it is empty."""
    body = joined(Markup("<li>{}</li>").format(_prose(item)) for item in items)
    return body and Markup("<ul>{}</ul>").format(body)


def notices(items: Iterable[str]) -> Markup:
    """Sentences that the reader must not miss."""
    return joined(Markup('<p class="notice">{}</p>').format(item) for item in items)


def code(text: str) -> Markup:
    """A name or a command, in line."""
    return Markup("<code>{}</code>").format(text)


def listing(text: str) -> Markup:
    """Commands or source, as a block."""
    return Markup("<pre>{}</pre>").format(text)


def remark(text: str) -> Markup:
    """Small print under a cell's main text."""
    return escape(text) and Markup("<small>{}</small>").format(text)


def link(text: str, path: str) -> Markup:
    """A link to a file, by its path from the report."""
    return Markup('<a href="{}">{}</a>').format(quote(path), text)


def badge(passed: bool | None, text: str = "") -> Markup:
    """A green, red or, for None, grey label; by default "pass", "fail" or "not judged"."""
    style, word = ("plain", "not judged") if passed is None else (("fail",) * 2, ("pass",) * 2)[bool(passed)]
    return Markup('<span class="badge {}">{}</span>').format(style, text or word)


def folded(summary: str, *blocks: Block, is_open: bool = False) -> Markup:
    """Blocks that open on a click."""
    state = Markup(" open" if is_open else "")
    return Markup("<details{}><summary>{}</summary>{}</details>").format(state, summary, joined(blocks))


def table(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Markup:
    """A table, or nothing if it has no rows. Numbers are rounded for reading; empty columns are left out."""
    rows = list(rows)
    columns = [n for n in range(len(header)) if any(row[n] is not None and row[n] != "" for row in rows)]
    numeric = {n for n in columns if any(isinstance(row[n], Real) for row in rows)}

    def line(tag: str, cells: Sequence[Cell]) -> Markup:
        template = Markup(f"<{tag}{{}}>{{}}</{tag}>")
        return Markup("<tr>{}</tr>").format(
            joined(
                template.format(Markup(' class="number"' * (n in numeric)), _text(cells[n])) for n in columns
            )
        )

    body = joined(line("td", row) for row in rows)
    frame = Markup('<div class="scroll"><table><thead>{}</thead><tbody>{}</tbody></table></div>')
    return body and frame.format(line("th", header) if any(header) else "", body)


def _text(cell: Cell) -> str:
    return "" if cell is None else cell if isinstance(cell, str) else number(cell)


def write_page(
    path: Path,
    title: str,
    sections: Iterable[Section],
    *,
    kind: str,
    introduction: str = "",
    verdict: tuple[bool | None, str] | None = None,
    style: str = "",
    script: str = "",
) -> Path:
    """Write one self-contained file. `kind` stands above the title; `verdict` is (passed, a sentence).

    `style` is CSS for the page's own blocks. `script` is JavaScript for its figures: a click on a point sends
    the document a `pointclick` event, whose `detail` is the point's `customdata`. Neither is escaped.
    """
    shown = list(enumerate(section for section in sections if any(section.blocks)))
    body = joined(
        Markup('<section id="s{}"><h2>{}</h2>{}</section>\n').format(n, section.title, joined(section.blocks))
        for n, section in shown
    )
    has_figures = 'class="plot"' in body
    page = Markup(_asset("page.html")).format(
        title=title,
        kind=kind,
        verdict=badge(*verdict) if verdict else "",
        introduction=introduction if isinstance(introduction, Markup) else paragraphs(introduction),
        contents=joined(Markup('<a href="#s{}">{}</a>').format(n, section.title) for n, section in shown),
        body=body,
        version=gridloop.__version__,
        style=Markup(_asset("page.css") + style),
    )
    top, _, end = str(page).rpartition("</body>")
    scripts = [_plotly_js().read_bytes(), (_asset("page.js") + script).encode()] if has_figures else []
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(top.encode(errors="replace"))
        for source in scripts:
            file.writelines((b"<script>", source, b"</script>\n"))
        file.write(f"</body>{end}".encode())
    return path


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _plotly_js() -> Path:
    """Found without importing plotly, which would cost start-up time."""
    spec = importlib.util.find_spec("plotly")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"
