"""An FMU for a component that needs no code of its own. It travels and is read as any FMU."""

import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from lxml import etree

from gridloop.cosim.fmus.description import Variable
from gridloop.native.cache import cached


def generated_fmu(
    name: str,
    tool: str,
    variables: Sequence[Variable],
    *,
    flags: Iterable[str] = (),
    files: Mapping[str, bytes] | None = None,
    description: str = "",
    identifier: str = "generated",
    guid: str = "",
) -> Path:
    """FMI 2 Co-Simulation with these real variables and true `flags`, and `files` by their path in it."""
    add = etree.SubElement
    root = etree.Element("fmiModelDescription", fmiVersion="2.0", modelName=name, guid=guid)
    root.attrib.update({"description": description, "generationTool": tool})
    add(root, "CoSimulation", dict.fromkeys(flags, "true"), modelIdentifier=identifier)
    listed, structure = add(root, "ModelVariables"), add(root, "ModelStructure")
    outputs, initial = add(structure, "Outputs"), add(structure, "InitialUnknowns")
    indices = {variable.name: index for index, variable in enumerate(variables, 1)}
    for variable in variables:
        kinds = {key: getattr(variable, key) for key in ("name", "causality", "variability", "description")}
        real = add(add(listed, "ScalarVariable", kinds, valueReference=str(variable.reference)), "Real")
        real.attrib.update({"unit": variable.unit} if variable.unit else {})
        real.attrib.update({} if variable.start is None else {"start": str(variable.start)})
        if variable.causality == "output":
            reads = variable.dependencies
            for parent, names in ((outputs, reads), (initial, variable.initial_dependencies or reads)):
                unknown = add(parent, "Unknown", index=str(indices[variable.name]))
                if names is not None:
                    unknown.set("dependencies", " ".join(map(str, sorted(map(indices.__getitem__, names)))))
    entries = {"modelDescription.xml": bytes(etree.tostring(root, encoding="UTF-8")), **(files or {})}

    def write(folder: Path) -> None:
        with zipfile.ZipFile(folder / "model.fmu", "w") as archive:
            for path, content in entries.items():
                archive.writestr(zipfile.ZipInfo(path), content, zipfile.ZIP_DEFLATED)

    key: list[str | bytes] = [*entries, *entries.values()]
    return cached("generated", key, write) / "model.fmu"
