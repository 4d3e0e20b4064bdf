"""The report of a verification."""

import math
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from markupsafe import Markup

from gridloop.documents.wording import counted
from gridloop.pages import page
from gridloop.pages.chart import Chart
from gridloop.pages.figures import COLOURS, RED, Curve, Panel, time_figure
from gridloop.verification.deviation import ERROR_GROWTH, EVENT_WINDOW, LIMIT
from gridloop.verification.outcome import Outcome, Overlay, Row, percent, tally

_ORDER = ("differs", "refused", "handed to omc", "omc fails", "right")
_OPEN, _MOST_ERRORS, _ERROR_AXIS = 5, 30, (1e-8, 10.0)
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
    compared = [one.row for one in ordered if one.overlays]
    header = ["Verdict", "Model", "Worst signal", "Error", "At (s)", "FMU (s)", "omc (s)", "FMU (kB)"]
    figures = [
        page.folded(
            f"{one.row.model}: {one.row.verdict}",
            overlay_chart(one),
            is_open=number < _OPEN and (one.row.verdict == "differs" or len(ordered) <= _OPEN),
        )
        for number, one in enumerate(one for one in ordered if one.overlays)
    ]
    page.write_page(
        path,
        title,
        [
            page.Section("Models", [page.table(header, (_cells(one.row) for one in ordered))]),
            page.Section("Errors", [error_chart(compared)] if len(compared) > 1 else []),
            page.Section("Overlays", figures),
            page.Section("What is compared", [page.paragraphs(_METHOD)]),
        ],
        kind="Verification",
        introduction=f"gridloop's FMUs against the simulations of OpenModelica {omc}.",
        verdict=verdict(ordered),
        style=_STYLE,
    )


def verdict(outcomes: Sequence[Outcome]) -> tuple[bool | None, str]:
    """Whether all that were compared are right, and the count of each verdict."""
    verdicts: list[str] = [one.row.verdict for one in outcomes]
    passed = False if "differs" in verdicts else True if "right" in verdicts else None
    return passed, f"{counted(len(verdicts), 'model')}: {tally(verdicts)}"


def overlay_chart(outcome: Outcome, title: str = "") -> Chart:
    """A model's worst signals from both tools. A figure of one panel shows no panel's title."""
    titles = [title, _label(outcome.overlays[0]) if len(outcome.overlays) == 1 else ""]
    return time_figure([_panel(overlay) for overlay in outcome.overlays], ", ".join(filter(None, titles)))


def error_chart(rows: Sequence[Row]) -> Chart:
    """The largest errors against the limit. One that is beyond the axis stands at its end, as a triangle."""
    worst = sorted(rows, key=lambda row: row.error if math.isfinite(row.error) else math.inf)[-_MOST_ERRORS:]
    levels = zip(*(row.model.split(".")[:-1] for row in worst), strict=False)
    package = ".".join(parts[0] for parts in takewhile(lambda parts: len(set(parts)) == 1, levels))
    names = {row.model: row.model.removeprefix(f"{package}.") for row in worst}
    low, high = _ERROR_AXIS
    traces = []
    for name, shade in (("right", COLOURS[0]), ("differs", COLOURS[1])):
        for symbol in ("triangle-left", "circle", "triangle-right"):
            own = [row for row in worst if row.verdict == name and _symbol(row.error) == symbol]
            x = [100 * (row.error if symbol == "circle" else low if row.error < low else high) for row in own]
            trace = {"name": name, "x": x, "y": [names[row.model] for row in own], "mode": "markers"}
            traces += [trace | {"marker": {"color": shade, "symbol": symbol, "size": 9}}] * bool(own)
    limit = {"x0": 100 * LIMIT, "x1": 100 * LIMIT, "yref": "paper", "y0": 0, "y1": 1}
    layout = {
        "xaxis": {"title": {"text": "Largest error (% of the signal's range)"}, "type": "log"},
        "yaxis": {"type": "category", "categoryarray": list(names.values())},
        "shapes": [{"type": "line", "line": {"color": RED, "width": 1.5, "dash": "dot"}, **limit}],
        "showlegend": False,
    }
    title = (
        f"The worst {len(worst)} of {len(rows):,} models"
        if len(worst) < len(rows)
        else package and f"Models of {package}"
    )
    caption = "The dotted line is the limit. A triangle lies further out than it is drawn."
    return Chart(traces, layout, title, caption, 140 + 24 * len(worst))


def _symbol(error: float) -> str:
    return (
        "triangle-left"
        if error < _ERROR_AXIS[0]
        else "circle"
        if error <= _ERROR_AXIS[1]
        else "triangle-right"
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


def _panel(overlay: Overlay) -> Panel:
    curves = [
        Curve("omc", overlay.times, overlay.omc, COLOURS[5]),
        Curve("gridloop", overlay.times, overlay.ours, COLOURS[1], dashed=True),
    ]
    return Panel(curves, overlay.unit, _label(overlay), quantity=overlay.signal)
