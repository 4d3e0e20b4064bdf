"""The `[sweep]` table of a study file. `docs/sweeps.md` explains its keys."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from gridloop.documents.fields import (
    Count,
    FilePath,
    FormulaText,
    Names,
    Number,
    Positive,
    Section,
    Value,
    is_formula,
    refuse,
)

Method = Literal["grid", "latin_hypercube", "sobol", "monte_carlo"]


class RangeTable(Section):
    """An entry of `[sweep.vary]`. A bare list is its `values`, and a bare "= ..." its `formula`."""

    min: Number | None = None
    max: Number | None = None
    count: Count | None = None
    log: bool = False
    mean: Number | None = None
    std: Positive | None = None
    values: list[Value] | None = None
    formula: FormulaText | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_entry(cls, entry: Any) -> Any:
        if isinstance(entry, dict):
            return entry
        if is_formula(entry):
            return {"formula": entry}
        return {"values": [entry] if isinstance(entry, str | int | float) else entry}

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        given = self.model_fields_set
        if given - {"count", "log"} == {"min", "max"}:
            assert self.min is not None and self.max is not None
            if self.min >= self.max:
                raise refuse("min", "must be below the max.")
            if self.log and self.min <= 0:
                raise refuse("min", "must be above 0 on a logarithmic scale.")
        elif given not in ({"mean", "std"}, {"values"}, {"formula"}):
            raise ValueError('needs { min, max }, { mean, std }, a list of values or a formula "= ...".')
        if self.values == [] or self.count == 0:
            raise ValueError("needs at least one value.")
        return self


class SweepTable(Section):
    """`[sweep]`: which runs to make, and what their report shows."""

    vary: dict[str, RangeTable] = Field(default_factory=dict)
    method: Method | None = None
    samples: Count | None = None
    seed: Count = 0
    cases: FilePath | None = None
    marks: dict[str, dict[str, Value]] = Field(default_factory=dict)
    variants: Names | None = None
    lower_is_better: Names = Field(default_factory=list)
    higher_is_better: Names = Field(default_factory=list)
