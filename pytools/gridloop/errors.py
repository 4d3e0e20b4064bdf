"""The errors that gridloop raises on purpose. Each message names the place, the cause and the way out."""

from collections.abc import Iterable
from difflib import get_close_matches


class GridloopError(Exception):
    """Base of every error whose message is meant for the user.

    Examples
    --------
    >>> try:
    ...     gridloop.read_recording("missing.csv")
    ... except gridloop.GridloopError as error:
    ...     print(error)
    missing.csv: no such file.
    """


class InputError(GridloopError):
    """A model, study, file or option is wrong. Commands exit with status 2.

    Examples
    --------
    >>> try:
    ...     gridloop.export("GridLoop.Blocks.FirstOrder", "lag.zip")
    ... except gridloop.InputError as error:
    ...     print(error)
    lag.zip: an FMU's name must end in .fmu.
    """


class UnsupportedError(InputError):
    """Valid Modelica that the embedded compiler cannot translate; OpenModelica may.

    It reaches the caller only where OpenModelica is not installed, or cannot make the FMU that was asked for.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("M.mo").write_text("model M input Real u; output Real y = der(u); end M;")
    >>> try:
    ...     gridloop.export("M", source="M.mo", fmi=3)
    ... except gridloop.UnsupportedError as error:
    ...     print(error)
    M.mo:1: der() of ... is not supported by the embedded compiler...
    """


class SimulationError(GridloopError):
    """A run stopped before its end. Commands exit with status 1.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("M.mo").write_text("model M input Real u; output Real y; equation der(y) = u; end M;")
    >>> try:
    ...     gridloop.linearize(gridloop.export("M", source="M.mo"), values={"u": 1.0}, trim=True)
    ... except gridloop.SimulationError as error:
    ...     print(error)
    no steady state was found: "y" keeps moving...
    """


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest known name; empty if none is near."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(name.lower(), by_lower_case, n=1)
    return f' Did you mean "{by_lower_case[nearest[0]]}"?' if nearest else ""
