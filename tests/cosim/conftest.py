"""FMUs of part.c, described in whichever way a test needs."""

import zipfile
from functools import cache
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np
import pytest

from gridloop.cosim import Component, Connection, Input, System
from gridloop.native.cache import cached
from gridloop.native.toolchain import cc, fmi_headers, host_platform

SOURCE = Path(__file__).with_name("part.c")
REALS = [
    ("u", "input", 0),
    ("v", "input", 0),
    *((name, "output", None) for name in ("y", "x", "clock", "steps")),
    ("gain", "parameter", 1),
    *((name, "parameter", 0) for name in ("square", "offset", "leak", "x0")),
    ("ceiling", "parameter", 1e30),
    *((name, "parameter", 0) for name in ("fault", "fault_time", "manner")),
    ("stubborn", "parameter", 1),
    ("derived", "calculatedParameter", None),
    *((name, "local", None) for name in ("der(x)", "instances", "resource")),
]
ECHOES = {
    2: ["Integer", "Boolean", "String"],
    3: [
        "Float32",
        *(f"{sign}Int{bits}" for bits in (8, 16, 32, 64) for sign in ("", "U")),
        *("Boolean", "String", "Binary"),
    ],
}


@cache
def binary():
    host = host_platform()
    flags = ["-O1", "-shared", "-fPIC", "-w", "-fno-sanitize=undefined", "-I", fmi_headers()]
    folder = cached(
        "tests", [SOURCE.read_bytes()], lambda to: cc([*flags, SOURCE, "-o", "part.bin"], host, to)
    )
    return (folder / "part.bin").read_bytes()


def variables(fmi, units, echoes):
    """Rows of name, reference, type, causality, start, attributes of the type, and children."""
    real = "Real" if fmi == 2 else "Float64"
    for reference, (name, causality, start) in enumerate(REALS):
        extra = {"leak": 'min="0"', "der(x)": f'derivative="{4 if fmi == 2 else 3}"'}.get(name, "")
        extra += f" unit={quoteattr(units[name])}" if name in units else ""
        yield name, reference, real, causality, start, extra, ""
    if not echoes:
        return
    for position, kind in enumerate(ECHOES[fmi]):
        start = {"Boolean": "false", "String": "", "Binary": ""}.get(kind, 0)
        yield f"{kind}_in", 100 + 2 * position, kind, "input", start, "", ""
        yield f"{kind}_out", 101 + 2 * position, kind, "output", None, "", ""
    yield "mode", 52, "Enumeration", "parameter", 0, 'declaredType="Mode"', ""
    if fmi == 3:
        size = '<Dimension valueReference="40"/>'
        yield "size", 40, "UInt64", "structuralParameter", 3, "", ""
        yield "vector_in", 30, real, "input", 0, "", size
        yield "vector_out", 31, real, "output", None, "", size
        yield "weights", 32, real, "parameter", 1, "", size


def model_description(fmi, interface, declared, units, flags, required, unused, echoes):
    rows = list(variables(fmi, units, echoes))
    number = {row[0]: position + 1 if fmi == 2 else row[1] for position, row in enumerate(rows)}
    lines, outputs = [], []
    for name, reference, kind, causality, start, extra, children in rows:
        real = kind in ("Real", "Float64", "Float32")
        variability = "fixed" if "arameter" in causality else "continuous" if real else "discrete"
        variability = "discrete" if name == "steps" and declared else variability
        head = (
            f'name="{name}" valueReference="{reference}" causality="{causality}" variability="{variability}"'
        )
        if fmi == 3 and kind in ("String", "Binary") and start is not None:
            children = f'<Start value="{start}"/>'
        elif start is not None:
            extra += f' start="{start}"'
        lines.append(
            f"<ScalarVariable {head}><{kind} {extra}/></ScalarVariable>"
            if fmi == 2
            else f"<{kind} {head} {extra}>{children}</{kind}>"
        )
        if causality == "output" and not (name == "steps" and declared == "as omc does"):
            reads = ["u", "v"] if name == "y" else [name[:-3] + "in"] if name.endswith("_out") else []
            listed = f' dependencies="{" ".join(str(number[read]) for read in reads)}"' if declared else ""
            outputs.append(
                f'{"Unknown index" if fmi == 2 else "Output valueReference"}="{number[name]}"{listed}'
            )
    structure = "".join(f"<{output}/>" for output in outputs)
    items = '<Item name="off" value="0"/><Item name="droop" value="5"/>'
    needs = "".join(f'<Required name="{name}"/>' for name in required)
    needs = "<Notes>" + needs + "".join(f'<Unused name="{name}"/>' for name in unused) + "</Notes>"
    if fmi == 2:
        structure = f'<Outputs>{structure}</Outputs><Derivatives><Unknown index="18"/></Derivatives>'
        types = f'<SimpleType name="Mode"><Enumeration>{items}</Enumeration></SimpleType>'
        notes = f'<VendorAnnotations><Tool name="gridloop">{needs}</Tool></VendorAnnotations>'
        top, files = (
            'guid="part" numberOfEventIndicators="1"',
            '<SourceFiles><File name="part.c"/></SourceFiles>',
        )
        flags = [flag.replace("FMUState", "FMUstate").replace("Derivatives", "Derivative") for flag in flags]
    else:
        structure += '<ContinuousStateDerivative valueReference="17"/><EventIndicator valueReference="3"/>'
        types = f'<EnumerationType name="Mode">{items}</EnumerationType>'
        notes = f'<Annotations><Annotation type="org.gridloop">{needs}</Annotation></Annotations>'
        top, files = 'instantiationToken="part"', ""
    capabilities = " ".join(f'{flag}="true"' for flag in flags)
    return (
        f'<fmiModelDescription fmiVersion="{fmi}.0" modelName="Part" {top}>'
        f'<{interface} modelIdentifier="part" {capabilities}>{files}</{interface}>'
        f"<TypeDefinitions>{types}</TypeDefinitions>{notes}"
        f"<ModelVariables>{''.join(lines)}</ModelVariables><ModelStructure>{structure}</ModelStructure>"
        "</fmiModelDescription>"
    )


