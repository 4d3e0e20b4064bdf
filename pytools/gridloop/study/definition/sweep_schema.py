"""The `[sweep]` table of a study file. Its table in `docs/sweeps.md` is written from `SweepTable`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from gridloop.documents.fields import (
    Count,
    FileOrFrame,
    FormulaText,
    Key,
    Names,
    Number,
    Positive,
    Section,
    Value,
    is_formula,
    refuse,
)

Method = Literal["grid", "latin_hypercube", "sobol", "monte_carlo"]

_PARETO = Key(
    "The metrics of the Pareto front. By default those whose `expect` has one bound, and the "
    "errors, rates, overshoots and times"
)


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

    vary: Annotated[dict[str, RangeTable], Key("As above", flag="`--vary`")] = Field(default_factory=dict)
    method: Annotated[
        Method | None,
        Key(
            '`"grid"`, `"latin_hypercube"`, `"sobol"` or `"monte_carlo"`. By default a grid or, given'
            " `samples`, a Latin hypercube",
            flag="`--method`",
        ),
    ] = None
    samples: Annotated[
        Count | None,
        Key("The number of points to draw. Sobol points are most even at a power of 2", flag="`--samples`"),
    ] = None
    seed: Annotated[Count, Key("Default {default}. The same seed gives the same points", flag="`--seed`")] = 0
    cases: Annotated[
        FileOrFrame | None,
        Key(
            "A CSV, Excel or Parquet table with keys as headers and a row for each point. Each row is"
            " combined with all of `vary`",
            flag="`--cases`",
        ),
    ] = None
    marks: Annotated[
        dict[str, dict[str, Value]], Key("Named points that are run too, and marked in the report")
    ] = Field(default_factory=dict)
    variants: Annotated[
        Names | None,
        Key(
            "The variants to run at each point; by default all. An expectation that names another "
            "variant is left out",
            flag="`--variant`",
        ),
    ] = None
    best_stable: Annotated[
        str | None,
        Key(
            "A metric. Draws in where [set point modulation](set-point-modulation.md#choosing-m-and-t_pred)"
            " is stable, and marks the stable point that has the least of it",
            flag="`--best-stable`",
        ),
    ] = None
    lower_is_better: Annotated[Names, _PARETO] = Field(default_factory=list)
    higher_is_better: Annotated[Names, _PARETO] = Field(default_factory=list)
