"""What the figures of a sweep need to know of its columns. It travels in the `attrs` of the table of runs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Axes:
    """The `varied` keys and the `metrics`, each with its unit. `ranges` gives keys their stated scale."""

    varied: Mapping[str, str]
    metrics: Mapping[str, str]
    ranges: Mapping[str, str]
    judged_variants: Sequence[str]
    # With margins of set point modulation: the metric that picks the best run, and the key that is m.
    best_stable: str = ""
    key_of_m: str = ""

    @classmethod
    def of(cls, runs: pd.DataFrame) -> "Axes":
        columns = (runs.attrs[key] for key in ("varied", "units", "scales", "judged_variants"))
        return cls(*columns, **runs.attrs.get("stable_region", {}))

    def unit(self, column: str) -> str:
        return self.varied.get(column) or self.metrics.get(column, "")

    def with_log(self, column: str) -> "Axes":
        """With a logarithmic scale for this column."""
        return replace(self, ranges={**self.ranges, column: "log"})

    def axis(self, values: "pd.Series[Any]") -> dict[str, Any]:
        """Plotly's axis for a column."""
        column = str(values.name)
        title = f"{column} ({unit})" if (unit := self.unit(column)) else column
        axis = {"title": {"text": title}, "zeroline": False}
        if not self._is_logarithmic(values):
            return axis | {"type": "linear" if values.dtype.kind in "fiu" else "category"}
        low, high = np.log10(values.abs().clip(lower=1e-300).agg(["min", "max"]))
        steps = (1,) if high - low > 2.5 else (1, 3) if high - low > 1.2 else (1, 2, 3, 5, 7)
        powers = range(math.floor(low), math.ceil(high) + 1, max(1, int(high - low) // 4))
        ticks = [step * 10.0**power for power in powers for step in steps]
        return axis | {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}

    def _is_logarithmic(self, values: "pd.Series[Any]") -> bool:
        """Whether a key's range says so, or its listed values crowd at the low end, as 1, 2, 5, 10, 20 do."""
        scale = self.ranges.get(str(values.name))
        if scale != "listed" or values.dtype.kind != "f":
            return scale == "log"
        levels = np.unique(values)
        return bool(levels[0] > 0 and levels[-1] >= 20 * levels[0] and np.median(levels) < levels[-1] / 3)

    def without_diverged(self, runs: pd.DataFrame) -> pd.DataFrame:
        """The runs, with no value for the metrics of those that diverged: they would set every scale."""
        is_sound = runs["status"] != "diverged"
        names = [name for name in self.metrics if name in runs]
        return runs if is_sound.all() else runs.assign(**{name: runs[name].where(is_sound) for name in names})
