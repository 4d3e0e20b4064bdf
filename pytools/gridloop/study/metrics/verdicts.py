"""Metrics against what the study expects of them, and beside what was published."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from gridloop.documents.formula import parse
from gridloop.documents.wording import number
from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.case import Case
from gridloop.study.definition.schema import Bounds, Figure
from gridloop.study.results.record import Comparison, Verdict

Metrics = Mapping[str, Mapping[str, float]]


def check_references(cases: Sequence[Case]) -> None:
    """Raise for a variant or metric that is named somewhere but that the study lacks."""
    variants = [case.variant for case in cases]
    placeholders = {case.variant: dict.fromkeys(case.definition.metrics, 1.0) for case in cases}
    qualified = _qualified(placeholders)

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


def judge(cases: Sequence[Case], metrics: Metrics) -> list[Verdict]:
    """Every expectation of these cases. One that names a variant which did not run is left out."""
    verdicts = [verdict for case in cases for verdict in _bounds(case, metrics[case.variant])]
    for expectation in cases[0].definition.expectations:
        formula = parse(expectation.condition)
        is_for_each = bool(set(formula.names) & cases[0].definition.metrics.keys())
        for case in cases if is_for_each else cases[:1]:
            known = {**_qualified(metrics), **metrics[case.variant]}
            try:
                values = {name: known[name] if name in known else case.value(name) for name in formula.names}
            except InputError:
                continue
            measured = {name: value for name, value in values.items() if name in known}
            verdicts.append(
                Verdict(
                    passed=bool(formula(values.get)) and not any(map(math.isnan, measured.values())),
                    condition=formula.text,
                    description=expectation.description,
                    variant=case.variant if is_for_each else "",
                    values=measured,
                    margin=formula.margin(values.get),
                )
            )
    return verdicts


def _qualified(metrics: Metrics) -> dict[str, float]:
    return {f"{variant}.{name}": value for variant, own in metrics.items() for name, value in own.items()}


def _bounds(case: Case, values: Mapping[str, float]) -> Iterator[Verdict]:
    for name, metric in case.definition.metrics.items():
        if metric.expect is None:
            continue
        for bounds in (metric.expect, (metric.expect.model_extra or {}).get(case.variant, Bounds())):
            for text, margin in _margins(bounds, values[name]):
                yield Verdict(
                    passed=margin >= 0,
                    condition=f"{name} {text}",
                    description=metric.description,
                    variant=case.variant,
                    metric=name,
                    values={name: values[name]},
                    margin=margin,
                )


def _margins(bounds: Bounds, value: float) -> Iterator[tuple[str, float]]:
    if bounds.min is not None:
        yield f">= {bounds.min:.10g}", value - bounds.min
    if bounds.max is not None:
        yield f"<= {bounds.max:.10g}", bounds.max - value
    if bounds.value is not None and bounds.tolerance is not None:
        yield (
            f"= {bounds.value:.10g} ± {number(bounds.tolerance)}",
            bounds.tolerance - abs(value - bounds.value),
        )


def compare(cases: Sequence[Case], metrics: Metrics) -> list[Comparison]:
    """Each published figure beside ours, metric by metric."""
    comparisons = []
    for name in dict.fromkeys(name for case in cases for name in case.definition.metrics):
        for case in cases:
            metric = case.definition.metrics.get(name)
            if metric is None or metric.published is None:
                continue
            own = (metric.published.model_extra or {}).get(case.variant, Figure())
            figure = {key: getattr(metric.published, key) for key in Figure.model_fields}
            figure |= own.model_dump(exclude_unset=True)
            if (published := figure.pop("value")) is not None:
                ours = metrics[case.variant][name]
                comparisons.append(
                    Comparison(metric=name, variant=case.variant, ours=ours, published=published, **figure)
                )
    return comparisons
