"""`gridloop.design`: from a specification to verified controllers."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from gridloop.progress import shows_progress
from gridloop.synthesis import files
from gridloop.synthesis.members import design_members
from gridloop.synthesis.overrides import declared, with_values
from gridloop.synthesis.result import Design
from gridloop.synthesis.specification import Specification

_log = logging.getLogger("gridloop")


@shows_progress("Designing")
def design(
    specification: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    values: Mapping[str, Any] | None = None,
    into: str | PathLike[str] | None = None,
    fmi: Literal[2, 3] = 2,
    platform: str | Sequence[str] | None = None,
) -> Design:
    """Share a desired response among devices, and design and verify each one's matching controller.

    Parameters
    ----------
    specification
        A TOML file, or a bundled name such as ``dvpp/testbed``.
    out
        The folder for the Modelica package, its FMUs, a study of the closed loop, its results and the report.
        Without it, the design is made and checked on the linear models only.
    values
        In place of the file's. A key is a constant, or a path such as ``devices.wind.p.tau``.
    into
        The folder of a Modelica package of yours, which gets the controllers as a package inside it.
    fmi, platform
        Of the FMUs, as for `gridloop.export`.

    Returns
    -------
    Design
        `factors` and `controllers`, and with `out` also `fmus`, `report` and the closed loop's `result`.
        A failed check does not raise; see `passed`.

    Raises
    ------
    InputError
        If the specification is wrong or cannot be met.

    Examples
    --------
    >>> made = gridloop.design("dvpp/testbed")
    >>> made.passed, sorted(made.factors)
    (True, ['pv_p', 'statcom_p', 'wind_p'])
    """
    spec = declared(with_values(Specification.load(specification), values or {}))
    if into is not None:
        files.library_name(spec, Path(into))
    with nullcontext() if out is None else files.locked(spec, Path(out)):
        made = Design(spec, design_members(spec))
        for notice in made.notices:
            _log.warning(notice)
        if out is not None:
            made = files.write_folder(made, Path(out), {"fmi": fmi, "platform": platform})
    if into is not None:
        files.write_into(spec, made.members, Path(into))
    return made
