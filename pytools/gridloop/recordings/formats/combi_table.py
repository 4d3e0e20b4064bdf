"""The text files of Modelica's CombiTimeTable."""

from gridloop.modelica_text.table_text import read_matrix
from gridloop.recordings.table import Column, Table, choose_table


def read_modelica_text(source: str, content: bytes, wanted: str | None) -> Table:
    """One matrix. Its first column is the time; the others take its name, numbered if there are several."""
    name, matrix = read_matrix(source, content, lambda names: choose_table(source, names, wanted, "table"))
    width = matrix.shape[1]
    columns = [Column(name if width == 2 else f"{name}_{k + 1}", matrix[:, k]) for k in range(1, width)]
    return Table(source, "Modelica table text", columns, seconds=matrix[:, 0])
