"""The report of a verification."""

import math
from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from gridloop.documents.wording import counted
from gridloop.pages import page
from gridloop.pages.figures import COLOURS, Curve, Panel, time_figure
from gridloop.verification.deviation import ERROR_GROWTH, EVENT_WINDOW, LIMIT
from gridloop.verification.outcome import Outcome, Overlay, Row, percent, tally

_ORDER = ("differs", "refused", "handed to omc", "omc fails", "right")
_OPEN = 5
_STYLE = "td:nth-child(2) { overflow-wrap: anywhere; min-width: 20em; } td small { white-space: pre-line; }"
_METHOD = f"""\
Both tools simulate each model over its `experiment`, at its tolerance. The states of either tool and the
outputs are compared, as far as omc's result holds them; where it holds none, all other variables are.

A model is right if, at each of omc's output times, each signal lies within {percent(LIMIT)} of the range that
it has in omc's run. Where omc has an event within {percent(EVENT_WINDOW)} of the output interval, any value
between the two sides of that event will do. A signal that hardly moves may be off by the tolerance times the
sum of its nominal value and {ERROR_GROWTH} times its largest size; that floor then counts as
{percent(LIMIT)}.

A run of the FMU that fails, ends at another time than omc's or outlasts the time limit differs. A model
that is handed to omc is beyond gridloop's own back end, and its FMU is neither built nor compared.

The times are CPU seconds: the FMU's run once it is loaded, and the whole of omc's executable, which also
writes every variable to a file."""


def write_report(path: Path, title: str, outcomes: Sequence[Outcome], omc: str) -> None:
    """What needs attention comes first. `omc` names the release that simulated."""
    ordered = sorted(outcomes, key=lambda one: _ORDER.index(one.row.verdict))
    verdicts: list[str] = [one.row.verdict for one in ordered]
    header = ["Verdict", "Model", "Worst signal", "Error", "At (s)", "FMU (s)", "omc (s)", "FMU (kB)"]
    figures = [
        page.folded(
            f"{one.row.model}: {one.row.verdict}",
            time_figure([_panel(overlay) for overlay in one.overlays], _title(one)),
            is_open=number < _OPEN and (one.row.verdict == "differs" or len(ordered) <= _OPEN),
        )
        for number, one in enumerate(one for one in ordered if one.overlays)
    ]
    page.write_page(
        path,
        title,
        [
            page.Section("Models", [page.table(header, (_cells(one.row) for one in ordered))]),
            page.Section("Overlays", figures),
            page.Section("What is compared", [page.paragraphs(_METHOD)]),
        ],
        kind="Verification",
        introduction=f"gridloop's FMUs against the simulations of OpenModelica {omc}.",
        verdict=(
            False if "differs" in verdicts else True if "right" in verdicts else None,
            f"{counted(len(ordered), 'model')}: {tally(verdicts)}",
        ),
        style=_STYLE,
    )


def _cells(row: Row) -> list[page.Cell]:
    compared = f"of {row.signals:,}" + (f", {row.floored:,} at the floor" if row.floored else "")
    compared += f"; omc hides {row.hidden:,} more" if row.hidden else ""
    numbers = (row.time, round(row.seconds, 4), round(row.omc_seconds, 4), round(row.fmu_bytes / 1000, 0))
    return [
        page.badge({"right": True, "differs": False}.get(row.verdict), row.verdict),
        page.joined([Markup(".<wbr>").join(row.model.split(".")), page.remark(row.cause)]),
        row.signal and page.joined([page.code(row.signal), page.remark(compared)]),
        percent(row.error).replace(" ", "\N{NO-BREAK SPACE}"),
        *(None if math.isnan(number) else number for number in numbers),
    ]


def _label(overlay: Overlay) -> str:
    return f"{overlay.signal}: error {percent(overlay.error)}"


def _title(outcome: Outcome) -> str:
    """A figure of one panel shows no panel's title."""
    return _label(outcome.overlays[0]) if len(outcome.overlays) == 1 else ""


def _panel(overlay: Overlay) -> Panel:
    curves = [
        Curve("omc", overlay.times, overlay.omc, COLOURS[5]),
        Curve("gridloop", overlay.times, overlay.ours, COLOURS[1], dashed=True),
    ]
    return Panel(curves, overlay.unit, _label(overlay))
