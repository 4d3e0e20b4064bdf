"""The studies that close a design's loops on the devices' own models."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit

from gridloop.synthesis.checks.linear import choices
from gridloop.synthesis.checks.scenarios import scenarios
from gridloop.synthesis.checks.step import Entry, response_of, step_metrics, step_plots
from gridloop.synthesis.checks.timing import by_channel, rounded, timing
from gridloop.synthesis.matching.controller import METHODS, Matching
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.bench import step_input
from gridloop.synthesis.participation import Participation
from gridloop.synthesis.schema import SIGNALS
from gridloop.synthesis.specification import BENCH, Specification

SHIFTED = "shifted_shares"


def study_text(spec: Specification, members: Sequence[Member], folder: Path) -> str:
    """The study file, for a place in `folder` beside the bench and the package."""
    channels, times, variants = by_channel(members), timing(members), _variants(spec, members)
    judged = [name for n, name in enumerate(variants) if n == 0 or name == SHIFTED]
    metrics: dict[str, Entry] = {}
    for parts, own in channels.items():
        metrics |= step_metrics(own, times, f"_{parts.channel}" * (parts is not members[0].parts), judged)
    study = _rig(spec, members, folder, times.stop)
    for parts in channels:
        study["inputs"][f"bench.{step_input(parts)}"] = {
            "steps": [[0, 0.0], [times.event, parts.signal_step]]
        }
    plots = [plot for own in channels.values() for plot in step_plots(own, times)]
    return _text(study | {"variants": variants, "metrics": metrics, "plots": plots})


def scenarios_text(spec: Specification, members: Sequence[Member], folder: Path) -> str:
    """The study of dispatch, saturation and losses on the same FMUs; empty if every channel is forming."""
    runs, plots = scenarios(members)
    if not runs:
        return ""
    study = _rig(spec, members, folder, max(run.stop for run in runs))
    study["title"] += ": dispatch, saturation and losses"
    study["simulation"]["record"] = [response_of(parts)[0] for parts in by_channel(members)]
    study["inputs"] |= {f"bench.{step_input(parts)}": {"value": 0.0} for parts in by_channel(members)}
    variants = {
        run.name: {"description": run.description, "simulation.stop": run.stop}
        | _models(spec, run.chosen)
        | {target: {"steps": steps} for target, steps in run.steps.items()}
        | {f"metrics.{name}": metric for name, metric in run.metrics.items()}
        for run in runs
    }
    return _text(study | {"variants": variants, "plots": plots})


def _rig(spec: Specification, members: Sequence[Member], folder: Path, stop: float) -> Entry:
    definition, links = spec.definition, [link for member in members for link in _connections(member)]
    return {
        "format": 1,
        "title": spec.title,
        "description": definition.description,
        "source": definition.source,
        "assumptions": definition.assumptions,
        "libraries": [_relative(path, folder) for path in definition.libraries],
        "connections": links,
        "simulation": {"stop": stop, "step": definition.sample_period},
        "components": dict(_components(spec, members, folder)),
        "inputs": _held_inputs(spec, {link["to"] for link in links}),
    }


def _text(study: Entry) -> str:
    document = tomlkit.document()
    document.add(
        tomlkit.comment("Written by gridloop design, which replaces it. Extend it in a file of your own.")
    )
    for key, value in study.items():
        if key == "connections":
            rows = tomlkit.array()
            rows.extend(map(_inline, value))
            document[key] = rows.multiline(True)
        elif key == "inputs":
            document[key] = _rows(value)
        elif value:
            is_named = key in ("variants", "metrics")
            document[key] = {name: _rows(entry) for name, entry in value.items()} if is_named else value
    return tomlkit.dumps(document)


def _rows(entry: Entry) -> Entry:
    """With each table in it on one line."""
    return {key: _inline(value) if isinstance(value, dict) else value for key, value in entry.items()}


def _inline(entry: Entry) -> Any:
    table = tomlkit.inline_table()
    table.update(entry)
    return table


def _relative(path: Path, folder: Path) -> str:
    with suppress(ValueError):  # another drive
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    return path.as_posix()


def _components(spec: Specification, members: Sequence[Member], folder: Path) -> Iterator[tuple[str, Entry]]:
    yield "bench", {"model": BENCH, "source": f"{BENCH}.mo"}
    for name, device in spec.definition.devices.items():
        paths = {key: _relative(path, folder) for key in ("source", "fmu") if (path := getattr(device, key))}
        entry = {"model": device.model, **paths, "parameters": device.parameters}
        if device.model or device.fmu:
            yield name, {key: value for key, value in entry.items() if value}
    for member in members:
        if member.matchings:
            yield member.name, {"model": _model(spec, member, member.matchings[0]), "source": spec.package}


def _held_inputs(spec: Specification, connected: set[str]) -> dict[str, Entry]:
    """The devices' inputs that stay at the operating point."""
    return {
        target: {"value": value}
        for name, device in spec.definition.devices.items()
        for key, value in device.inputs.items()
        if (target := f"{name}.{key}") not in connected
    }


