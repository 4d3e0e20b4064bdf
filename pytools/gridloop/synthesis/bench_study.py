"""The study that closes a design's loops on the devices' own models."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit

from gridloop.synthesis.matching.controller import METHODS, Matching
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.bench import step_input
from gridloop.synthesis.modelica.controller import NOUNS
from gridloop.synthesis.participation import Participation
from gridloop.synthesis.schema import SIGNALS
from gridloop.synthesis.specification import BENCH, Specification

MAX_SAMPLES = 1_000_000
SHIFTED = "shifted_shares"

Entry = dict[str, Any]


def study_text(spec: Specification, members: Sequence[Member], folder: Path) -> str:
    """The study file, for a place in `folder` beside the bench and the package."""
    definition, period = spec.definition, spec.definition.sample_period
    channels = {
        parts: [one for one in members if one.parts is parts] for parts in {m.parts: 0 for m in members}
    }
    spans = {parts: _whole_samples(_duration(parts, own), period) for parts, own in channels.items()}
    lead = max(max(spans.values()) / 20, *map(_run_in, members))
    event = _whole_samples(lead, period)
    variants = _variants(spec, members)
    judged = [name for n, name in enumerate(variants) if n == 0 or name == SHIFTED]
    metrics: dict[str, Entry] = {}
    for parts, own in channels.items():
        name = "matching_error" if parts is members[0].parts else f"matching_error_{parts.channel}"
        metrics |= dict(_metrics(name, own, [event, _rounded(event + spans[parts])], judged))
    links = [link for member in members for link in _connections(member)]
    steps = {
        f"bench.{step_input(parts)}": {"steps": [[0, 0.0], [event, parts.signal_step]]} for parts in channels
    }
    study: Entry = {
        "format": 1,
        "title": spec.title,
        "description": definition.description,
        "source": definition.source,
        "assumptions": definition.assumptions,
        "libraries": [_relative(path, folder) for path in definition.libraries],
        "connections": links,
        "simulation": {"stop": _rounded(event + max(spans.values())), "step": period},
        "components": dict(_components(spec, members, folder)),
        "inputs": steps | _held_inputs(spec, {link["to"] for link in links}),
        "variants": variants,
        "metrics": metrics,
        "plots": [plot for own in channels.values() for plot in _plots(own)],
    }
    document = tomlkit.document()
    document.add(
        tomlkit.comment("Written by gridloop design, which replaces it. Extend it in a file of your own.")
    )
    for key, value in study.items():
        if key == "connections":
            rows = tomlkit.array()
            rows.extend(map(_inline, value))
            document[key] = rows.multiline(True)
        elif value:
            document[key] = (
                {name: _inline(entry) for name, entry in value.items()} if key == "inputs" else value
            )
    return tomlkit.dumps(document)


def _inline(entry: Entry) -> Any:
    table = tomlkit.inline_table()
    table.update(entry)
    return table


def _rounded(value: float) -> float:
    return float(f"{value:.12g}")


def _whole_samples(seconds: float, period: float) -> float:
    return _rounded(period * min(max(1, round(float(f"{seconds:.2g}") / period)), MAX_SAMPLES))


def _duration(parts: Participation, members: Sequence[Member]) -> float:
    own = [matching.problem.duration for member in members for matching in member.matchings]
    fixed = [member.plant.sampled.settling() for member in members if not member.matchings]
    own += [factor.at(parts.nominal).realised().settling() for factor in parts.factors.values()]
    return max(parts.wanted.realised().settling(), 256 * members[0].plant.sampled.period, *own, *fixed)


def _run_in(member: Member) -> float:
    """The time that a device which starts away from its operating point needs to get there, under control."""
    if not member.plant.settling:
        return 0.0
    loops = (one.problem.sensitivity(one.law, one.problem.nominal) for one in member.matchings)
    return 2 * max([member.plant.settling, *(loop.settling() for loop in loops)])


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


def _connections(member: Member) -> Iterator[Entry]:
    name, table, y = member.device, member.table, member.given
    source = f"bench.{name}_p" if member.is_forming else f"bench.{SIGNALS[member.channel]}"
    output = f"bench.{name}_{y}" if table.input is None else f"{name}.{table.output}"
    if table.input is not None:
        yield {"from": output, "to": f"bench.{name}_{y}"}
    if not member.matchings:
        if table.input is not None:
            offset = member.plant.set_point - (0.0 if member.is_forming else member.parts.table.nominal)
            link = {"from": source, "to": f"{name}.{table.input}", "convert_units": False}
            yield link | ({"offset": offset} if offset else {})
        return
    yield {"from": source, "to": f"{member.name}.{member.taken}"} | (
        {"convert_units": False} if member.is_forming else {}
    )
    target = f"bench.{name}_{y}_set" if table.input is None else f"{name}.{table.input}"
    yield {"from": f"{member.name}.{y}_set", "to": target} | ({"delay": table.delay} if table.delay else {})
    if member.has_feedback:
        yield {"from": output, "to": f"{member.name}.{y}"}
        for n, variable in enumerate(table.measured, 1):
            yield {"from": f"{name}.{variable}", "to": f"{member.name}.y{n}"}


def _variants(spec: Specification, members: Sequence[Member]) -> dict[str, Entry]:
    """One for each further method, and one with other shares if any adapt."""
    compared, variants = [member for member in members if len(member.matchings) > 1], dict[str, Entry]()
    for n in range(max((len(member.matchings) for member in compared), default=0)):
        chosen = {member: member.matchings[min(n, len(member.matchings) - 1)] for member in compared}
        name = "_".join(dict.fromkeys(matching.method for matching in chosen.values()))
        words = ", ".join(f"{one.name}: {METHODS[matching.method]}" for one, matching in chosen.items())
        models = {f"components.{one.name}.model": _model(spec, one, chosen[one]) for one in chosen if n}
        variants[f"{name}_{n + 1}" if name in variants else name] = {"description": words, **models}
    shifted = {
        f"{member.name}.mu_{name}": _rounded(value)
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


def _metrics(
    name: str, members: Sequence[Member], window: list[float], judged: Sequence[str]
) -> Iterator[tuple[str, Entry]]:
    parts, period = members[0].parts, members[0].plant.sampled.period
    y = "f" if parts.forming else parts.channel
    response = parts.wanted.realised().sampled(period).step(window[1] - window[0])[1]
    base = float(f"{abs(response * parts.signal_step).max():.6g}")

    def expect(bound: float) -> Entry:
        return {"expect": _inline({variant: {"max": bound} for variant in judged} or {"max": bound})}

    def error(kind: str, signal: str, reference: str, description: str) -> Entry:
        entry = {"kind": kind, "signal": signal, "reference": reference, "window": window, "base": base}
        return {"description": description, **entry}

    whole = f"bench.d{y}", f"bench.d{y}_{'shared' if parts.table.roll_off else 'desired'}"
    included = ", roll-off included" * bool(parts.table.roll_off)
    words = f"{NOUNS[y]} less the desired{included}, over its largest change"
    yield name, error("rms_error", *whole, f"RMS of the {words}") | expect(parts.table.tolerance)
    yield name.replace("matching", "largest"), error("largest_deviation", *whole, f"Peak of the {words}")
    if parts.table.roll_off:
        words = "As the matching error, but the roll-off counts as an error too"
        yield name.replace("matching", "overall"), error("rms_error", whole[0], f"bench.d{y}_desired", words)
    for member in members:
        if member.matchings and member.given == y:
            own = f"bench.{member.device}_d{y}", f"{member.name}.d{y}_desired"
            yield (
                f"{member.name}_error",
                error("rms_error", *own, f"RMS of {member.device} less its own part"),
            )
        for n, (variable, room) in enumerate(member.table.limits.items(), 1):
            level = member.plant.levels[len(member.table.measured) + n]
            entry = {
                "kind": "largest_deviation",
                "signal": f"`{member.device}.{variable}`",
                "reference": level,
            }
            words = f"Farthest that {variable} gets from the operating point"
            yield f"{member.name}_swing_{n}", {"description": words, **entry, "window": window} | expect(room)


def _plots(members: Sequence[Member]) -> Iterator[Entry]:
    parts, controlled = members[0].parts, [member for member in members if member.matchings]
    y, noun = "f" if parts.forming else parts.channel, NOUNS[parts.channel]
    yield {
        "title": f"The whole plant's {NOUNS[y]}",
        "signals": [f"bench.d{y}"],
        "desired": [f"bench.d{y}_desired"],
    }
    yield {
        "title": f"Its error{' from the desired response with the roll-off' * bool(parts.table.roll_off)}",
        "signals": [f"bench.d{y} - bench.d{y}_{'shared' if parts.table.roll_off else 'desired'}"],
    }
    if parts.forming or len(controlled) < len(members):
        yield {
            "title": f"Each device's {noun}",
            "signals": [f"bench.{member.device}_d{parts.channel}" for member in members],
            "labels": [member.device for member in members],
            "panels": "variants",
        }
    if controlled:
        labels = {"labels": [member.device for member in controlled], "panels": "signals"}
        yield {
            "title": f"Each controlled device against its own part ({noun})",
            "signals": [f"bench.{member.device}_d{member.given}" for member in controlled],
            "desired": [f"{member.name}.d{member.given}_desired" for member in controlled],
            **labels,
        }
        yield {
            "title": f"Set points ({noun})",
            "signals": [f"{member.name}.{member.given}_set" for member in controlled],
            **labels,
        }
