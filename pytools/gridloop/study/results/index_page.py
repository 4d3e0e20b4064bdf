"""The index of several studies' reports."""

from collections.abc import Mapping
from pathlib import Path

from gridloop.documents.wording import counted, judgement
from gridloop.pages.page import Cell, Section, badge, link, remark, table, write_page
from gridloop.study.results.record import RunRecord
from gridloop.study.results.result import Result
from gridloop.study.results.storage import REPORT


def write_index(outcomes: Mapping[str, Result | str], path: Path) -> Path:
    """A page that links each study's report, by topic. A study that did not finish has its error instead."""
    topics: dict[str, list[list[Cell]]] = {}
    for name, outcome in outcomes.items():
        if isinstance(outcome, str):
            row: list[Cell] = [badge(False), name, outcome, ""]
        else:
            record, report = outcome.record, (outcome.folder / REPORT).relative_to(path.absolute().parent)
            row = [
                badge(outcome.passed if record.verdicts else None, "" if record.verdicts else "ran"),
                link(record.title, report.as_posix()) + remark(name),
                judgement([verdict.passed for verdict in record.verdicts]),
                _published(record),
            ]
        topics.setdefault(name.partition("/")[0], []).append(row)
    failed = sum(isinstance(outcome, str) or not outcome.passed for outcome in outcomes.values())
    return write_page(
        path,
        "Bundled studies",
        [
            Section(topic, [table(["", "Study", "Outcome", "Published figures"], rows)])
            for topic, rows in topics.items()
        ],
        kind="Index",
        verdict=(not failed, f"{counted(len(outcomes), 'run')}, {failed or 'none'} failed"),
    )


def _published(record: RunRecord) -> str:
    fitted = sum(figure.fitted for figure in record.published)
    counts = {"predicted": len(record.published) - fitted, "fitted": fitted}
    return ", ".join(f"{count} {basis}" for basis, count in counts.items() if count)
