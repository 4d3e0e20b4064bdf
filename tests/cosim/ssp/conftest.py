"""Archives of the FMUs of part.c."""

import zipfile
from pathlib import Path

import pytest

from .descriptions import KILOWATTS, NAMESPACES


@pytest.fixture
def archive(tmp_path, part_fmu):
    def make(top, experiment='<DefaultExperiment stopTime="2"/>', **files):
        path = tmp_path / "réseau + PV.ssp"
        with zipfile.ZipFile(path, "w") as out:
            text = f'<SystemStructureDescription {NAMESPACES} name="x">\n{top}{experiment}'
            out.writestr("SystemStructure.ssd", f"{text}</SystemStructureDescription>")
            out.write(part_fmu(**KILOWATTS), "resources/the part.fmu")
            out.write(part_fmu(units={"u": "W"}), "watts.fmu")
            for name, content in files.items():
                out.writestr(name, content.read_bytes() if isinstance(content, Path) else content)
        return path

    return make


@pytest.fixture
def edited(tmp_path, part_fmu):
    """Makes an FMU with these (old, new) replacements in its description, and with more `files`."""

    def make(*changes, files=(), **options):
        path = tmp_path / f"edited {len(list(tmp_path.iterdir()))}.fmu"
        with zipfile.ZipFile(part_fmu(**options)) as given, zipfile.ZipFile(path, "w") as out:
            for name in given.namelist():
                content = given.read(name)
                for old, new in changes if name.endswith(".xml") else ():
                    assert old.encode() in content
                    content = content.replace(old.encode(), new.encode())
                out.writestr(name, content)
            for name, content in files:
                out.writestr(name, content)
        return path

    return make
