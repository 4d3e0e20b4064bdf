"""A finished sweep of a specification."""

from collections.abc import Mapping
from typing import Any

from gridloop.documents.wording import command_line, spelt
from gridloop.study.definition.case import Case
from gridloop.sweeps.designs.job import name_of
from gridloop.sweeps.points import plain
from gridloop.sweeps.result import SweepResult, short_path
from gridloop.synthesis.specification import Specification

_SECONDS = ("tau", "delay", "roll_off", "duration", "sample_period")


class DesignSweepResult(SweepResult):
    """Its `study` is the closed loop at one of the points."""

    @property
    def spec(self) -> Specification:
        assert self.job.trials
        return self.job.trials.spec

    @property
    def fixed(self) -> dict[str, Any]:
        return dict(self.spec.overrides)

    def conditions(self, case: Case) -> list[str]:
        return ["the checks of gridloop design"]

    def unit(self, column: str) -> str:
        is_time = column.rpartition(".")[2] in _SECONDS and column not in self.spec.definition.constants
        return "s" if is_time and ".parameters." not in column else super().unit(column)

    def command(self, row: Mapping[Any, Any]) -> str:
        name = name_of(self.spec)
        values = self.fixed | {key: plain(row[key]) for key in self.varied} | dict(self.job.ties)
        settings = (word for key, value in values.items() for word in ("--set", f"{key}={spelt(value)}"))
        return command_line("design", name if "/" in name else short_path(self.spec.path), *settings)
