"""The table that `gridloop.verify` gives."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, Self

import pandas as pd

from gridloop.pages.chart import Chart
from gridloop.pages.result_table import ResultTable
from gridloop.pages.stacking import chosen, stacked
from gridloop.pages.summary import Summary
from gridloop.verification.outcome import Outcome
from gridloop.verification.report import error_chart, overlay_chart, verdict


class VerificationTable(ResultTable):
    """A row for each model. `plot()` shows their errors, and `plot(MODEL)` its signals from both tools."""

    _metadata = ["_outcomes"]  # noqa: RUF012
    _outcomes: Sequence[Outcome]

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> Self:
        rows = pd.DataFrame([asdict(one.row) for one in outcomes])
        table = cls(rows.set_index("model").astype({"fmu_bytes": "Int64"}))
        table._outcomes = outcomes
        return table

    def _chart(self, *names: str, **options: Any) -> Chart | None:
        if options or (names and names[0] in self.columns and names[0] not in self.index):
            return None
        compared = {one.row.model: one for one in self._outcomes if one.overlays}
        if not names and len(compared) > 1:
            return error_chart([one.row for one in compared.values()])
        return stacked(
            overlay_chart(compared[name], name) for name in chosen(names, compared, "compared model")
        )

    def _summary(self) -> Summary:
        return Summary("Verification", verdict(self._outcomes))
