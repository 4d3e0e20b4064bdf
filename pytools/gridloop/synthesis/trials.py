"""Designing one specification at many values, without repeating what the values leave alone.

A device is built once, and linearised once for each operating point. The generated blocks are compiled once
for each shape, and get their numbers as parameters.
"""

import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from gridloop import compiler
from gridloop.compiler.request import Request
from gridloop.documents.document import Table, table_of
from gridloop.errors import InputError
from gridloop.modelica_text.coefficients import PARAMETER, template
from gridloop.study import Study
from gridloop.study.components import Build, build
from gridloop.study.definition.case import Case
from gridloop.study.definition.overrides import overridden
from gridloop.study.results.record import Verdict
from gridloop.synthesis.checks.linear import choices
from gridloop.synthesis.checks.timing import by_channel
from gridloop.synthesis.files import study_texts
from gridloop.synthesis.matching.controller import Check
from gridloop.synthesis.members import design_members
from gridloop.synthesis.modelica.bench import bench_source
from gridloop.synthesis.modelica.package import package_files
from gridloop.synthesis.overrides import with_values
from gridloop.synthesis.plant import Plant, plant
from gridloop.synthesis.result import Design
from gridloop.synthesis.schema import Channel
from gridloop.synthesis.specification import BENCH, Specification

_ORIGIN = {"model", "source", "fmu"}
_OF_THE_CONTROLLER = {
    *("factor", "tau", "share", "capacity", "adaptive", "control"),
    *("min", "max", "rate", "margin", "bandwidth", "effort", "noise", "set_point_noise"),
}
_MOST_PLANTS = 500


class Trial(NamedTuple):
    """A design on the linear models, and the studies that close its loops: first that of the step.

    In the `cases` of each study every generated block is an FMU. `models` has their classes, by variant.
    """

    design: Design
    study: Study
    cases: list[list[Case]]
    models: dict[str, set[str | None]]

    def checks(self, variant: str) -> list[tuple[str, str, Check]]:
        """Those of the design's that are not about a controller which this variant lacks."""
        members, package = self.design.members, self.design.specification.package
        about = {(one.name, str(way.method)): {one: way} for one in members for way in one.matchings}
        for parts, own in by_channel(members).items():
            about |= {(f"channel {parts.channel}", name): chosen for name, chosen in choices(own).items()}
        others = {
            key
            for key, chosen in about.items()
            if any(
                f"{package}.{one.class_of(way)}" not in self.models[variant] for one, way in chosen.items()
            )
        }
        return [check for check in self.design.checks if check[:2] not in others]

    def verdicts(self, variant: str, verdicts: Iterable[Verdict]) -> list[Verdict]:
        """Those of the runs that have this variant's controllers."""
        return [one for one in verdicts if self.models.get(one.variant, set()) <= self.models[variant]]


