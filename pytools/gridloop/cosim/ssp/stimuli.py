"""SSP cannot hold inputs that change over time, so they travel as one more FMU."""

import zipfile
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from gridloop.cosim.trace import Array
from gridloop.native.cache import cached, digest
from gridloop.native.toolchain import Platform, cc, fmi_headers, toolchain_version

IDENTIFIER = "stimuli"
_SOURCE = Path(__file__).with_name("stimuli.c")
_HEADER = _SOURCE.parents[1] / "fmus" / "plain_fmi2.h"


@dataclass(frozen=True, eq=False)
class Stimulus:
    """An output of FMI 2's `type` that follows a table."""

    name: str
    type: str
    time: Array
    values: Array
    interpolate: bool


def stimuli_fmu(stimuli: Sequence[Stimulus], step: float, platforms: Collection[Platform]) -> Path:
    """An FMU with these outputs, for communication steps of about `step`."""
    tables = _tables(stimuli, step)
    description = _description(stimuli, digest([tables]))

    def build(folder: Path) -> None:
        (folder / "tables.h").write_text(tables, encoding="utf-8")
        with zipfile.ZipFile(folder / "stimuli.fmu", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("modelDescription.xml", description)
            for target in platforms:
                name = IDENTIFIER + target.suffix
                flags = ["-std=c2x", "-O1", "-ffp-contract=off", "-shared", "-fPIC", "-s", "-I", "."]
                cc([*flags, "-I", fmi_headers(), _SOURCE, "-o", name], target, folder)
                archive.write(folder / name, f"binaries/{target.fmi2_folder}/{name}")

    names = sorted(target.name for target in platforms)
    key: list[str | bytes] = [toolchain_version(), _SOURCE.read_bytes(), tables, description, *names]
    return cached("stimuli", [*key, _HEADER.read_bytes()], build) / "stimuli.fmu"


def _tables(stimuli: Sequence[Stimulus], step: float) -> str:
    lines = [f"#define SLACK {1e-7 * step!r}"]
    for n, stimulus in enumerate(stimuli):
        for name, column in (("time", stimulus.time), ("values", stimulus.values)):
            lines.append(f"static const double {name}{n}[] = {{{','.join(map(repr, column.tolist()))}}};")
    rows = (f"{{time{n}, values{n}, {len(s.time)}, {int(s.interpolate)}}}" for n, s in enumerate(stimuli))
    return "\n".join([*lines, f"static const Table tables[] = {{{', '.join(rows)}}};\n"])


def _description(stimuli: Sequence[Stimulus], guid: str) -> bytes:
    add = etree.SubElement
    root = etree.Element("fmiModelDescription", fmiVersion="2.0", modelName="Stimuli", guid=guid)
    root.attrib.update({"description": "The inputs of a study", "generationTool": "gridloop"})
    able = dict.fromkeys(("canHandleVariableCommunicationStepSize", "canGetAndSetFMUstate"), "true")
    add(root, "CoSimulation", able, modelIdentifier=IDENTIFIER)
    variables, structure = add(root, "ModelVariables"), add(root, "ModelStructure")
    unknowns = add(structure, "Outputs"), add(structure, "InitialUnknowns")
    for n, stimulus in enumerate(stimuli):
        variable = add(
            variables, "ScalarVariable", name=stimulus.name, valueReference=str(n), causality="output"
        )
        variable.set("variability", "continuous" if stimulus.interpolate else "discrete")
        add(variable, stimulus.type)
        for parent in unknowns:
            add(parent, "Unknown", index=str(n + 1), dependencies="")
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))
