"""The report of a study's run: verdicts and metrics first, then plots, wiring, parameters and assumptions."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from markupsafe import Markup

from gridloop.documents.wording import abridged, gap, judgement, quantity
from gridloop.pages import page
from gridloop.pages.page import Cell, Section, badge, code, joined, remark, table
from gridloop.study.definition.case import DEFAULT_VARIANT
from gridloop.study.results.figures import StoredRun, study_figures
from gridloop.study.results.record import Comparison, Quantity, RunRecord, VariantEntry
from gridloop.study.results.wiring_diagram import WIRING_STYLE, wiring_diagram

_MOST_VARIANT_COLUMNS, _MOST_PASSES_SHOWN = 6, 15


def write_study_report(result: StoredRun, path: Path, extra: Sequence[Section] = ()) -> Path:
    """Write the report of `result` to `path`, with any `extra` sections after the metrics."""
    record = result.record
    first, passed = next(iter(record.variants.values())), [verdict.passed for verdict in record.verdicts]
    sections = [
        Section("Verdicts", [_verdicts(record)]),
        Section("Notices", [page.notices(record.notices)]),
        Section("Metrics", [_metrics(result), _variants(record)]),
        *extra,
        Section("Published figures", [_published(record)]),
        Section("Step check", [_step_check(result)]),
        Section("Plots", list(study_figures(result))),
        Section("Wiring", list(_wiring(record))),
        Section("Parameters", list(_parameters(record))),
        Section("Assumptions", [page.bullets(record.assumptions)]),
        Section("Run", [_provenance(record, first)]),
    ]
    return page.write_page(
        path,
        record.title,
        sections,
        kind=f"Study {record.study}",
        introduction=page.paragraphs(record.description)
        + remark(record.source and f"Source: {record.source}"),
        verdict=(all(passed) if passed else None, judgement(passed)),
        style=WIRING_STYLE,
    )


def _named(variant: str) -> str:
    return "" if variant == DEFAULT_VARIANT else variant


def _verdicts(record: RunRecord) -> Markup:
    rows = []
    for verdict in sorted(record.verdicts, key=lambda verdict: verdict.passed):
        found = []
        for name, value in verdict.values.items():
            metric = record.metrics.get(name) or record.metrics.get(name.partition(".")[2])
            label = "" if verdict.metric else f"{name} = "
            found.append(label + quantity(value, metric.unit if metric else ""))
        condition = code(verdict.condition) + remark(verdict.description)
        rows.append([badge(verdict.passed), condition, _named(verdict.variant), Markup("<br>").join(found)])
    header, failed = ["", "Expectation", "Variant", "Found"], sum(not v.passed for v in record.verdicts)
    if len(rows) - failed <= _MOST_PASSES_SHOWN:
        return table(header, rows)
    passes = page.folded(f"{len(rows) - failed} expectations that hold", table(header, rows[failed:]))
    return table(header, rows[:failed]) + passes


def _metrics(result: StoredRun) -> Markup:
    metrics, values = result.record.metrics, result.values
    if len(values) > max(_MOST_VARIANT_COLUMNS, len(metrics)) and metrics:
        header = [name + remark(metric.unit) for name, metric in metrics.items()]
        return table(["Variant", *header], ([name, *map(own.get, metrics)] for name, own in values.items()))
    rows: list[list[Cell]] = [
        [
            Markup('<span title="{}"><b>{}</b></span>').format(metric.method, name)
            + remark(metric.description or metric.method),
            *(own.get(name) for own in values.values()),
            metric.unit,
        ]
        for name, metric in metrics.items()
    ]
    return table(["Metric", *(_named(variant) or "Value" for variant in values), "Unit"], rows)


def _variants(record: RunRecord) -> Markup:
    described = {name: run.description for name, run in record.variants.items() if run.description}
    return table(["Variant", "Meaning"], described.items())


def _published(record: RunRecord) -> Markup:
    def row(figure: Comparison) -> list[Cell]:
        basis = badge(None, "fitted" if figure.fitted else "predicted")
        numbers: list[Cell] = [
            figure.ours,
            figure.published,
            record.metrics[figure.metric].unit,
            gap(figure.ours, figure.published),
        ]
        return [figure.metric, _named(figure.variant), *numbers, basis, figure.source + remark(figure.note)]

    header = ["Metric", "Variant", "Ours", "Published", "Unit", "Gap", "Ours is", "Source"]
    return table(header, map(row, record.published))


def _step_check(result: StoredRun) -> Markup:
    rows: list[list[Cell]] = [
        [name, _named(variant), result.values[variant][name], finer, gap(finer, result.values[variant][name])]
        for variant, run in result.record.variants.items()
        for name, finer in (run.half_step or {}).items()
    ]
    return table(["Metric", "Variant", "At the step", "At half the step", "Moved by"], rows)


def _wiring(record: RunRecord) -> Iterator[Markup]:
    """A diagram for each distinct wiring; then the inputs and connections of every variant."""
    drawn: dict[str, Markup] = {}
    diagrams = {}
    for name, run in record.variants.items():
        parts = {name: (part.model, part.description) for name, part in run.components.items()}
        wiring = repr(parts) + run.model_dump_json(include={"inputs", "connections"})
        diagrams[name] = drawn[wiring] = drawn.get(wiring) or wiring_diagram(run)
    drawings = _grouped(diagrams)
    for index, (drawing, variants) in enumerate(drawings.items()):
        if len(drawings) == 1:
            yield Markup(drawing)
        else:
            yield page.folded(", ".join(variants), Markup(drawing), is_open=index == 0)
    runs = record.variants
    inputs = {
        name: {to: entry.source + remark(entry.description) for to, entry in run.inputs.items()}
        for name, run in runs.items()
    }
    yield table(["Input", "Driven by", "In variants"], _differences(inputs))
    timings = {name: run.timings for name, run in runs.items()}
    yield table(["Component", "Timing", "In variants"], _differences(timings))
    links = {
        name: {
            link.target: code(link.source) + remark(abridged(link.settings).strip("{ }"))
            for link in run.connections
        }
        for name, run in runs.items()
    }
    if rows := list(_differences(links)):
        yield page.folded("Connections", table(["To", "From", "In variants"], rows))


def _grouped(texts: Mapping[str, str]) -> dict[str, list[str]]:
    """Each distinct text with the variants that have it."""
    groups: dict[str, list[str]] = {}
    for variant, text in texts.items():
        groups.setdefault(text, []).append(variant)
    return groups


def _differences(by_variant: Mapping[str, Mapping[str, str]]) -> Iterator[list[Cell]]:
    """A row for each name and distinct value, with its variants unless it holds in all."""
    for name in dict.fromkeys(name for values in by_variant.values() for name in values):
        groups = _grouped({variant: values[name] for variant, values in by_variant.items() if name in values})
        for text, variants in groups.items():
            yield [code(name), text, ", ".join(variants) if len(variants) < len(by_variant) else ""]


def _parameters(record: RunRecord) -> Iterator[Markup]:
    runs = record.variants
    yield table(
        ["Set for this run", "Value"], ([code(key), value] for key, value in record.overrides.items())
    )
    constants = {
        name: {key: abridged(value) for key, value in run.constants.items()} for name, run in runs.items()
    }
    yield table(["Constant", "Value", "In variants"], _differences(constants))
    for name in dict.fromkeys(name for run in runs.values() for name in run.components):
        parts = {variant: run.components[name] for variant, run in runs.items() if name in run.components}
        first, rows = next(iter(parts.values())), list[list[Cell]]()
        values: dict[str, dict[str, Any]] = {v: part.defaults | part.parameters for v, part in parts.items()}
        quantities = {key: known for part in parts.values() for key, known in part.quantities.items()}
        are_set = {key for part in parts.values() for key in part.parameters}
        for key in sorted(
            dict.fromkeys(key for own in values.values() for key in own), key=lambda key: key not in are_set
        ):
            groups = _grouped({variant: abridged(own[key]) for variant, own in values.items() if key in own})
            shown = joined(
                text + remark(", ".join(variants) if len(groups) > 1 else "")
                for text, variants in groups.items()
            )
            known = quantities.get(key, Quantity())
            label = Markup("<b>{}</b>").format(code(key)) if key in are_set else code(key)
            rows.append([label, shown, known.unit, known.description])
        models = ", ".join(dict.fromkeys(part.model for part in parts.values()))
        yield page.folded(
            Markup("<b>{}</b> &nbsp;{}").format(name, code(models)),
            page.paragraphs(first.description),
            table(["Parameter", "Value", "Unit", "Meaning"], rows),
            remark(f"Made by {first.tool or 'an unnamed tool'}; SHA-256 {first.sha256}"),
            is_open=bool(are_set) and len(rows) <= 12 and len(next(iter(runs.values())).components) <= 8,
        )


def _provenance(record: RunRecord, first: VariantEntry) -> Markup:
    settings = first.simulation
    span = "{start:.10g} to {stop:.10g} s in steps of {step:.10g} s".format(**settings)
    rows: Sequence[Sequence[Cell]] = [
        ["Simulated", f"{span}, {settings['master']}"],
        ["Took", f"{sum(run.seconds for run in record.variants.values()):.2f} s"],
        ["Finished", record.created.replace("T", " ").replace("+00:00", " UTC")],
        ["With", ", ".join(f"{name} {version}" for name, version in record.versions.items())],
    ]
    return table(["", ""], rows)
