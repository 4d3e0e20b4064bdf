"""The result of a run, as its folder holds it."""

import json
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError

from gridloop.documents.wording import abridged, judgement
from gridloop.errors import InputError
from gridloop.pages.summary import Summarised, Summary
from gridloop.study.definition.signals import Chunk
from gridloop.study.results import storage
from gridloop.study.results.record import FORMAT, RunRecord

if TYPE_CHECKING:
    import pandas as pd

    from gridloop.pages.plotly_figure import Figure


class Result(Summarised):
    """Signals, metrics and verdicts of all variants of a study, from `Study.run` or `Result.load`.

    Attributes
    ----------
    signals : pandas.DataFrame
        The columns ``variant``, ``time`` and one for each signal. They stay on disk until asked for.
    metrics : pandas.DataFrame
        A row for each variant and a column for each metric.
    passed : bool
        Whether every expectation holds.
    values : dict
        ``metrics.json``, as ``{variant: {metric: value}}``.
    record
        ``run.json``, with an attribute for each key.
    folder : Path
        Where the files are.

    Examples
    --------
    >>> result = gridloop.Study.load(gridloop.new_study("battery")).run()
    >>> result.passed
    True
    >>> result.metrics["nadir"].round(2).to_dict()
    {'with_battery': 49.86, 'without_battery': 49.73}
    >>> result.signals.attrs["units"]["battery.p"]
    'kW'
    """

    def __init__(self, folder: Path, record: RunRecord, values: dict[str, dict[str, float]]) -> None:
        self.folder, self.record, self.values = folder.absolute(), record, values
        self._stamp = self._signals_stamp()

    @classmethod
    def load(cls, folder: str | PathLike[str]) -> "Result":
        """Open the results of an earlier run.

        Parameters
        ----------
        folder : str or path
            The folder that ``gridloop run`` or `Study.run` wrote.

        Returns
        -------
        Result
            As the run gave it.

        Raises
        ------
        InputError
            If the folder holds no results, damaged ones, or those of a later format.

        Examples
        --------
        >>> _ = gridloop.Study.load("hydro/turbine").run("results")
        >>> round(gridloop.Result.load("results").values["default"]["peak_power"], 1)
        122.9
        """
        folder = Path(folder)
        try:
            account = json.loads((folder / storage.RECORD).read_bytes())
            if account["format"] > FORMAT:
                raise InputError(f"{folder}: these results have format {account['format']}; update gridloop.")
            values = {
                variant: {name: math.nan if value is None else float(value) for name, value in own.items()}
                for variant, own in json.loads((folder / storage.METRICS).read_bytes()).items()
            }
            return cls(folder, RunRecord.model_validate(account), values)
        except OSError as error:
            raise InputError(f"{folder}: holds no results: {error.filename}: {error.strerror}.") from error
        except (ValidationError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{folder}: run.json or metrics.json is damaged. Delete it, and run the study again."
            ) from error

    @cached_property
    def signals(self) -> "pd.DataFrame":
        """The columns `variant`, `time` and one for each signal. `attrs["units"]` has their units."""
        import pyarrow.parquet as pq

        try:  # `pandas.read_parquet` takes time in the square of the columns.
            with pq.ParquetFile(self._signals_file()) as file:
                frame: pd.DataFrame = file.read().to_pandas()
        except ValueError as error:
            raise InputError(
                f"{self.folder / storage.SIGNALS}: is damaged. Delete it, and run the study again."
            ) from error
        variants = self.record.variants.values()
        frame.attrs["units"] = {name: signal.unit for run in variants for name, signal in run.signals.items()}
        return frame

    @cached_property
    def metrics(self) -> "pd.DataFrame":
        """A row for each variant and a column for each metric: `metrics.loc["dpf", "matching_error"]`."""
        import pandas as pd

        index = pd.Index(list(self.values), name="variant")
        frame = pd.DataFrame(list(self.values.values()), index, list(self.record.metrics), dtype=float)
        frame.attrs["units"] = {name: metric.unit for name, metric in self.record.metrics.items()}
        return frame

    @property
    def passed(self) -> bool:
        """Whether every expectation holds."""
        return all(verdict.passed for verdict in self.record.verdicts)

    def chunks(self, variant: str, names: Sequence[str]) -> Iterator[Chunk]:
        """A variant's signals some rows at a time, for runs too long for `signals`.

        Parameters
        ----------
        variant : str
            ``default`` in a study without variants.
        names : sequence of str
            The signals to read.

        Returns
        -------
        iterator of dict
            Arrays of ``time`` and of each named signal.
        """
        return storage.read_chunks(self._signals_file(), variant, names)

    def report(self, path: str | PathLike[str] = storage.REPORT) -> Path:
        """Write the report, one HTML file that opens offline.

        Parameters
        ----------
        path : str or path
            The file to write.

        Returns
        -------
        Path
            The report's file.
        """
        from gridloop.study.results.page import write_study_report  # Here, to keep start-up short.

        return write_study_report(self, Path(path))

    def plot(
        self,
        *signals: str,
        variants: str | Sequence[str] = (),
        window: tuple[float, float] | None = None,
    ) -> "Figure":
        """Draw signals over time. A long one is thinned, keeping its peaks.

        Parameters
        ----------
        *signals : str
            Names of signals, or formulas of them. Without any, the figures of the report.
        variants : str or sequence of str, optional
            Draw only these.
        window : (float, float), optional
            Draw only from the first time to the second.

        Returns
        -------
        plotly.graph_objects.Figure
            Whose ``save`` writes PNG, SVG or PDF.

        Raises
        ------
        InputError
            If there is no such signal or variant, or no sample in the window.

        Examples
        --------
        >>> result = gridloop.Study.load(gridloop.new_study("drawn")).run()
        >>> result.plot("battery.p", variants="with_battery").layout.yaxis.title.text
        'battery.p (kW)'
        """
        from gridloop.study.results.figures import run_chart

        return run_chart(self, signals, [variants] if isinstance(variants, str) else variants, window).plot()

    def _summary(self) -> Summary:
        record, own = self.record, self.values.values()
        passed = [verdict.passed for verdict in record.verdicts]
        rows = [
            [name, metric.unit, *(one.get(name) for one in own)] for name, metric in record.metrics.items()
        ]
        failures = [
            f"Fails{f' in {one.variant}' * bool(one.variant and len(own) > 1)}: {one.condition}"
            for one in record.verdicts
            if not one.passed
        ]
        names = list(dict.fromkeys(name for run in record.variants.values() for name in run.signals))
        signals = [] if rows else [f"Signals: {abridged(names)[1:-1]}"]
        return Summary(
            f"Result of {record.title}",
            (self.passed if passed else None, judgement(passed)),
            ["Metric", "Unit", *(self.values if len(own) > 1 else ["Value"])],
            rows,
            [*failures, *record.notices, *signals],
        )

    def _signals_stamp(self) -> tuple[int, int]:
        status = (self.folder / storage.SIGNALS).stat()
        return status.st_mtime_ns, status.st_size

    def _signals_file(self) -> Path:
        if not (self.folder / storage.SIGNALS).exists() or self._signals_stamp() != self._stamp:
            raise InputError(
                f"{self.folder}: these signals were replaced or removed. Give each run its own folder."
            )
        return self.folder / storage.SIGNALS
