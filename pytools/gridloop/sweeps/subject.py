"""What is swept: a study, or a design specification."""

from contextlib import suppress
from os import PathLike
from typing import TYPE_CHECKING

from gridloop.documents.document import read_toml
from gridloop.errors import InputError
from gridloop.study import Study
from gridloop.study.files import find_study

if TYPE_CHECKING:
    from gridloop.synthesis.specification import Specification


def specification_in(given: "str | PathLike[str] | Study | Specification") -> "Specification | None":
    """The specification, if that is what is given. Of a bundled name that both have, the study is meant."""
    if isinstance(given, Study):
        return None
    if isinstance(given, str | PathLike):
        try:
            path = find_study(given)
        except InputError:
            from gridloop.synthesis.specification import Specification, bundled_specifications

            return Specification.load(given) if given in bundled_specifications() else None
        keys: set[str] = set()
        with suppress(InputError):  # Loading it as a study says what is wrong.
            keys = set(read_toml(path)) if path.suffix == ".toml" else keys
        if not keys & {"devices", "desired"} or keys & {"components", "extends"}:
            return None
    from gridloop.synthesis.specification import Specification

    if isinstance(given, str | PathLike):
        return Specification.load(path)
    return given if isinstance(given, Specification) else None
