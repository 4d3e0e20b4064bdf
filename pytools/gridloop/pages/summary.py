"""What a result shows of itself in a terminal and in a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from markupsafe import Markup

from gridloop.documents.wording import counted, number

_MOST_ROWS, _MOST_COLUMNS, _MOST_NOTES, _WIDEST = 12, 7, 4, 60
_SHADES = {True: ("#dff3e7", "#146a3d"), False: ("#fde4e1", "#a8261f"), None: ("#e9edf1", "#4a5663")}


@dataclass(frozen=True)
class Summary:
    """A heading, a verdict as (passed, a sentence), one table and some notes, all as plain text.

    What is too long is cut short, and a last line says so. Empty columns are left out.
    """

    title: str
    verdict: tuple[bool | None, str] | None = None
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str | float | None]] = ()
    notes: Sequence[str] = ()

    def text(self) -> str:
        """For `__repr__`."""
        cells, is_numeric, notes = self._shown()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = [
            "  ".join(
                cell.rjust(width) if right else cell.ljust(width)
                for cell, width, right in zip(row, widths, is_numeric, strict=True)
            ).rstrip()
            for row in cells
        ]
        return "\n".join([f"<{self.title}{f': {self.verdict[1]}' if self.verdict else ''}>", *lines, *notes])

    def html(self) -> str:
        """For `_repr_html_`. Its styles are in line, as a notebook drops style sheets."""
        cells, is_numeric, notes = self._shown()
        parts = [Markup("<b>{}</b>").format(self.title)]
        if self.verdict:
            passed, sentence = self.verdict
            style = "background:{};color:{};padding:1px 10px;border-radius:9px;margin-left:8px"
            shades = _SHADES[None if passed is None else bool(passed)]
            parts.append(Markup(' <span style="{}">{}</span>').format(style.format(*shades), sentence))
        rows = [
            Markup("").join(
                Markup('<{0} style="text-align:{1}">{2}</{0}>').format(
                    "td" if index else "th", "right" if right else "left", cell
                )
                for cell, right in zip(row, is_numeric, strict=True)
            )
            for index, row in enumerate(cells)
        ]
        if rows:
            body = Markup("").join(Markup("<tr>{}</tr>").format(row) for row in rows[1:])
            table = '<table style="margin:6px 0"><thead><tr>{}</tr></thead><tbody>{}</tbody></table>'
            parts.append(Markup(table).format(rows[0], body))
        parts += [Markup("<div>{}</div>").format(note) for note in notes]
        # The classes keep MathJax off dollar signs in users' text.
        return str(
            Markup('<div class="tex2jax_ignore mathjax_ignore">{}</div>').format(Markup("").join(parts))
        )

    def _shown(self) -> tuple[list[list[str]], list[bool], list[str]]:
        """The header and rows as text, which columns hold numbers, and the notes."""
        filled = [n for n in range(len(self.header)) if any(row[n] not in (None, "") for row in self.rows)]
        rows, columns = self.rows[:_MOST_ROWS], filled[:_MOST_COLUMNS]
        cells = [[_text(row[n]) for n in columns] for row in (self.header, *rows)] if columns else []
        left_out = [
            counted(len(items) - most, f"more {noun}")
            for items, most, noun in (
                (self.rows, _MOST_ROWS, "row"),
                (filled, _MOST_COLUMNS, "column"),
                (self.notes, _MOST_NOTES, "note"),
            )
            if len(items) > most
        ]
        notes = [*self.notes[:_MOST_NOTES], *([f"… and {', '.join(left_out)}"] if left_out else [])]
        return cells, [any(isinstance(row[n], Real) for row in rows) for n in columns], notes


class Summarised:
    """Gives a result its `repr` and its view in a notebook. A dataclass must say `repr=False`."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


def _text(cell: str | float | None) -> str:
    text = "" if cell is None else " ".join(cell.split()) if isinstance(cell, str) else number(cell)
    return text if len(text) <= _WIDEST else f"{text[: _WIDEST - 1]}…"
