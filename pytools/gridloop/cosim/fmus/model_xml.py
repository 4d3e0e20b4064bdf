"""Reading modelDescription.xml of FMI 2 and FMI 3.

FMPy's reader takes longer to import than most studies take to run, and drops the annotations needed here.
This one is lenient where vendors' FMUs commonly break the schema.
"""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from os import PathLike
from pathlib import Path
from zipfile import ZipFile

from gridloop.cosim.fmus.archive import Element, Stamp, entry_name, opened, read_entry, stamp
from gridloop.cosim.fmus.description import Description, DisplayUnit
from gridloop.cosim.fmus.variables_xml import is_true, read_variables
from gridloop.cosim.system import Interface
from gridloop.errors import InputError
from gridloop.units import BASE_UNITS, BaseUnit

_FMI3_FLAGS = {
    "canGetAndSetFMUstate": "canGetAndSetFMUState",
    "canSerializeFMUstate": "canSerializeFMUState",
    "providesDirectionalDerivative": "providesDirectionalDerivatives",
}
_INTERFACES = {"co-simulation": "CoSimulation", "model-exchange": "ModelExchange"}
_KINDS = (*_INTERFACES.values(), "ScheduledExecution")
# gridloop puts this file into the FMUs with state events that it has omc build.
_USE_MODEL_EXCHANGE = "extra/org.gridloop/use-model-exchange.txt"
_NAMES_A_VARIABLE = "name() = 'variableName' or contains(name(), 'StreamVariableName')"


def describe(fmu: str | PathLike[str], interface: Interface | None = None) -> Description:
    """What the FMU holds. None of its code runs, and an unchanged file is read only once."""
    description = _describe(stamp(Path(fmu)), interface)
    if interface and description.interfaces[0] != _INTERFACES[interface]:
        (other,) = _INTERFACES.keys() - {interface}
        raise InputError(f'{fmu}: does not offer the interface "{interface}", only "{other}".')
    return description


@lru_cache(maxsize=256)
def _describe(file: Stamp, chosen: Interface | None) -> Description:
    path = file[0]
    place = f"{path}: modelDescription.xml"
    with opened(path) as archive:
        root = read_entry(archive, "modelDescription.xml", place)
        files = [entry_name(entry) for entry in archive.infolist()]
        solver, terminals = _solver_flag(archive, files), _terminals(archive)
    if root is None:
        raise InputError(f"{path}: not an FMU: it has no modelDescription.xml at its top.")
    if [child.tag for child in root if child.tag in _KINDS] == ["ScheduledExecution"]:
        raise InputError(
            f"{path}: offers only ScheduledExecution, which gridloop does not run. Export it again for "
            "Co-Simulation or Model Exchange."
        )
    version = root.get("fmiVersion", "")
    if not version.startswith(("2.", "3.")):
        raise InputError(f'{path}: its FMI version is "{version}"; export it again as FMI 2 or FMI 3.')
    try:
        description = _description(root, int(version[0]), files, chosen)
    except KeyError as error:
        raise InputError(f"{place} is not valid: {error} is missing.") from error
    except ValueError as error:
        raise InputError(f"{place} is not valid: {error}") from error
    return replace(
        description, caution=_caution(description, version, solver == "euler"), terminals=terminals
    )


