"""SSP archives as other tools write them, and as gridloop writes them for other tools."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from lxml import etree
from numpy.testing import assert_allclose, assert_array_equal

import gridloop
from gridloop.cli import main
from gridloop.cosim import Connection, Settings, Simulator, describe
from gridloop.cosim.ssp import read_ssp, write_ssp
from gridloop.errors import InputError

from .descriptions import KILOWATTS, NAMESPACES, SCHEMAS, bind, component, group, link, simulated, values


def test_a_signal_passes_through_a_subsystem_with_its_units_and_transformations(archive):
    ports = '<Connector name="in" kind="input"/><Connector name="out" kind="output"/>'
    inner = group(
        "site",
        component("b", source="watts.fmu"),
        link("b.u", "in", '<c:LinearTransformation factor="2" offset="5"/>') + link("b.y", "out"),
        f"<Connectors>{ports}</Connectors>",
    )
    parts = component("a", bind(offset=3)) + inner + component("c")
    trace = simulated(archive(group("top", parts, link("a.y", "site.in") + link("site.out", "c.u"))))
    assert (trace["site_b.y"][0], trace["c.y"][0]) == (6005, 6005)
    assert (trace.time[-1], len(trace)) == (2, 1001)


def test_a_value_further_out_wins_and_is_converted(archive):
    top = group("top", component("a", bind(offset=1, u=2)), inside=bind(a__offset="0.5 MW"))
    assert simulated(archive(top))["a.y"][0] == 502


def test_a_mapping_picks_from_a_data_sheet_and_the_rest_is_reported(archive):
    twice = '<c:LinearTransformation factor="2"/>'
    entry = f'<m:MappingEntry source="rating" target="offset">{twice}</m:MappingEntry>'
    binding = '<ParameterBinding source="sheet"><ParameterMapping source="map"/></ParameterBinding>'
    path = archive(
        group("top", component("a", f"<ParameterBindings>{binding}</ParameterBindings>")),
        sheet=values(rating="4000 W", weight="80 kg"),
        map=f"<m:ParameterMapping {NAMESPACES}>{entry}</m:ParameterMapping>",
    )
    assert simulated(path)["a.y"][0] == 8
    assert read_ssp(path).notices[0] == "these values are not mapped to any parameter: weight."


def test_the_step_is_taken_from_another_tools_annotation_or_else_announced(archive):
    note = '<Annotations><c:Annotation type="x"><Master baseStepSize="0.25"/></c:Annotation></Annotations>'
    top = group("top", component("a"))
    noted = read_ssp(
        archive(top, f'<DefaultExperiment startTime="1" stopTime="2">{note}</DefaultExperiment>')
    )
    assert (noted.settings.start, noted.settings.step, noted.notices) == (1, 0.25, ())
    assert "no step, so 0.002 s is assumed" in read_ssp(archive(top)).notices[0]


def test_a_loose_description_may_name_files_beside_its_folder(archive, tmp_path):
    with zipfile.ZipFile(archive(group("top", component("a", bind(offset=7), "../watts.fmu")))) as files:
        files.extract("watts.fmu", tmp_path)
        loose = Path(files.extract("SystemStructure.ssd", tmp_path / "system"))
    assert simulated(loose)["a.y"][0] == 7


@pytest.mark.parametrize(
    ("elements", "connections", "message"),
    [
        (component("b", bind(ofset=1)), "", ':4: "b" has no parameter "ofset". Did you mean "offset"?'),
        (component("b", bind(offset="1 Hz")), "", ':4: parameter "offset": the units "Hz" and "kW"'),
        (component("b", bind(offset="1,5")), "", ':4: value must be a number, not "1,5"'),
        (component("b", source="none.fmu"), "", ':4: "none.fmu" is not among the system\'s files'),
        (component("b", source="../b.fmu"), "", ':4: "../b.fmu" lies outside'),
        (component("b", source="file:///b.fmu"), "", "lies outside"),
        (component("a"), "", ':4: there are two elements named "a"'),
        ('<Component name="m" type="text/x-modelica"/>', "", '"m" is a text/x-modelica; only FMUs'),
        ("", link("a.y", "aa.u"), ':5: there is no element "aa". Did you mean "a"?'),
        ("", link("a.y", "a.uu"), ':5: "a" has no connector "uu"'),
        ("", link("a.y", "a.x"), "one end that gives and one that takes"),
        ("", link("a.y", "a.u") + link("a.x", "a.u"), ':6: "a.u" is driven twice'),
        ("<Component>", "", "not well-formed XML"),
    ],
)
def test_faults_are_named_with_their_line(archive, elements, connections, message):
    with pytest.raises(InputError, match=r"\.ssp/SystemStructure\.ssd.*" + re.escape(message)):
        read_ssp(archive(group("top", component("a") + elements, connections)))


@pytest.fixture
def plant(system, part):
    """Something of all that a system can hold."""
    return system(
        part("a", KILOWATTS, offset=0.1, leak=2),
        part("b", {"units": {"u": "W"}, "echoes": True}, mode="droop", String_in='<"&>', Boolean_in=True),
        part("c", {"fmi": 3, "echoes": True, "units": {"u": "Hz"}}, step=0.05, size=2, weights=[2, 3]),
        Connection("a.y", "b.u", gain=0.5, offset=1),
        Connection("a.y", "c.u", gain=2, convert_units=False),
        Connection("a.x", "c.v", delay=0.2, loss=0.3, seed=4, outages=((0.5, float("inf")),)),
        ("a.u", [(0, 0), (0.3, 1), (0.7, -1)]),
        ("b.v", [(0, 0), (1, 2)], True),
        ("b.Integer_in", [(0, 1), (0.5, 7)]),
        ("c.vector_in", [(0, 4)]),
    )


def test_an_export_runs_as_the_system_did(plant, tmp_path):
    settings = Settings(1.0, 0.1, start=0.1)
    notices = write_ssp(plant, settings, tmp_path / "x.ssp")
    for notice, words in zip(notices, ("those to c.v", "units for b.u", "give c", "FMI 3"), strict=True):
        assert words in notice
    with Simulator(plant, settings) as simulator:
        before, after = simulator.run(), simulated(tmp_path / "x.ssp")
    for name in ("time", *before.names):
        assert_allclose(after[name], before[name], rtol=1e-13, err_msg=name)
    assert after.texts["b.String_out"] == [(0.1, '<"&>')]


def test_an_export_follows_the_schemas_and_leaves_units_to_the_tool(plant, tmp_path):
    write_ssp(plant, Settings(1.0, 0.1), tmp_path / "x.ssp")
    with zipfile.ZipFile(tmp_path / "x.ssp") as files:
        root = etree.fromstring(files.read("SystemStructure.ssd"))
    etree.XMLSchema(file=SCHEMAS / "SystemStructureDescription.xsd").assertValid(root)
    for parameters in root.iterfind(".//{*}ParameterSet"):
        etree.XMLSchema(file=SCHEMAS / "SystemStructureParameterValues.xsd").assertValid(parameters)
    assert root.find(".//{*}Parameter[@name='mode']/{*}Integer").get("value") == "5"
    converted, as_is = (root.find(f".//*[@endElement='{name}'][@endConnector='u']") for name in "bc")
    assert (converted.get("suppressUnitConversion"), converted[0].get("factor")) == (None, "0.5")
    assert as_is.get("suppressUnitConversion") == "true"
    assert root.find("{*}Units/*[@name='kW']/*").get("factor") == "1000.0"


@pytest.fixture
def study(tmp_path, part_fmu, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(
        f"""format = 1
        simulation = {{ stop = 1.0, step = 0.1 }}
        components.a = {{ fmu = '{part_fmu()}' }}
        components.b = {{ fmu = '{part_fmu()}' }}
        connections = [{{ from = "a.y", to = "b.u" }}]
        inputs."a.u" = {{ steps = [[0, 0], [0.5, 1]] }}
        variants = {{ low = {{}}, high = {{ "a.gain" = 10 }} }}
        """,
        encoding="utf-8",
    )
    return "study.toml"


def status(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(arguments))
    return stop.value.code


def test_the_commands_pack_a_variant_and_run_it(study):
    assert status("export", study, "-o", "x.ssp", "--variant", "high", "--set", "b.gain=2") == 0
    assert status("run", "x.ssp", "--set", "b.offset=1", "--out", "out") == 0
    assert_array_equal(gridloop.Result.load("out").signals["b.y"], [1] * 5 + [21] * 6)


@pytest.mark.parametrize("options", [["--variant", "none"], ["--fmi", "3"], ["--set", "a.gian=1"]])
def test_a_refused_export_leaves_the_earlier_archive(study, options):
    Path("x.ssp").write_bytes(b"earlier")
    assert status("export", study, "-o", "x.ssp", *options) == 2
    assert Path("x.ssp").read_bytes() == b"earlier"


def test_a_study_can_extend_an_archive(study):
    gridloop.export_ssp(study, "x.ssp", variant="high")
    text = 'format = 1\nextends = "x.ssp"\ninputs."a.u" = 3\nmetrics.top = { kind = "max", signal = "b.y" }'
    Path("more.toml").write_text(text, encoding="utf-8")
    assert gridloop.Study.load("more.toml").run().metrics.loc["default", "top"] == 30


ECOS = """
from ecospy import EcosSimulation
with EcosSimulation(ssp_path="x.ssp", step_size=0.01) as other:
    other.init(parameter_set="parameters")
    other.step(300)
    print(other.get_real("grid::f"))
