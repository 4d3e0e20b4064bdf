"""A finished sweep: its table of runs, with what is needed to read it and to repeat any row."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gridloop.documents.python_data import holds_objects
from gridloop.documents.wording import command_line, spelt
from gridloop.errors import InputError
from gridloop.output import RECORDS
from gridloop.study import Study
from gridloop.study.definition.case import DEFAULT_VARIANT, Case
from gridloop.study.results.verdicts import judge
from gridloop.sweeps.job import Job
from gridloop.sweeps.points import plain

if TYPE_CHECKING:
    import pandas as pd

RUNS = RECORDS["sweep"]


@dataclass(frozen=True, eq=False)
class SweepResult:
    """`runs` of a `job`. `varied` are the keys that the sweep chose; `directions` make the Pareto front.

    `notices` concern the whole sweep. Those of single runs are in their rows.
    """

    study: Study
    job: Job
    runs: "pd.DataFrame"
    varied: Sequence[str]
    directions: Mapping[str, int]
    method: str
    minimized: str | None
    notices: Sequence[str]
    labels: Sequence[str] = ()

    @cached_property
    def judged_variants(self) -> list[str]:
        """Those in which `passed` says more than that a run finished."""
        return [variant for variant in self.job.variants if self.conditions(self.study.case(variant))]

    @property
    def has_expectations(self) -> bool:
        return bool(self.judged_variants)

    @property
    def fixed(self) -> dict[str, Any]:
        """The values that were set for the whole sweep."""
        return {key: value for overrides in self.study.overrides for key, value in overrides.items()}

    def conditions(self, case: Case) -> list[str]:
        """The expectations that decide `passed` in a variant."""
        cases = [self.study.case(variant) for variant in self.job.variants]
        verdicts = judge(cases, {each.variant: dict.fromkeys(each.definition.metrics, 0.0) for each in cases})
        return [verdict.condition for verdict in verdicts if verdict.variant in (case.variant, "")]

    def unit(self, column: str) -> str:
        """The unit of a metric or a varied key; empty where it is not known or is 1."""
        unit = self.job.units.get(
            column, "s" if column.startswith("connections.") and column.endswith(".delay") else ""
        )
        unit = unit or "s" * (column == "delay_margin" and "m_max" in self.runs)
        with suppress(InputError):
            unit = self.job.usable[0].variable(column).unit
        return "" if unit == "1" else unit

    def attrs(self) -> dict[str, Any]:
        """What the table of runs carries along, so that it can be read and plotted on its own."""
        table = self.study.definition.sweep
        scales = {
            key: "log" if entry.log else "linear" if entry.values is None else "listed"
            for key, entry in (table.vary if table else {}).items()
        }
        return {
            "units": self.job.units,
            "varied": {key: self.unit(key) for key in self.varied},
            "scales": scales,
            "judged_variants": self.judged_variants,
            "trade": dict(self.job.trade),
            "size": len(self.runs),
        }

    def command(self, row: Mapping[Any, Any]) -> str:
        """The command, or else the Python, that runs this row again with all its signals."""
        study = self.study
        if study.path is None or any(holds_objects(overrides) for overrides in study.overrides):
            values = {key: plain(row[key]) for key in self.varied} | dict(self.job.ties)
            return f"study.with_values({values!r}).run(variants=[{row['variant']!r}])"
        words = [study.name if "/" in study.name else short_path(study.path)]
        words += [] if row["variant"] == DEFAULT_VARIANT else ["--variant", row["variant"]]
        for library in (
            study.definition.libraries if study.document.places.get("libraries") == "libraries" else ()
        ):
            words += ["--library", str(library)]
        values = self.fixed | {key: plain(row[key]) for key in self.varied} | dict(self.job.ties)
        for key, value in values.items():
            words += ["--set", f"{key}={spelt(value)}"]
        return command_line("run", *words)


def tally(runs: "pd.DataFrame") -> tuple[bool, str]:
    """Whether any run passed, and in words how many. Runs without expectations count only if all are so."""
    judged = runs.loc[runs["variant"].isin(runs.attrs["judged_variants"]), "passed"]
    if judged.empty:
        return bool(runs["passed"].any()), ""
    among = f" of the {len(judged):,} that have any" * (len(judged) < len(runs))
    return bool(judged.any()), f"; all expectations hold in {judged.sum():,}{among}"


def notices(runs: "pd.DataFrame", most: int) -> list[str]:
    """The `most` frequent notices of finished runs. Those that differ only in their numbers count as one."""
    finished = runs.loc[(runs["status"] == "ok") & (runs["message"] != ""), ["message", "run"]]
    kinds: dict[str, tuple[str, int, int]] = {}
    for message, first, count in (
        finished.groupby("message", sort=False)["run"].agg(["min", "size"]).itertuples()
    ):
        for text in message.splitlines():
            kind = re.sub(r'("[^"]*")|\d[\d.e+-]*', r"\1", text)
            example, run, earlier = kinds.get(kind, (text, first, 0))
            kinds[kind] = example, run, earlier + count
    ranked = sorted(kinds.values(), key=lambda entry: -entry[2])
    lines = [
        f"Run {run}{f' and {count - 1:,} more' * (count > 1)}: {text}" for text, run, count in ranked[:most]
    ]
    return lines + [f'The column "message" of {RUNS} has further notices.'] * (len(ranked) > most)


def short_path(path: os.PathLike[str]) -> str:
    """From the working folder, if that is shorter."""
    try:
        return min(os.path.relpath(path), os.fspath(path), key=len)
    except ValueError:  # On another drive.
        return os.fspath(path)
