"""What is swept: a study, or a design specification."""

from contextlib import suppress
from os import PathLike
from typing import TYPE_CHECKING

from gridloop.errors import InputError
from gridloop.study import Study
from gridloop.study.files import find_study, is_specification

if TYPE_CHECKING:
    from gridloop.synthesis.specification import Specification


def specification_in(given: "str | PathLike[str] | Study | Specification") -> "Specification | None":
    """The specification, if that is what is given. Of a bundled name that both have, the study is meant."""
    path = None
    if isinstance(given, str | PathLike):
        with suppress(InputError):
            path = find_study(given)
    if isinstance(given, Study) or (path and not is_specification(path)):
        return None
    from gridloop.synthesis.specification import Specification, bundled_specifications

    if isinstance(given, str):
        path = path or bundled_specifications().get(given)
    return given if isinstance(given, Specification) else Specification.load(path) if path else None
