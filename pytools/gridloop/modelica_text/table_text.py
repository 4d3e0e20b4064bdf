"""The text format of Modelica's tables: `#1`, then `double name(rows, columns)` and the numbers."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gridloop.errors import InputError

_DECLARATION = re.compile(
    rb"^[ \t]*(?:double|float)[ \t]+([^\s,()]+)[ \t]*\( *(\d{1,12}) *, *(\d{1,12}) *\)", re.MULTILINE
)


def is_modelica_text(content: bytes) -> bool:
    return content.lstrip().startswith(b"#1") and _DECLARATION.search(content[:100_000]) is not None


def read_matrix(
    source: str, content: bytes, choose: Callable[[list[str]], str]
) -> tuple[str, NDArray[np.float64]]:
    """The name that `choose` picks from those in the file, and its matrix."""
    content = re.sub(rb"#.*", b"", content)
    declarations = list(_DECLARATION.finditer(content))
    names = [declaration[1].decode(errors="replace") for declaration in declarations]
    index = names.index(choose(names))
    declaration, name = declarations[index], names[index]
    end = declarations[index + 1].start() if index + 1 < len(names) else len(content)
    rows, width = int(declaration[2]), int(declaration[3])
    line = content.count(b"\n", 0, declaration.start()) + 1
    cells = content[declaration.end() : end].translate(bytes.maketrans(b",;", b"  ")).split()
    if len(cells) != rows * width or width < 2 or rows < 1:
        raise InputError(
            f'{source}:{line}: table "{name}" is declared as {rows} by {width} but holds {len(cells)} '
            "numbers. It needs as many as declared, in a time column and at least one more."
        )
    try:
        return name, np.array([float(cell) for cell in cells]).reshape(rows, width)
    except ValueError as error:
        raise InputError(f'{source}:{line}: table "{name}" holds text among its numbers: {error}.') from None
