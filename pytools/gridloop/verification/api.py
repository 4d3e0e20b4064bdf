"""`gridloop.verify`."""

import logging
import os
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from gridloop import locations
from gridloop.compiler import Request, openmodelica
from gridloop.compiler.request import FrontEndName
from gridloop.documents.wording import counted
from gridloop.errors import InputError
from gridloop.native.cache import digest
from gridloop.native.cores import usable_cores
from gridloop.native.toolchain import is_installed, package_version, toolchain_version
from gridloop.output import RECORDS, REPORT, ResultFolder, fills, write_entry
from gridloop.progress import Progress, shows_progress
from gridloop.verification.examples import models_named
from gridloop.verification.outcome import Outcome
from gridloop.verification.report import write_report
from gridloop.verification.supervision import outcomes
from gridloop.verification.worker import Job

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]

_TABLE = RECORDS["verification"]
_log = logging.getLogger("gridloop")


@shows_progress("Verifying", kept="models")
@fills("verification")
def verify(
    models: str | Sequence[str],
    *,
    source: PathLike | None = None,
    libraries: Sequence[PathLike] = (),
    front_end: FrontEndName = "auto",
    out: PathLike | None = None,
    timeout: float = 300.0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> "pd.DataFrame":
    """Simulate gridloop's FMU and OpenModelica's own executable, and compare their states and outputs.

    Parameters
    ----------
    models
        One or more full names. A package stands for every model in it that has an ``experiment``.
    source
        The file or package folder of models of your own.
    libraries
        Folders with further packages, such as the Modelica Standard Library.
    front_end
        Who flattens the model for the FMU: ``auto``, ``rumoca`` or ``openmodelica``.
    out
        The folder for the report and the table. With it, a later call verifies only what has changed.
    timeout
        The seconds that a model may take for each of omc's simulation, the export and the FMU's run.
    jobs
        How many models are verified at a time; by default one for each core.
    progress
        Called with a label and the fraction that is done.

    Returns
    -------
    pandas.DataFrame
        A row for each model, by its name. `verdict` is ``right``, ``differs``, ``handed to omc``, ``refused``
        or ``omc fails``, and `cause` says why. `signal` is the worst, `error` its largest deviation as a
        share of its range, and `time` when that was. Of the `signals` compared, `floored` moved too little to
        have a range at this `tolerance`; `hidden` more are not in omc's result. `seconds` and `omc_seconds`
        are the CPU times of the two runs, `export_seconds` is by the wall clock, and `fmu_bytes` is the
        FMU's size. Its ``plot()`` draws the errors, and ``plot(MODEL)`` a model's signals from both tools.

    Raises
    ------
    InputError
        If OpenModelica is not installed, or a name or an option is wrong. A difference raises nothing.

    Examples
    --------
    >>> from pathlib import Path
    >>> model = "model Lag Real x(start = 1, fixed = true); equation der(x) = -x; end Lag;"
    >>> _ = Path("Lag.mo").write_text(model)
    >>> table = gridloop.verify("Lag", source="Lag.mo")
    >>> print(*table.loc["Lag", ["verdict", "signal"]])
    right x
    """
    from gridloop.verification.table import VerificationTable  # Here, as it loads pandas.

    names = [models] if isinstance(models, str) else list(models)
    _check_options(names, front_end, timeout, jobs)
    omc = openmodelica.release()
    request = Request(
        model="",
        source=None if source is None else Path(source),
        libraries=tuple(map(Path, [libraries] if isinstance(libraries, str | os.PathLike) else libraries)),
        front_end=front_end,
    )
    chosen = list(dict.fromkeys(one for name in names for one in models_named(replace(request, model=name))))
    folder = None if out is None else ResultFolder(Path(out), "verification")
    setting, found = digest([_own_code(), front_end]), {}
    with ExitStack() as stack:
        work = {
            model: Job(replace(request, model=model), setting, _earlier(folder, model, timeout))
            for model in chosen
        }
        label = f"Verifying {counted(len(work), 'model')}"
        if progress:
            progress(label, 0.0)
        arriving = outcomes(list(work.values()), jobs or usable_cores(), timeout)
        for outcome in stack.enter_context(closing(arriving)):
            model = outcome.row.model
            found[model], earlier = outcome, work[model].earlier
            is_kept = earlier and outcome.fingerprint and earlier.fingerprint == outcome.fingerprint
            if folder and not is_kept:
                write_entry(_journal(folder, model), outcome.to_json().encode())
            remark = ", as before" if is_kept else ""
            _log.info("%d of %d: %s: %s%s", len(found), len(work), model, outcome.row.verdict, remark)
            if progress:
                progress(label, len(found) / len(work))
        ordered = [found[model] for model in chosen]
        table = VerificationTable.of(ordered)
        if folder:
            title = ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"
            folder.write({_TABLE: table.to_csv, REPORT: lambda path: write_report(path, title, ordered, omc)})
    return table


def _check_options(names: list[str], front_end: str, timeout: float, jobs: int | None) -> None:
    if not names:
        raise InputError("name a model or a package to verify.")
    if front_end not in (known := get_args(FrontEndName)):
        raise InputError(f'there is no front end "{front_end}"; choose from {", ".join(known)}.')
    if not timeout > 0:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout:g}.")
    if jobs is not None and jobs < 1:
        raise InputError(f"the number of jobs must be at least 1, not {jobs}.")


def _own_code() -> str:
    """A hash of all of gridloop that can change a verdict, and of the tools that it builds with."""
    folders = (Path(__file__).parents[1], locations.FMU_RUNTIME, locations.FMU_TEMPLATES)
    paths = (
        path for folder in folders for path in sorted(folder.rglob("*")) if path.suffix in (".py", ".c", ".h")
    )
    tools = (toolchain_version(), *map(package_version, filter(is_installed, ("casadi", "rumoca"))))
    return digest([*tools, *(path.read_bytes() for path in paths)])


def _journal(folder: ResultFolder, model: str) -> Path:
    return folder.path / "journal" / f"{digest([model])}.json"


def _earlier(folder: ResultFolder | None, model: str, timeout: float) -> Outcome | None:
    """What an earlier call found, unless it ran out of time and there is more now."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        if folder and (outcome := Outcome.from_json(_journal(folder, model).read_bytes())).timeout >= timeout:
            return outcome
    return None