def _model(spec: Specification, member: Member, matching: Matching) -> str:
    return f"{spec.package}.{member.class_of(matching)}"


def _models(spec: Specification, chosen: Mapping[Member, Matching]) -> Entry:
    """A variant's keys for the controllers that are not the first."""
    return {
        f"components.{member.name}.model": _model(spec, member, one)
        for member, one in chosen.items()
        if one is not member.matchings[0]
    }


def _connections(member: Member) -> Iterator[Entry]:
    name, table, y = member.device, member.table, member.given
    source = f"bench.{name}_p" if member.is_forming else f"bench.{SIGNALS[member.channel]}"
    output = f"bench.{name}_{y}" if table.input is None else f"{name}.{table.output}"
    delay = {"delay": table.delay} if table.delay else {}
    if table.input is not None:
        yield {"from": output, "to": f"bench.{name}_{y}"}
    if not member.matchings:
        if table.input is not None:
            offset = member.plant.set_point - (0.0 if member.is_forming else member.parts.table.nominal)
            link = {"from": source, "to": f"{name}.{table.input}", "convert_units": False}
            yield link | ({"offset": offset} if offset else {}) | delay
        return
    yield {"from": source, "to": f"{member.name}.{member.taken}"} | (
        {"convert_units": False} if member.is_forming else {}
    )
    target = f"bench.{name}_{y}_set" if table.input is None else f"{name}.{table.input}"
    yield {"from": f"{member.name}.{y}_set", "to": target} | delay
    if member.has_feedback:
        yield {"from": output, "to": f"{member.name}.{y}"}
        for n, variable in enumerate(table.measured, 1):
            yield {"from": f"{name}.{variable}", "to": f"{member.name}.y{n}"}


def _methods(spec: Specification, members: Sequence[Member]) -> dict[str, Entry]:
    """A variant for each method, if several are compared."""
    variants = {}
    for name, chosen in choices(members).items():
        compared = {member: one for member, one in chosen.items() if member.matchings[1:]}
        if compared:
            words = ", ".join(f"{member.name}: {METHODS[one.method]}" for member, one in compared.items())
            variants[name] = {"description": words} | _models(spec, compared)
    return variants


def _variants(spec: Specification, members: Sequence[Member]) -> dict[str, Entry]:
    """One for each further method, and one with other shares if any adapt."""
    variants = _methods(spec, members)
    shifted = {
        f"{member.name}.mu_{name}": rounded(value)
        for member in members
        for name, value in _shifted(member.parts).items()
        if name in member.shares and member.matchings
    }
    if shifted:
        words = "One adaptive share hands half of what it can to another"
        return (variants or {"nominal_shares": {}}) | {SHIFTED: {"description": words, **shifted}}
    return variants


def _shifted(parts: Participation) -> dict[str, float]:
    if len(parts.adaptive) < 2:
        return {}
    (rising, first), (falling, second), *_ = parts.adaptive.items()
    amount = min(first.highest - first.nominal, second.nominal - second.lowest) / 2
    return {rising: first.nominal + amount, falling: second.nominal - amount} if amount else {}