def _description(root: Element, fmi: int, files: list[str], chosen: Interface | None) -> Description:
    interfaces = [name for name in _INTERFACES.values() if root.find(name) is not None]
    if not interfaces:
        raise ValueError("it offers neither Co-Simulation nor Model Exchange.")
    variables, names, derivatives = read_variables(root, fmi)
    # Without states, omc 1.25's doStep fails at the first event inside a step.
    is_stateless = not derivatives and root.get("generationTool", "").startswith("OpenModelica")
    if chosen == "model-exchange" or (not chosen and (is_stateless or _USE_MODEL_EXCHANGE in files)):
        interfaces.reverse()
    if not derivatives and interfaces[0] == "ModelExchange":
        # Reading any output sets off a sample that is due, so all inputs must have arrived by then.
        variables = {name: replace(variable, dependencies=None) for name, variable in variables.items()}
    interface = root.find(interfaces[0])
    identifier = interface.attrib["modelIdentifier"]
    if not identifier or set(identifier) & set("/\\:"):
        raise ValueError(f'"{identifier}" is not a model identifier.')
    indicators = [names[int(e.attrib["valueReference"])] for e in root.iterfind("*/EventIndicator")]
    binaries = [name.split("/") for name in files if name.startswith("binaries/")]
    flags = {_FMI3_FLAGS.get(flag, flag) for flag, value in interface.items() if is_true(value)}
    if fmi == 2 and interfaces[0] == "ModelExchange" and "completedIntegratorStepNotNeeded" not in flags:
        flags.add("needsCompletedIntegratorStep")
    return Description(
        fmi=fmi,
        name=root.get("modelName", identifier),
        description=root.get("description", ""),
        tool=root.get("generationTool", ""),
        token=root.get("guid" if fmi == 2 else "instantiationToken", ""),
        interfaces=tuple(interfaces),
        identifier=identifier,
        capabilities=frozenset(flags),
        platforms=tuple(sorted({parts[1] for parts in binaries if len(parts) > 2 and parts[-1]})),
        has_sources=any(name.startswith("sources/") and name.endswith(".c") for name in files),
        variables=variables,
        derivatives=derivatives,
        event_indicators=int(root.get("numberOfEventIndicators", len(indicators))),
        units=read_units(root.iterfind("UnitDefinitions/Unit")),
        experiment={
            key: float(value)
            for experiment in root.iterfind("DefaultExperiment")
            for key, value in experiment.items()
        },
        log_categories=tuple(category.get("name", "") for category in root.iterfind("LogCategories/*")),
        internal_step=float(interface.get("fixedInternalStepSize", 0)) or None,
        indicators=tuple(indicators),
        display_units={
            unit.get("name"): _display_units(unit) for unit in root.iterfind("UnitDefinitions/Unit")
        },
    )


def _caution(description: Description, version: str, steps_by_euler: bool) -> str:
    sentences = []
    faults = []
    if description.is_from_omc and description.interfaces[0] == "CoSimulation":
        if description.derivatives and steps_by_euler:
            faults.append("takes one step of forward Euler for each communication step")
        if description.event_indicators:
            faults.append("acts on an event only at the end of the step")
    if faults:
        export = "" if len(description.interfaces) > 1 else "export the FMU with Model Exchange too, and "
        sentences.append(
            f"OpenModelica's Co-Simulation {' and '.join(faults)}. For an accurate result, {export}give the "
            'component interface = "model-exchange".'
        )
    if "alpha" in version or "beta" in version:
        sentences.append(
            f'Its fmiVersion "{version}" is a draft, and it is called as the released standard says. '
            "Export it again with a newer tool."
        )
    return " ".join(sentences)


def _solver_flag(archive: ZipFile, files: list[str]) -> str:
    """The solver of an omc FMU's Co-Simulation. omc writes this file with a stray comma, so it is no JSON."""
    for entry, name in zip(archive.infolist(), files, strict=True):
        if name.startswith("resources/") and name.endswith("_flags.json"):
            with archive.open(entry) as flags:
                if found := re.search(rb'"s"\s*:\s*"(\w+)"', flags.read(1 << 16)):
                    return found[1].decode()
    return "euler"


def _terminals(archive: ZipFile) -> dict[str, tuple[str, ...]]:
    """They serve only messages, so a damaged file does not keep the FMU from running."""
    with suppress(InputError):
        if (root := read_entry(archive, "terminalsAndIcons/terminalsAndIcons.xml", "")) is not None:
            return {
                terminal.get("name", ""): tuple(
                    terminal.xpath(f".//*/@*[{_NAMES_A_VARIABLE}]", smart_strings=False)
                )
                for terminal in root.iterfind("Terminals/Terminal")
            }
    return {}


def _display_units(unit: Element) -> dict[str, DisplayUnit]:
    return {
        shown.get("name", ""): DisplayUnit(
            float(shown.get("factor", 1)), float(shown.get("offset", 0)), is_true(shown.get("inverse", ""))
        )
        for shown in unit.iterfind("DisplayUnit")
    }


def read_units(units: Element) -> dict[str, BaseUnit]:
    """The definitions in `Unit` elements, which FMI and SSP write alike."""
    return {
        unit.attrib["name"]: BaseUnit(
            tuple(int(base.get(name, 0)) for name in BASE_UNITS),
            float(base.get("factor", 1)),
            float(base.get("offset", 0)),
        )
        for unit in units
        for base in unit.iterfind("{*}BaseUnit")
    }
