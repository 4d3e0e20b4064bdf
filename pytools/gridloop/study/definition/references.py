"""Names by which one part of a study refers to a variant, a metric or a constant."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gridloop.documents.formula import parse
from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.case import Case
from gridloop.study.definition.linear_blocks import linear_block

Metrics = Mapping[str, Mapping[str, float]]


def by_full_name(metrics: Metrics) -> dict[str, float]:
    """Each variant's metrics as `variant.metric`."""
    return {f"{variant}.{name}": value for variant, own in metrics.items() for name, value in own.items()}


def check_references(cases: Sequence[Case]) -> None:
    """Raise for a variant or metric that is named somewhere but that the study lacks."""
    variants = [case.variant for case in cases]
    placeholders = {case.variant: dict.fromkeys(case.definition.metrics, 1.0) for case in cases}
    qualified = by_full_name(placeholders)

    def require_variant(name: str, place: str) -> None:
        if name not in variants:
            hint = did_you_mean(name, variants) or f" Its variants are {', '.join(variants)}."
            raise InputError(f'{place}: the study has no variant "{name}".{hint}')

    def require_names(text: str, known: Mapping[str, float], case: Case, place: str) -> None:
        def lookup(name: str) -> Any:
            try:
                return known[name] if name in known else case.value(name)
            except InputError:
                hint = did_you_mean(name, [*known, *case.definition.constants])
                raise InputError(f'there is no metric or constant "{name}".{hint}') from None

        try:
            value = parse(text)(lookup)
            if isinstance(value, str) or np.ndim(value):
                raise InputError(f'"{text}" must give one number.')
        except InputError as error:
            raise InputError(f"{place}: {error}") from error

    for case in cases:
        study, own = case.definition, placeholders[case.variant]
        for name in study.components:
            linear_block(case, name)
        for name, metric in study.metrics.items():
            for key, table in (("expect", metric.expect), ("published", metric.published)):
                for variant in (table and table.model_extra) or ():
                    require_variant(variant, case.place("metrics", name, key, variant))
            if metric.formula is not None:
                require_names(metric.formula, own, case, case.place("metrics", name, "formula"))
        for index, expectation in enumerate(study.expectations):
            place = case.place("expectations", index, "condition")
            require_names(expectation.condition, {**qualified, **own}, case, place)
            if not parse(expectation.condition).is_condition:
                raise InputError(f'{place}: a condition needs a comparison, such as "nadir > 49.5".')
        for index, plot in enumerate(study.plots):
            for variant in plot.variants or ():
                require_variant(variant, case.place("plots", index, "variants"))
        for variant in (study.sweep and study.sweep.variants) or ():
            require_variant(variant, case.place("sweep", "variants"))
