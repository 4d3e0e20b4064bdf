"""Running an FMU by Model Exchange although it offers Co-Simulation, which the master would prefer."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lxml import etree

from gridloop import cosim
from gridloop.cosim.fmus.archive import entry_name, opened, read_entry

_DESCRIPTION = "modelDescription.xml"


@contextmanager
def by_model_exchange(system: cosim.System, name: str) -> Iterator[cosim.System]:
    """The system with one component's FMU replaced by a copy that does not mention Co-Simulation."""
    original = next(component for component in system.components if component.name == name)
    with tempfile.TemporaryDirectory(prefix="gridloop-") as folder:
        copy = Path(folder, original.fmu.name)
        with opened(original.fmu) as source, zipfile.ZipFile(copy, "w") as target:
            root = read_entry(source, _DESCRIPTION, str(original.fmu))
            etree.strip_elements(root, "CoSimulation")
            target.writestr(_DESCRIPTION, etree.tostring(root))
            for entry in source.infolist():
                if entry_name(entry) != _DESCRIPTION and not entry.is_dir():
                    with (
                        source.open(entry) as data,
                        target.open(entry_name(entry), "w", force_zip64=True) as new,
                    ):
                        shutil.copyfileobj(data, new)
        components = (replace(one, fmu=copy) if one is original else one for one in system.components)
        yield replace(system, components=tuple(components))