@dataclass
class Trials:
    """`fmus` holds that of each block by its template, and of each device by its `_origin`."""

    spec: Specification
    fmus: dict[str, Path] = field(default_factory=dict)
    compiled: dict[str, Mapping[str, Any]] = field(default_factory=dict)
    plants: dict[str, Plant] = field(default_factory=dict)

    def design(self, values: Table) -> Design:
        """The design at these values. Its devices are FMUs, as far as they are built."""
        spec = with_values(self.spec, values)
        built = self._with_fmus(spec)
        return Design(built, design_members(built, partial(self._plant, spec)))

    def trial(self, design: Design) -> Trial:
        """Write the design's studies, and build any block of a new shape."""
        spec, members = design.specification, design.members
        sources = {
            f"{spec.package}.{name.removesuffix('.mo')}": text
            for name, text in package_files(spec, members).items()
        }
        sources[BENCH] = bench_source(spec, members)
        with tempfile.TemporaryDirectory(prefix="gridloop-") as name:
            folder = Path(name).resolve()
            studies = []
            for file, text in study_texts(design, folder).items():
                (folder / file).write_text(text, encoding="utf-8")
                studies.append(Study.load(folder / file))
            connected = {
                to for one in studies for case in one.cases.values() for to in case.definition.connections
            }
            close = partial(self._closed, spec, sources=sources, connected=connected, folder=folder)
            models = {
                variant: {part.model for part in case.definition.components.values()}
                for one in studies
                for variant, case in one.cases.items()
            }
            return Trial(design, studies[0], [[*map(close, one.cases.values())] for one in studies], models)

    def keep_devices(self, trial: Trial, others: Iterable[Specification]) -> dict[str, Build]:
        """From now on take each device's FMU for it, unless one of the `others` needs another. Gives all."""
        spec, case, others = trial.design.specification, trial.cases[0][0], list(others)
        builds = {
            name: build(case, name) for name in spec.definition.devices if name in case.definition.components
        }
        for name, made in builds.items():
            values = {repr(own): own for one in others if (own := one.definition.devices[name].parameters)}
            if all(_serves(made, own) for own in values.values()):
                self.fmus[_origin(spec, name)], self.compiled[name] = made.fmu, made.compiled
        return builds

    def _with_fmus(self, spec: Specification) -> Specification:
        """So that no Modelica is read again, and a cluster's worker needs none."""
        document = spec.document.copy()
        document["devices"] = document["devices"].copy()
        for name, device in spec.definition.devices.items():
            fmu, compiled = self.fmus.get(_origin(spec, name)), self.compiled.get(name, {})
            if fmu and all(device.parameters.get(key) == value for key, value in compiled.items()):
                table = document["devices"][name] = document["devices"][name].copy()
                for key in _ORIGIN:
                    table.pop(key, None)
                table.put("fmu", fmu, table.place)
                if compiled:
                    table["parameters"] = table["parameters"].copy()
                    for key in compiled:
                        del table["parameters"][key]
        if not any("model" in table for table in document["devices"].values()):
            document.pop("libraries", None)
        return Specification.of(spec.path, document, spec.overrides)

    def _plant(self, written: Specification, spec: Specification, name: str, channel: Channel) -> Plant:
        definition, device = written.definition, written.definition.devices[name]
        table = device.channels[channel]
        if table.input is None:
            return plant(spec, name, channel)
        key = repr(
            [
                (name, channel, table.factor == "fixed", "scale" in device.model_fields_set),
                device.model_dump(exclude={"p", "q"}),
                table.model_dump(exclude=_OF_THE_CONTROLLER),
                definition.channels[channel].model_dump(include={"nominal", "signal_unit", "power_unit"}),
                (definition.sample_period, definition.libraries),
                spec.signal_step(channel) if table.factor == "fixed" else None,
            ]
        )
        # A device with a dead band, which is then a notice, is taken at the size of the step.
        sized = f"{key} {spec.power_step(channel)}"
        if (found := self.plants.get(key) or self.plants.get(sized)) is None:
            found = plant(spec, name, channel)
            if len(self.plants) >= _MOST_PLANTS:
                self.plants.popitem()
            self.plants[sized if found.notices else key] = found
        return found

    def _closed(
        self, spec: Specification, case: Case, sources: Mapping[str, str], connected: set[str], folder: Path
    ) -> Case:
        """The case with an FMU for each generated block, and with no path that leads through `folder`."""
        values: dict[str, Any] = {}
        for name, component in case.definition.components.items():
            if device := spec.definition.devices.get(name):
                paths = device.model_dump(include={"source", "fmu"}, exclude_none=True)
                values |= {f"components.{name}.{key}": getattr(device, key) for key in paths}
                continue
            assert component.model
            own = {target.removeprefix(f"{name}.") for target in connected if target.startswith(f"{name}.")}
            made = template(sources[component.model], own)
            if made.source not in self.fmus:
                model = component.model.rpartition(".")[2]
                (file := folder / f"{model}.mo").write_text(made.source, encoding="utf-8")
                self.fmus[made.source] = compiler.build_fmu(Request(model, file))
            numbers: dict[str, Any] = {PARAMETER: made.values} if made.values else {}
            numbers |= {
                key: value
                for key, value in made.inputs.items()
                if key not in component.parameters and f"{name}.{key}" not in case.definition.inputs
            }
            values[f"components.{name}.fmu"] = self.fmus[made.source]
            values |= {f"components.{name}.parameters.{key}": value for key, value in numbers.items()}
        document = overridden(case.document, table_of(values, spec.place()))
        document.put("libraries", spec.definition.libraries, spec.place("libraries"))
        return Case.of(document, case.variant)


def _origin(spec: Specification, name: str) -> str:
    return repr([name, spec.definition.devices[name].model_dump(include=_ORIGIN), spec.definition.libraries])


def _serves(made: Build, parameters: Mapping[str, Any]) -> bool:
    """Whether the FMU takes, as it runs, all of these values that are not built into it."""
    with suppress(InputError):
        request = made.request
        return (
            not request
            or compiler.compiled_in(replace(request, parameters={}), parameters).keys()
            <= made.compiled.keys()
        )
    return False
