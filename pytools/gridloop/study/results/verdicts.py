"""Metrics against what the study expects of them, and beside what was published."""

import math
from collections.abc import Iterator, Mapping, Sequence

from gridloop.documents.formula import parse
from gridloop.documents.wording import number
from gridloop.errors import InputError
from gridloop.study.definition.case import Case
from gridloop.study.definition.references import Metrics, by_full_name
from gridloop.study.definition.schema import Bounds, Figure
from gridloop.study.results.record import Comparison, Verdict


def judge(cases: Sequence[Case], metrics: Metrics) -> list[Verdict]:
    """Every expectation of these cases. One that names a variant which did not run is left out."""
    verdicts = [verdict for case in cases for verdict in _bounds(case, metrics[case.variant])]
    for expectation in cases[0].definition.expectations:
        formula = parse(expectation.condition)
        is_for_each = bool(set(formula.names) & cases[0].definition.metrics.keys())
        for case in cases if is_for_each else cases[:1]:
            known = {**by_full_name(metrics), **metrics[case.variant]}
            try:
                values = {name: known[name] if name in known else case.value(name) for name in formula.names}
            except InputError:
                continue
            measured = {name: value for name, value in values.items() if name in known}
            is_known = not any(map(math.isnan, measured.values()))
            verdicts.append(
                Verdict(
                    passed=is_known and bool(formula(values.get)),
                    condition=formula.text,
                    description=expectation.description,
                    variant=case.variant if is_for_each else "",
                    values=measured,
                    margin=formula.margin(values.get) if is_known else math.nan,
                )
            )
    return verdicts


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
