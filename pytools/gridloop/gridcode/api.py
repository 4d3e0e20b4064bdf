"""From a plant, or from its measured test logs, to a verdict."""

import logging
import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Unpack

import pandas as pd

from gridloop.errors import InputError
from gridloop.gridcode.nominal import other_nominal
from gridloop.gridcode.nordic.assessment import LOGS
from gridloop.gridcode.nordic.logs import log_files, read_log
from gridloop.gridcode.nordic.prequalification import Prequalification, assess
from gridloop.gridcode.nordic.programme import (
    FMU_COMPONENT,
    bare_case,
    driven_plan,
    is_fmu,
    simulate_tests,
    study_of_fmu,
)
from gridloop.gridcode.nordic.rules import nordic_rules
from gridloop.output import ResultFolder, fills
from gridloop.progress import shows_progress
from gridloop.recordings import ReadOptions
from gridloop.study import Study

FilePath = str | PathLike[str]

_NOMINALS = (10, 1000)


@shows_progress("Prequalifying")
@fills("prequalification")
def prequalify(
    plant: FilePath | Study | None = None,
    *,
    service: str,
    capacity: float,
    frequency: str | Sequence[str] = (),
    power: str | None = None,
    baseline: str | None = None,
    soc: str | None = None,
    variant: str | None = None,
    nominal: float | None = None,
    recording: FilePath | pd.DataFrame | Sequence[FilePath | pd.DataFrame] = (),
    out: FilePath | None = None,
    **options: Unpack[ReadOptions],
) -> Prequalification:
    """Run the Nordic FCR tests on a plant, or judge measured logs of them.

    Parameters
    ----------
    plant : str, path or Study, optional
        A study or an FMU. Left out with `recording`.
    service : str
        "fcr-n", "fcr-d-up" or "fcr-d-down".
    capacity : float
        The theoretical steady response at full activation, in the unit of `power`.
    frequency, power, baseline, soc : str, optional
        The plant's frequency input or inputs, its power into the grid, a baseline to subtract from that,
        and a state of charge for the logs. With `recording` the first three name columns, by default
        ApplFreqSig, InsAcPow and CalcBaseline.
    variant : str, optional
        By default the study's first.
    nominal : float, optional
        The plant's nominal frequency in Hz, about which the tests are applied. Without it that is 50 Hz,
        and a plant that is evidently made for 60 Hz is refused.
    recording : str, path, DataFrame or a sequence of them
        Measured logs, or folders of them.
    out : str or path, optional
        A folder for ``report.html``, ``prequalification.json`` and the simulated ``logs``.
    **options
        Those of `read_recording`, for the measured logs.

    Returns
    -------
    Prequalification
        A failed verdict does not raise; see `passed`.

    Raises
    ------
    InputError
        For an unknown service or signal, a plant of another nominal frequency, or
        logs that hold none of the service's tests.

    Examples
    --------
    >>> check = gridloop.prequalify(
    ...     "hybrid_plant/slow_hydro", service="fcr-d-up", frequency="hydro.f", power="hydro.p", capacity=10
    ... )
    >>> check.passed, check.qualified_capacity
    (False, 0.0)
    """
    rules = nordic_rules()
    product = rules.service(service)
    if not (math.isfinite(capacity) and capacity > 0):
        raise InputError(f"--capacity {capacity:g}: must be above 0, also for a downward service.")
    if nominal is not None and not _NOMINALS[0] <= nominal <= _NOMINALS[1]:
        raise InputError(f"--nominal {nominal:g}: must be from {_NOMINALS[0]} to {_NOMINALS[1]} Hz.")
    centre, doubts = nominal or rules.nominal, []
    if centre != rules.nominal:
        product = product.shifted(centre - rules.nominal)
        doubts.append(
            f"The rules are written for {rules.nominal:g} Hz. Their deviations in Hz are applied about "
            f"{centre:g} Hz, and their limits and their model of the power system are kept."
        )
    for key in options.keys() - ReadOptions.__annotations__.keys():
        raise TypeError(f"prequalify() got an unexpected keyword argument {key!r}")
    if isinstance(plant, pd.DataFrame):
        raise InputError("a measured log is given as `recording=`; the first argument is a study or an FMU.")
    inputs = [frequency] if isinstance(frequency, str) else list(frequency)
    files = log_files(
        [recording] if isinstance(recording, str | PathLike | pd.DataFrame | pd.Series | dict) else recording
    )
    if (plant is None) == (not files):
        raise InputError("give either a study or an FMU to test, or --recording with measured logs to judge.")
    if plant is None:
        if len(inputs) > 1 or soc or variant:
            raise InputError("--recording takes one --frequency column, and neither --soc nor --variant.")
        logs = [
            read_log(file, rules.log_step, next(iter(inputs), None), power, baseline, **options)
            for file in files
        ]
        for log in (log for log in logs if log.unit != logs[0].unit):
            raise InputError(
                f"{log.name}: its power is in {log.unit}, that of {logs[0].name} in {logs[0].unit}."
            )
        name = files[0].name
        if len(files) > 1:
            first = files[0]
            name = f"the logs in {first.absolute().parent.name}" if isinstance(first, Path) else "the logs"
    else:
        if not inputs or not power:
            raise InputError("name the plant's frequency input with --frequency, and its power with --power.")
        if any(value is not None for value in options.values()):
            raise InputError("the options of the reader, such as --separator, go with --recording.")
        study = (
            study_of_fmu(plant) if isinstance(plant, str | PathLike) and is_fmu(plant) else Study.load(plant)
        )
        signals = {
            role: text for role, text in {"power": power, "baseline": baseline, "soc": soc}.items() if text
        }
        if is_fmu(study.path):
            inputs = [f"{FMU_COMPONENT}.{name}" for name in inputs]
            signals = {role: f"`{FMU_COMPONENT}.{name}`" for role, name in signals.items()}
        name = f"{study.name} ({variant or study.variants[0]})" if study.definition.variants else study.name
        if out is not None:
            taken = Path(out, LOGS).glob(f"{product.name}_*_simulated.csv")
            ResultFolder(Path(out), "prequalification").check(f"{LOGS}/{path.name}" for path in taken)
        case = bare_case(study, variant, rules.log_step)
        plan = driven_plan(case, inputs, signals, centre)
        if other := other_nominal(case, plan, inputs, centre):
            doubt = f"seems to be made for {other[0]:g} Hz, since {other[1]}"
            if nominal is None:
                raise InputError(
                    f"{name} {doubt}, but the rules are for {centre:g} Hz. Give --nominal {other[0]:g} to "
                    f"apply the tests about {other[0]:g} Hz, or --nominal {centre:g} to keep them."
                )
            doubts.append(f"The plant {doubt}, but is tested about {centre:g} Hz.")
        logs = simulate_tests(plan, product, inputs, signals, rules.log_step)
    result = assess(name, plant is not None, rules, product, float(capacity), logs, doubts)
    for notice in result.notices:
        logging.getLogger("gridloop").warning(notice)
    if out is not None:
        result.save(out)
    return result
