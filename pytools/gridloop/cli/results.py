"""A run's result in the terminal."""

from collections.abc import Sequence

from gridloop.cli.terminal import print_line, print_table
from gridloop.documents.wording import gap, judgement, number
from gridloop.study import Result
from gridloop.study.definition.case import DEFAULT_VARIANT


def print_result(result: Result) -> None:
    """Published figures, the step check, verdicts and, last, the metrics."""
    record, values = result.record, result.values
    published = [
        [
            figure.metric,
            _named(figure.variant),
            number(figure.ours),
            number(figure.published),
            gap(figure.ours, figure.published),
            "fitted" if figure.fitted else "predicted",
        ]
        for figure in record.published
    ]
    _print_block(["Metric", "Variant", "Ours", "Published", "Gap", ""], published)
    moves = [
        [
            name,
            _named(variant),
            number(values[variant][name]),
            number(finer),
            gap(finer, values[variant][name]),
        ]
        for variant, run in record.variants.items()
        for name, finer in (run.half_step or {}).items()
    ]
    _print_block(["Metric", "Variant", "At the step", "At half the step", "Moved by"], moves)
    verdicts = [
        [
            "pass" if verdict.passed else "FAIL",
            verdict.condition,
            _named(verdict.variant),
            ", ".join(map(number, verdict.values.values())),
        ]
        for verdict in record.verdicts
    ]
    _print_block(["", "Expectation", "Variant", "Found"], verdicts)
    metrics = [
        [name, *(number(own[name]) if name in own else "" for own in values.values()), metric.unit]
        for name, metric in record.metrics.items()
    ]
    _print_block(["Metric", *(_named(variant) or "Value" for variant in values), "Unit"], metrics)
    print_line()
    if record.verdicts:
        print_line(f"{judgement([verdict.passed for verdict in record.verdicts])}.")


def _named(variant: str) -> str:
    return "" if variant == DEFAULT_VARIANT else variant


def _print_block(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    if rows:
        print_line()
        print_table([title if any(row[n] for row in rows) else "" for n, title in enumerate(header)], rows)
