"""The report of a sweep: where the expectations hold, the Pareto front, sensitivities and each metric."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import pandas as pd
from markupsafe import Markup

from gridloop.documents.wording import abridged, counted, number
from gridloop.pages import page
from gridloop.pages.page import Block, Cell, Section, badge, code, remark, table
from gridloop.sweeps.analysis import sensitivity
from gridloop.sweeps.outcome import DIVERGED, FINISHED, OK
from gridloop.sweeps.report import figures, trade
from gridloop.sweeps.report.axes import Axes
from gridloop.sweeps.result import RUNS, SweepResult, notices, tally

_MOST_ROWS, _MOST_RANKS, _MOST_NOTICES = 100, 6, 20

_STYLE = "meter { display: block; width: 100%; max-width: 150px; height: 10px; }\n"
# A click on a point shows the command that repeats its run.
_SCRIPT = """
document.addEventListener("pointclick", ({ target, detail: run }) => {
  const command = JSON.parse(document.getElementById("commands").textContent)[run];
  if (!command) return;
  const figure = target.parentElement;
  (figure.querySelector("pre") ?? figure.appendChild(document.createElement("pre"))).textContent = command;
});
"""


def write_sweep_report(result: SweepResult, path: Path) -> Path:
    """Write the report of a finished sweep to `path`."""
    study, runs, variants = result.study.definition, result.runs, result.job.variants
    axes = Axes.of(runs)
    sound = axes.without_diverged(runs)
    each = {name: sound.iloc[n :: len(variants)] for n, name in enumerate(variants)}
    shown = {name: figures.to_show(own) for name, own in each.items()}

    def by_variant(blocks: Callable[[pd.DataFrame, pd.DataFrame], Sequence[Block]]) -> Sequence[Block]:
        made = {name: blocks(each[name], shown[name]) for name in variants}
        if len(made) == 1:
            return made[variants[0]]
        return [
            page.folded(name, *own, is_open=name == variants[0]) for name, own in made.items() if any(own)
        ]

    def front(own: pd.DataFrame, few: pd.DataFrame) -> list[Block]:
        best = own[own["pareto"]].sort_values(next(iter(result.directions)))
        listed = page.folded(f"{counted(len(best), 'run')} on the front", _run_table(result, best))
        if (
            result.job.trade
            and study.sweep
            and not (study.sweep.lower_is_better or study.sweep.higher_is_better)
        ):
            return [page.paragraphs(trade.CAPTION), *trade.trade_figures(axes, own, result.job.trade), listed]
        return [figures.front_figure(axes, few, result.directions), listed]

    def region(own: pd.DataFrame, few: pd.DataFrame) -> list[Block]:
        return [_region(result, own), figures.region_figure(axes, own, few) or Markup()]

    def metrics(own: pd.DataFrame, few: pd.DataFrame) -> list[Block]:
        captions = {name: metric.description for name, metric in study.metrics.items()}
        names = [name for name in axes.metrics if own[name].notna().any()]
        return [figures.metric_figure(axes, own, few, name, name, captions.get(name, "")) for name in names]

    def stable_region(own: pd.DataFrame, few: pd.DataFrame) -> list[Block]:
        metric = axes.best_stable
        caption = (
            f"By their margins, {int(own['stable'].sum()):,} of {counted(len(own), 'run')} are stable. "
            f"The others count as diverged. The best has the least {metric} of those that pass."
        )
        if own[metric].isna().all():
            return [page.paragraphs(caption)]
        return [figures.metric_figure(axes, own, few, metric, metric, caption)]

    sections = [
        Section("Summary", list(_summary(result, sound))),
        Section("Stable region", by_variant(stable_region) if axes.best_stable else []),
        Section("Pareto front", by_variant(front) if "pareto" in runs else []),
        Section("Where all expectations hold", by_variant(region) if result.has_expectations else []),
        Section(
            "Sensitivity",
            [] if result.minimized else by_variant(lambda own, _: _sensitivity(result, own)),
        ),
        Section("Metrics", by_variant(metrics)),
        Section("Runs", list(_runs(result, pd.concat(shown.values()).sort_index()))),
        Section("Assumptions", [page.bullets(study.assumptions)]),
    ]
    finished, (any_passed, held) = int(runs["status"].isin(FINISHED).sum()), tally(runs)
    if diverged := int((runs["status"] == DIVERGED).sum()):
        held = f", of which {diverged:,} diverged{held}"
    return page.write_page(
        path,
        study.title or result.study.name,
        sections,
        kind=f"Sweep of {result.study.name}",
        introduction=page.paragraphs(study.description) + remark(study.source and f"Source: {study.source}"),
        verdict=(any_passed, f"{finished:,} of {counted(len(runs), 'run')} finished{held}"),
        style=_STYLE,
        script=_SCRIPT,
    )


def _span(values: "pd.Series[float]") -> str:
    if values.dtype.kind != "f":
        return abridged(values.unique().tolist()).strip("[]")
    low, high = values.min(), values.max()
    return number(low) if low == high or math.isnan(low) else f"{number(low)} to {number(high)}"


def _summary(result: SweepResult, runs: pd.DataFrame) -> Iterator[Markup]:
    study, diverged = result.study.definition, int((runs["status"] == DIVERGED).sum())
    left_out = f"{counted(diverged, 'run')} diverged. Ranges, scales and sensitivities are of the other runs."
    yield page.notices([*[left_out] * bool(diverged), *result.notices, *notices(runs, _MOST_NOTICES)])
    if result.minimized:
        yield page.paragraphs(f"A search for the lowest {result.minimized} at which all expectations hold.")
    elif study.sweep and study.sweep.vary:
        seed = "" if result.method == "grid" else f", seed {study.sweep.seed}"
        yield page.paragraphs(f"Method: {result.method.replace('_', ' ')}{seed}.")
    special = runs[figures.is_special(runs)].head(_MOST_RANKS)
    names = [
        (row.get("mark") or "best found") + remark(row["variant"] if len(result.job.variants) > 1 else "")
        for row in special.to_dict("records")
    ]
    for heading, columns in (
        ("Varied", [*result.varied, *result.job.ties]),
        ("Metric", result.job.units),
        ("Margin", ["m_max", "delay_margin"] if "stable_region" in result.runs.attrs else []),
    ):
        rows: list[list[Cell]] = []
        for column in columns:
            metric = study.metrics.get(column) if heading == "Metric" else None
            about = remark(metric.description if metric else result.job.ties.get(column, ""))
            rows.append(
                [
                    code(column) + about,
                    _span(runs[column]),
                    *map(_cell, special[column]),
                    result.unit(column),
                ]
            )
        yield table([heading, "Range", *names, "Unit"], rows)
    yield table(
        ["Set for this sweep", "Value"], ([code(key), abridged(value)] for key, value in result.fixed.items())
    )


def _cell(value: object) -> Cell:
    return value if isinstance(value, float) else abridged(value)


def _region(result: SweepResult, runs: pd.DataFrame) -> Markup:
    study, held = result.study.case(runs["variant"].iloc[0]), runs[runs["passed"]]
    conditions = Markup(", ").join(map(code, result.conditions(study)))
    sentence = Markup("<p>{} of {} meet all of {}.</p>").format(
        f"{len(held):,}", counted(len(runs), "run"), conditions
    )
    rows = (
        [code(key), _span(runs[key]), _span(held[key]), result.unit(key)]
        for key in result.varied
        if len(held)
    )
    return sentence + table(["Varied", "Tried", "Range of the runs that meet them", "Unit"], rows)


def _sensitivity(result: SweepResult, runs: pd.DataFrame) -> list[Markup]:
    runs, rows = runs[~figures.is_special(runs)], []
    for name in result.job.units:
        shares = {key: sensitivity(runs[key].to_numpy(), runs[name].to_numpy()) for key in result.varied}
        ranked = sorted((key for key in shares if not math.isnan(shares[key])), key=lambda key: -shares[key])
        bar = Markup('{} {:.0%}<meter value="{:.3f}"></meter>')
        cells = [bar.format(code(key), shares[key], shares[key]) for key in ranked[:_MOST_RANKS]]
        if cells:
            rows.append([name, *cells, *[""] * (_MOST_RANKS - len(cells))])
    if not rows or len(result.varied) < 2:
        return []
    text = "The share of each metric's variance that a key explains alone. The rest is from keys together."
    return [page.paragraphs(text), table(["Metric", "Most", *["Next"] * (_MOST_RANKS - 1)], rows)]


def _run_table(result: SweepResult, runs: pd.DataFrame) -> Markup:
    columns = [*result.labels, *result.varied, *result.job.units]
    rows: list[list[Cell]] = []
    for row in runs.head(_MOST_ROWS).to_dict("records"):
        state = badge(row["passed"]) if row["status"] == OK else badge(False, row["status"])
        about = page.folded(f"{row['run']}", page.listing(result.command(row)), remark(row["message"]))
        variant = row["variant"] if len(result.job.variants) > 1 else ""
        rows.append([state, about, variant, *(_cell(row[column]) for column in columns)])
    header = ["", "Run", "Variant", *(column + remark(result.unit(column)) for column in columns)]
    more = (
        f"The first {_MOST_ROWS} of {len(runs):,}; {RUNS} holds them all." if len(runs) > _MOST_ROWS else ""
    )
    return table(header, rows) + remark(more)


def _runs(result: SweepResult, shown: pd.DataFrame) -> Iterator[Markup]:
    runs = result.runs
    yield page.paragraphs(
        "Click a point of any plot, or a run's number below, for the command that repeats it with all its "
        f"signals. For any other row of {RUNS}, put its values into this one:"
    )
    yield page.listing(result.command(next(iter(runs.head(1).to_dict("records")))))
    if len(shown) < len(runs):
        yield page.paragraphs(f"Scatter plots show {len(shown):,} of the {len(runs):,} runs.")
    for label, is_listed in (
        ("did not finish", ~runs["status"].isin(FINISHED)),
        ("diverged", runs["status"] == DIVERGED),
    ):
        if len(listed := runs[is_listed]):
            causes = listed.head(5).to_dict("records")
            yield page.notices(f"Run {row['run']}: {row['message']}" for row in causes)
            yield page.folded(f"{counted(len(listed), 'run')} that {label}", _run_table(result, listed))
    yield page.folded("All runs", _run_table(result, runs))
    commands = json.dumps({row["run"]: result.command(row) for row in shown.to_dict("records")})
    yield Markup('<script type="application/json" id="commands">{}</script>').format(
        Markup(commands.replace("<", "\\u003c"))
    )