@pytest.fixture(scope="session")
def part_fmu(tmp_path_factory):
    """Makes an FMU. `platform` None leaves only the sources; `without` and `also` change its flags."""
    folder, made = tmp_path_factory.mktemp("fmus") / "réseau + PV", {}
    folder.mkdir()
    host = host_platform()
    able = ["canHandleVariableCommunicationStepSize", "canGetAndSetFMUState", "canSerializeFMUState"]

    def make(
        fmi=2,
        interface="CoSimulation",
        declared=True,
        units=None,
        without="",
        also="providesDirectionalDerivatives",
        required=(),
        unused=(),
        echoes=False,
        platform="host",
        manner=0,
    ):
        flags = [flag for flag in [*able, also] if flag != without]
        text = model_description(fmi, interface, declared, units or {}, flags, required, unused, echoes)
        if (text, platform, manner) not in made:
            path = made[text, platform, manner] = folder / f"part {len(made)}.fmu"
            with zipfile.ZipFile(path, "w") as archive:
                archive.writestr(zipfile.ZipInfo("modelDescription.xml"), text)
                archive.writestr(zipfile.ZipInfo("resources/number.txt"), f"42.5 {manner}")
                if platform is None:
                    archive.writestr(zipfile.ZipInfo("sources/part.c"), SOURCE.read_bytes())
                else:
                    name = platform if platform != "host" else host.fmi2_folder if fmi == 2 else host.name
                    archive.writestr(zipfile.ZipInfo(f"binaries/{name}/part{host.suffix}"), binary())
        return made[text, platform, manner]

    return make


@pytest.fixture(scope="session")
def part(part_fmu):
    """Makes a component; keywords are its parameters, and `fmu` holds the options of `part_fmu`."""

    def make(name, fmu=None, step=None, manner=0, **parameters):
        return Component(
            name, part_fmu(**(fmu or {}), manner=manner), parameters, step, place=f"study.toml:{name}"
        )

    return make


@pytest.fixture(scope="session")
def system():
    """Makes a system of components, Connections or "a.y > b.u", and (target, points[, interpolate])."""

    def make(*items):
        connections, inputs = [], []
        for item in items:
            if isinstance(item, str):
                connections.append(Connection(*item.split(" > "), place="study.toml:7"))
            elif isinstance(item, tuple):
                inputs.append(Input(item[0], *np.array(item[1], float).T, *item[2:], place="study.toml:9"))
        components = tuple(item for item in items if isinstance(item, Component))
        connections += [item for item in items if isinstance(item, Connection)]
        return System(components, tuple(connections), tuple(inputs))

    return make


@pytest.fixture(scope="session")
def run(system):
    """Runs such a system in this process, by default for a second in steps of 0.1 s."""
    from gridloop.cosim import Settings, Simulator

    def once(*items, stop=1.0, step=0.1, **settings):
        with Simulator(system(*items), Settings(stop, step, **settings)) as simulator:
            return simulator.run()

    return once
