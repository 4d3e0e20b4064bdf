"""What figures share on the screen and on paper: colours, widths and the places of panels."""

from collections.abc import Mapping
from typing import Any

# The first seven are Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1f2933", "#7b61c9", "#8c6d31")
INK = "#1f2933"
# In millimetres, of a journal with two columns.
WIDTHS = {"column": 88.0, "page": 181.0}


def with_domains(layout: Mapping[str, Any]) -> dict[str, Any]:
    """A layout whose `grid` of independent panels, if it has one, is spelt as the domains of its axes."""
    placed = dict(layout)
    if grid := placed.pop("grid", None):
        rows, columns = grid.get("rows", 1), grid.get("columns", 1)
        for index in range(rows * columns):
            n, (row, column) = index + 1 if index else "", divmod(index, columns)
            for letter, other, cell, count in (("x", "y", column, columns), ("y", "x", rows - 1 - row, rows)):
                gap = grid.get(f"{letter}gap", 0.2)
                domain = [cell / (count - gap), min(1, (cell + 1 - gap) / (count - gap))]
                own = placed.get(f"{letter}axis{n}", {})
                placed[f"{letter}axis{n}"] = {"domain": domain, "anchor": f"{other}{n}", **own}
    return placed