"""


@pytest.mark.slow
def test_another_master_runs_the_exported_test_bed(tmp_path):
    if subprocess.run([sys.executable, "-c", "import ecospy"], capture_output=True).returncode:
        pytest.skip("needs ecospy")
    changes = {"dvpp.D": 3, "simulation.stop": 3, "simulation.master": "jacobi"}  # as ecos steps
    study = gridloop.Study.load("dvpp/testbed_load_step").with_values(changes)
    gridloop.export_ssp(study, tmp_path / "x.ssp")
    theirs = subprocess.run([sys.executable, "-c", ECOS], cwd=tmp_path, capture_output=True, check=True)
    ours = study.run(variants=study.variants[:1]).signals["grid.f"].iloc[-1]
    assert ours < 49.9
    assert float(theirs.stdout.split()[-1]) == pytest.approx(ours, abs=1e-9)


@pytest.mark.slow
def test_every_fmu_of_an_export_has_the_platform_asked_for(tmp_path):
    study = gridloop.new_study(tmp_path / "battery")
    path = gridloop.export_ssp(study, tmp_path / "x.ssp", platform="aarch64-linux")
    parts = read_ssp(path).system.components
    assert [part.name for part in parts if "aarch64-linux" in describe(part.fmu).platforms] == [
        "grid",
        "battery",
        "stimuli",
    ]
