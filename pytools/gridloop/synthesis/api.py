"""`gridloop.design`: from a specification to verified controllers."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal

from gridloop.study import Study
from gridloop.synthesis import files
from gridloop.synthesis.members import design_members
from gridloop.synthesis.result import Design
from gridloop.synthesis.specification import Specification

_log = logging.getLogger("gridloop")


def design(
    specification: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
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
    spec = Specification.load(specification)
    if out is not None:
        files.check_folder(spec, Path(out))
    if into is not None:
        files.library_name(spec, Path(into))
    made = Design(spec, design_members(spec))
    for notice in made.notices:
        _log.warning(notice)
    if out is not None:
        from gridloop.synthesis.report import write_design_report

        folder = Path(out)
        _log.info("Building the FMUs")
        fmus = files.write_folder(
            spec, made.members, folder, made.record(), {"fmi": fmi, "platform": platform}
        )
        _log.info("Closing the loop")
        result = Study.load(folder / files.STUDY).run(folder / files.RESULTS)
        made = replace(made, fmus=fmus, result=result, report=folder / files.REPORT)
        write_design_report(made, folder / files.REPORT)
    if into is not None:
        files.write_into(spec, made.members, Path(into))
    return made
