"""The report of a design: desired against achieved, on the linear models and on the nonlinear devices."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from markupsafe import Markup

from gridloop.documents.wording import number
from gridloop.pages import page
from gridloop.pages.page import Cell, Section
from gridloop.study import Result
from gridloop.study.results.figures import study_figures
from gridloop.synthesis.figures import channel_charts
from gridloop.synthesis.matching.controller import METHODS
from gridloop.synthesis.members import Member
from gridloop.synthesis.participation import Participation
from gridloop.synthesis.result import Design

_TITLES = {"p": "Frequency and active power", "q": "Voltage and reactive power"}
_NOISE = {"noise_gain": "Noise gain", "signal_noise_gain": "From the signal", "set_point_noise": "Noise, RMS"}
_CONDITIONS = {
    "grid-following": "The devices' powers add up: ΣTᵢ = T_des, so each is to give mᵢ·T_des.",
    "grid-forming": "The devices share one frequency: ΣTᵢ⁻¹ = T_des, so each is to give (mᵢ·T_des)⁻¹.",
    "hybrid": "ΣTᵢ⁻¹ of the forming devices and ΣTⱼ of the following ones add up to T_des.",
}


def write_design_report(design: Design, path: Path) -> Path:
    """Write the report into the design's folder, to whose files it links."""
    spec, result = design.specification, design.result
    channels = [
        Section(
            _TITLES[parts.channel], list(_channel(parts, [m for m in design.members if m.parts is parts]))
        )
        for parts in design.channels
    ]
    remarks = [notice for run in (result, design.scenarios) if run for notice in run.record.notices]
    sections = [
        Section("Failures", [page.bullets(design.failures)]),
        Section("Notices", [page.notices(list(dict.fromkeys([*design.notices, *remarks])))]),
        Section("Closed loop", [_metrics(result), *study_figures(result)] if result else []),
        Section("Dispatch, saturation and losses", list(_scenarios(design))),
        Section("Controllers", list(_controllers(design))),
        *channels,
        Section("Checks", list(_checks(design))),
        Section("Assumptions", [page.bullets(spec.definition.assumptions)]),
        Section("Files", [_files(design)]),
    ]
    source = spec.definition.source
    return page.write_page(
        path,
        spec.title,
        sections,
        kind=f"Design {spec.path.name}",
        introduction=page.paragraphs(spec.definition.description)
        + page.remark(source and f"Source: {source}"),
        verdict=(design.passed, design.verdict),
    )


def _metrics(result: Result) -> Markup:
    record = result.record
    rows = [
        [
            page.code(name) + page.remark(metric.description),
            *(own.get(name) for own in result.values.values()),
        ]
        for name, metric in record.metrics.items()
    ]
    header = ["Metric", *(result.values if len(result.values) > 1 else ["Value"])]
    words = "The generated controllers run as FMUs on the devices' own models. Dashed lines are desired."
    return page.paragraphs(words) + page.table(header, rows)


def _scenarios(design: Design) -> Iterator[page.Block]:
    if any(parts.forming for parts in design.channels):
        yield page.paragraphs("These are not tried in a channel with forming devices.")
    if run := design.scenarios:
        rows = [[page.code(name), entry.description] for name, entry in run.record.variants.items()]
        yield page.table(["Run", "In it"], rows)
        yield from study_figures(run)


def _controllers(design: Design) -> Iterator[Markup]:
    yield page.paragraphs(
        "On the linear models, at the worst of the shares. The peak error is the largest gain from the "
        "disturbance to the error, and the step error the RMS after a step, both over the device's largest "
        "desired response. The margin is the least distance of the Nyquist curve from −1. A noise gain is "
        "the RMS of the set point for white noise with an RMS of 1 on the measured output, or on the signal."
    )
    rows: list[list[Cell]] = [
        [
            member.name,
            METHODS[one.method],
            page.link(member.class_of(one), f"{design.specification.package}/{member.class_of(one)}.mo"),
            *(float(f"{value:.3g}") for value in (one.peak_error, one.step_error, one.margin)),
            *(float(f"{design.noise[one][name]:.3g}") for name in _NOISE),
            ", ".join(one.binding),
        ]
        for member in design.members
        for one in member.matchings
    ]
    yield page.table(
        [
            "Device",
            "Method",
            "Class",
            "Peak error",
            "Step error",
            "Margin",
            *_NOISE.values(),
            "Binding limits",
        ],
        rows,
    )


def _channel(parts: Participation, members: Sequence[Member]) -> Iterator[page.Block]:
    gap, where = parts.mismatch()
    yield page.paragraphs(
        f"A {parts.kind} plant with T_des = {parts.desired}. {_CONDITIONS[parts.kind]} "
        f"The factors must add up to {parts.target}"
        + (f"; they miss it by {gap:.3g} at {where:.3g} rad/s." if gap > 1e-9 else ", and do.")
    )
    rows: list[list[Cell]] = [
        [
            member.device + page.remark("forming" * member.is_forming),
            page.code(str(parts.factors[member.device])),
            round(parts.factors[member.device].at(parts.nominal).steady, 6),
            page.code(str(member.plant.response)),
        ]
        for member in members
    ]
    yield page.table(["Device", "Factor", "Steady share", "Model"], rows)
    yield from (chart for _, chart in channel_charts(parts, members))


def _checks(design: Design) -> Iterator[Markup]:
    yield page.paragraphs(
        "Each value is worked out on the closed loop, without the optimiser. With adaptive shares it is the "
        "worst over the corners of their range, the nominal shares and points between them."
    )
    rows: list[list[Cell]] = [
        [
            page.badge(v.passed),
            "closed loop",
            v.variant,
            page.code(v.condition) + page.remark(v.description),
            ", ".join(map(number, v.values.values())),
            "",
        ]
        for v in design.simulated
    ]
    for subject, method, check in design.checks:
        bound = f"{'≥' if check.is_floor else '≤'} {number(check.bound)}"
        found = number(round(check.value, 12))
        rows.append(
            [page.badge(check.passed), subject, METHODS.get(method, method), check.what, found, bound]
        )
    yield page.table(["", "Subject", "Method", "Check", "Found", "Bound"], rows)


def _files(design: Design) -> Markup:
    rows = [
        *((f"fmus/{fmu.name}", f"{design.specification.package}.{fmu.stem}") for fmu in design.fmus),
        ("study.toml", "The closed loop, for gridloop run"),
        ("results/report.html", "That study's own report, with wiring and parameters"),
        *[
            ("scenarios.toml", "Dispatch, saturation and losses, for gridloop run"),
            ("scenario_results/report.html", "Its own report"),
        ]
        * bool(design.scenarios),
        ("design.json", "Factors, figures and checks"),
    ]
    return page.table(["File", "Holds"], [(page.link(name, name), what) for name, what in rows])
