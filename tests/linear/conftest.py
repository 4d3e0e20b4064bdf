import zipfile
from pathlib import Path

import pytest
import tomlkit
from lxml import etree

import gridloop

RIG = Path(__file__).with_name("Rig.mo")


@pytest.fixture
def rig():
    return RIG


@pytest.fixture
def study(tmp_path):
    """study({"plant": "Lag"}, ["a.y b.u"], ...) writes a study of the rig's blocks, or of FMU files."""

    def write(components, links=(), step=0.01, **tables):
        def component(kind, parameters=None):
            origin = (
                {"fmu": str(kind)} if isinstance(kind, Path) else {"model": f"Rig.{kind}", "source": str(RIG)}
            )
            return origin | {"parameters": parameters or {}}

        def connection(source, target, delay=0):
            return {"from": source, "to": target, "delay": float(delay)}

        content = {
            "simulation": {"stop": 100.0, "step": step},
            "components": {
                k: component(*v) if isinstance(v, tuple) else component(v) for k, v in components.items()
            },
            "connections": [connection(*link.split()) for link in links],
            **tables,
        }
        (tmp_path / "study.toml").write_text(tomlkit.dumps(content), encoding="utf-8")
        return tmp_path / "study.toml"

    return write


@pytest.fixture
def fmu(tmp_path):
    """fmu("Lag", "derivatives") exports a block, and hides those features as another tool's FMU might."""

    def export(block, *hidden, fmi=2):
        whole = gridloop.export(f"Rig.{block}", tmp_path / f"{block}.fmu", source=RIG, fmi=fmi)
        if not hidden:
            return whole
        path = tmp_path / f"{block}_vendor.fmu"
        with zipfile.ZipFile(whole) as source, zipfile.ZipFile(path, "w") as target:
            for name in source.namelist():
                data = source.read(name)
                target.writestr(name, disguised(data, hidden) if name == "modelDescription.xml" else data)
        return path

    return export


def disguised(xml, hidden):
    root = etree.fromstring(xml)
    root.set("generationTool", "Another tool")
    etree.strip_elements(root, "VendorAnnotations")
    etree.strip_attributes(root, "canGetAndSetFMUstate", "canSerializeFMUstate")
    for feature, tag in (("stepping", "CoSimulation"), ("exchange", "ModelExchange")):
        if feature in hidden:
            etree.strip_elements(root, tag)
    if "derivatives" in hidden:
        etree.strip_attributes(root, "providesDirectionalDerivative")
    if "states" in hidden:
        etree.strip_elements(root, "Derivatives")
        etree.strip_attributes(root, "derivative")
    if "samples" in hidden:
        for variable in root.iterfind(".//ScalarVariable[@variability='discrete'][Real]"):
            variable.set("variability", "continuous")
    return etree.tostring(root)
