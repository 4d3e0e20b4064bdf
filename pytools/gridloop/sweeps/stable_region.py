"""Which runs of a sweep have stable set point modulation, by its margins, and the best of those."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gridloop.errors import InputError, did_you_mean
from gridloop.linear.modulation.in_study import Margins, StudyMargins, block_in
from gridloop.progress import Progress
from gridloop.sweeps.job import Job
from gridloop.sweeps.outcome import DIVERGED, OK
from gridloop.sweeps.points import Points

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("stable", "m_max", "delay_margin")
_UNKNOWN = Margins(math.nan, False, math.nan, math.nan)


@dataclass(frozen=True, eq=False)
class StableRegion:
    """The `margins` of each run, and the `metric` that picks the best."""

    metric: str
    margins: list[Margins]
    notices: list[str]

    @classmethod
    def of(
        cls, job: Job, points: Points, metric: str, place: str, progress: Progress | None
    ) -> "StableRegion":
        """A point that has no plan counts as unstable; its run says what is wrong."""
        block_in(job.usable[0])
        if metric not in job.units:
            raise InputError(f'{place}: there is no metric "{metric}".{did_you_mean(metric, job.units)}')
        for name in {*job.units, *job.places, *points.labels}.intersection(_COLUMNS):
            raise InputError(f'{place}: "{name}" names a column of the margins. Rename it.')
        judge, rows = StudyMargins(), []
        for position in range(len(points)):
            if progress:
                progress("Margins", position / len(points))
            point = points[position]
            for variant in job.variants:
                plan = job.plans[variant, job.group(point)]
                try:
                    plan = plan if isinstance(plan, str) else plan.with_values(job.overrides(point), place)
                except InputError as error:
                    plan = str(error)
                rows.append(_UNKNOWN if isinstance(plan, str) else judge.of(plan))
        return cls(metric, rows, list(judge.notices))

    def enter(self, runs: "pd.DataFrame", variants: int) -> int | None:
        """Add the margins, and give the position of the best point. Of its `variants`, the worst counts.

        An unstable run has diverged, even if limits or its length hide that.
        """
        gains, *columns, fails_later = map(np.array, zip(*self.margins, strict=True))
        for name, values in zip(_COLUMNS, columns, strict=True):
            runs.insert(list(runs.columns).index("status"), name, values)
        hidden = (runs["status"] == OK) & ~runs["stable"]
        runs.loc[hidden, ["status", "passed"]] = DIVERGED, False
        runs.loc[hidden, "message"] = "By its margins, the modulation is unstable."
        runs.loc[hidden & fails_later, "message"] = (
            "By its margins, it turns unstable when the exchange ends."
        )
        is_modulated = ~np.isnan(gains)
        numbers = [key for key in runs.columns[2:] if runs[key].dtype == float]
        keys = [key for key in numbers if np.array_equal(runs[key][is_modulated], gains[is_modulated])]
        runs.attrs["stable_region"] = {"best_stable": self.metric, "key_of_m": keys[0] if keys else ""}
        costs = runs[self.metric].where(runs["passed"]).to_numpy().reshape(-1, variants).max(axis=1)
        return None if np.isnan(costs).all() else int(np.nanargmin(costs))
