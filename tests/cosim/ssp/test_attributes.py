"""Each part of SSP that bears on a result is honoured, or refused by name."""

import re
import zipfile
from dataclasses import replace

import pytest
from lxml import etree

import gridloop
from gridloop.cosim import Component, Settings
from gridloop.cosim.ssp import read_ssp, write_ssp
from gridloop.cosim.ssp.vocabulary import KNOWN
from gridloop.errors import InputError

from .descriptions import NAMESPACES, SCHEMAS, bind, component, group, link, simulated, values

THREE = '<c:Dimension size="3"/>'
WEIGHTS = f'<v:Float64 value="4 5 6"/>{THREE}'
TRANSMISSION_LINE = (
    '<Annotations><c:Annotation type="org.openmodelica"><Connection delay="1"/></c:Annotation></Annotations>'
)
BOTH = ("<TypeDefinitions>", '<ModelExchange modelIdentifier="part"/><TypeDefinitions>')


def typed(mapping="", after="", **given):
    """A binding of values that are spelt out, with the entries of a `mapping`."""
    rows = "".join(f'<v:Parameter name="{name}">{text}</v:Parameter>' for name, text in given.items())
    inside = f"<ParameterValues><v:ParameterSet><v:Parameters>{rows}</v:Parameters>{after}</v:ParameterSet>"
    mapping = (
        mapping and f"<ParameterMapping><m:ParameterMapping>{mapping}</m:ParameterMapping></ParameterMapping>"
    )
    binding = f"<ParameterBinding>{inside}</ParameterValues>{mapping}</ParameterBinding>"
    return f"<ParameterBindings>{binding}</ParameterBindings>"


def entry(source, target, inside=""):
    return f'<m:MappingEntry source="{source}" target="{target}">{inside}</m:MappingEntry>'


def table(kind, source, target):
    name = f"c:{kind}MappingTransformation"
    return f'<{name}><c:MapEntry source="{source}" target="{target}"/></{name}>'


def ports(**kinds):
    """Connectors, each as its kind and then what is inside it."""
    rows = (
        f'<Connector name="{name}" kind="{kind}">{inside}</Connector>'
        for name, text in kinds.items()
        for kind, _, inside in [text.partition(" ")]
    )
    return f"<Connectors>{''.join(rows)}</Connectors>"


def wide(name, inside=""):
    """A component whose vector_out is weights times vector_in."""
    return component(name, inside, "wide.fmu")


@pytest.fixture
def arrays(archive, part_fmu):
    def make(elements, connections="", inside=""):
        return archive(group("top", elements, connections, inside), **{"wide.fmu": part_fmu(3, echoes=True)})

    return make


def first_row(path, name):
    trace = simulated(path)
    return [trace[column][0] for column in trace.names if column.startswith(f"{name}[")]


SOURCE = wide("a", typed(weights=WEIGHTS, vector_in=f'<v:Float64 value="1 1 1"/>{THREE}'))


def test_indices_connect_one_element_and_leave_the_others(arrays):
    path = arrays(SOURCE + wide("b"), link("a.vector_out", "b.vector_in", startIndices=2, endIndices=1))
    assert first_row(path, "b.vector_out") == [5, 0, 0]
    assert "counted from 1" in read_ssp(path).notices[0]


def test_an_array_is_gathered_and_picked_apart_through_a_subsystem(arrays):
    inside = link("all", "b.vector_in") + link("all", "c.u", startIndices=3)
    site = group("site", wide("b") + wide("c"), inside, ports(all=f"input {THREE}"))
    outside = link("a.vector_out", "site.all", startIndices=1, endIndices=3)
    outside += link("site.all", "s.y", '<c:LinearTransformation factor="2"/>', startIndices=2)
    path = arrays(SOURCE + site + component("s", bind(offset=7)), outside)
    assert (first_row(path, "site_b.vector_out"), simulated(path)["site_c.y"][0]) == ([0, 14, 4], 4)


def test_a_structural_parameter_and_an_array_come_through_a_systems_connectors(arrays):
    own = ports(n="structuralParameter", k='parameter <c:Dimension sizeConnector="n"/>')
    own += typed(n='<v:UInt64 value="2"/>', k='<v:Float64 value="8 9"/><c:Dimension size="2"/>')
    connections = link("n", "a.size") + link("k", "a.vector_in") + link("k", "a.offset", startIndices=2)
    path = arrays(wide("a"), connections, own)
    assert (first_row(path, "a.vector_out"), simulated(path)["a.y"][0]) == ([8, 9], 9)


def test_an_array_value_reaches_a_study(arrays):
    assert gridloop.Study.load(arrays(SOURCE)).run().signals["a.vector_out[3]"].iloc[-1] == 6


def test_a_matrix_goes_row_by_row(arrays):
    matrix = '<v:Float64 value="1 2 3 4 5 6"/><c:Dimension size="2"/><c:Dimension size="3"/>'
    own = ports(k="parameter <c:Dimension/><c:Dimension/>") + typed(k=matrix)
    assert simulated(arrays(wide("a"), link("k", "a.offset", startIndices="2 1"), own))["a.y"][0] == 4


@pytest.mark.parametrize(
    ("inside", "connections", "message"),
    [
        ("", link("a.vector_out", "b.u", startIndices=0), '"a.vector_out[0]" does not exist'),
        ("", link("a.vector_out", "b.u", startIndices=4), '"vector_out" is of the size [3]'),
        ("", link("a.vector_out", "b.u", startIndices="1 1"), "one index for each dimension"),
        (
            "",
            link("a.vector_out", "b.u", startIndices="1-2"),
            'startIndices must be a whole number, not "1-2"',
        ),
        ("", link("a.y", "b.u", endIndices=1), '"u" is a scalar'),
        ("", link("a.vector_out", "b.u"), 'of the size [3] and "b.u" is a scalar'),
        ("", link("a.vector_out", "b.vector_in") + link("a.y", "b.vector_in", endIndices=1), "driven twice"),
        ("", link("a.y", "b.u", suppressUnitConversion="yes"), "suppressUnitConversion must be one of"),
        ("", link("a.Int8_out", "b.Int8_in", table("Integer", 1, 2)), "<IntegerMappingTransformation> is"),
        ("", link("a.derived", "b.gain"), '"a.derived" is a parameter, not an output'),
        (TRANSMISSION_LINE, "", "(TLM connections) are not supported"),
        (bind(gain=1, gain_=2).replace("gain_", "gain"), "", '"gain" has two values in one set'),
        (ports(u="output"), link("a.y", "b.u"), 'the kind "output", but the causality "input"'),
        (
            ports(vector_in='input <c:Dimension size="2"/>'),
            "",
            "size [2] here, but of the size [3] in its FMU",
        ),
        (typed(weights='<v:Float64 value="4 5 6"/>'), "", "has no <Dimension>, but 3 values"),
        (typed(weights=WEIGHTS + '<c:Dimension size="1"/>'), "", "its value is of the size [3, 1]"),
        (typed(String_in='<v:String value="a"><v:Value value="b"/></v:String>'), "", "has both"),
        (typed(entry("x", "gain", table("Boolean", 0, 1)), x='<v:Real value="1"/>'), "", "does not apply"),
        (typed(entry("x", "gain") + entry("y", "gain")), "", 'both "x" and "y" are mapped to "gain"'),
        (bind(gain=1).replace("Binding>", 'Binding type="text/csv">', 1), "", 'not "text/csv"'),
        (bind(gain=1).replace("Binding>", 'Binding source="x">', 1), "", "either a source or one"),
        (bind(gain=1).replace("ParameterSet ", 'ParameterSet version="3.0" '), "", 'version "3.0"'),
    ],
)
def test_refusals(arrays, inside, connections, message):
    with pytest.raises(InputError, match=r"\.ssd:\d+: .*" + re.escape(message)):
        simulated(arrays(wide("a") + wide("b", inside), connections))


def test_implementation_chooses_the_interface_and_is_exported(archive, edited, tmp_path):
    def path(implementation, source="both.fmu"):
        top = group("top", component("a", source=source, more=f'implementation="{implementation}"'))
        return archive(top, **{"both.fmu": edited(BOTH)})

    for given, wanted in {
        "any": None,
        "CoSimulation": "co-simulation",
        "ModelExchange": "model-exchange",
    }.items():
        assert gridloop.Study.load(path(given)).definition.components["a"].interface == wanted
    system = read_ssp(path("ModelExchange")).system
    system = replace(system, components=(replace(system.components[0], tolerance=1e-7),))
    write_ssp(system, Settings(1.0, 0.1), tmp_path / "x.ssp")
    (again,) = read_ssp(tmp_path / "x.ssp").system.components
    assert (again.interface, again.tolerance) == ("model-exchange", 1e-7)
    with pytest.raises(InputError, match=r'ssd:3: watts\.fmu: does not offer the interface "model-exchange"'):
        read_ssp(path("ModelExchange", "watts.fmu"))
    with pytest.raises(InputError, match=r'implementation must be .* not "ScheduledExecution"'):
        read_ssp(path("ScheduledExecution"))


def test_a_mapping_applies_only_what_it_names_with_its_tables(arrays):
    mapping = entry("on", "Boolean_in", table("Boolean", "true", "false"))
    mapping += entry("n", "Int8_in", table("Integer", 1, 7)) + entry("n", "Int16_in", table("Integer", 2, 7))
    mapping += entry("e", "mode", table("Enumeration", "P", "droop")) + entry("e", "Int32_in")
    given = {"on": '<v:Boolean value="1"/>', "n": '<v:Int8 value="1"/>', "gain": '<v:Real value="9"/>'}
    literals = '<c:Enumeration name="E"><c:Item name="P" value="3"/></c:Enumeration>'
    literals = f"<v:Enumerations>{literals}</v:Enumerations>"
    binding = typed(
        mapping, literals, e='<v:Enumeration name="E"><v:Value value="P"/></v:Enumeration>', **given
    )
    (part,) = read_ssp(arrays(wide("a", binding))).system.components
    assert part.parameters == {
        "Boolean_in": False,
        "Int8_in": 7,
        "Int16_in": 1,
        "mode": "droop",
        "Int32_in": 3,
    }


def test_a_value_keeps_its_unit_through_connectors_that_have_none(archive):
    site = group("site", component("a"), link("p", "a.offset"), ports(p="parameter") + bind(p="2 MW"))
    top = group("top", site, link("p", "site.p"), ports(p="parameter"))
    assert simulated(archive(top))["site_a.y"][0] == 2000


def test_a_connection_that_overrides_a_bound_value_says_so(archive):
    own = ports(p="parameter") + bind(p=2, a__gain=3)
    structure = read_ssp(archive(group("top", component("a"), link("p", "a.gain"), own)))
    assert structure.system.components[0].parameters == {"gain": 2}
    assert "overrides the value that is bound to a.gain" in structure.notices[0]


def test_a_driven_tunable_parameter_is_exported_with_its_connector(edited, part, system, tmp_path):
    gain = 'name="gain" valueReference="6" causality="parameter" variability='
    tuned = Component("b", edited((f'{gain}"fixed"', f'{gain}"tunable"')), {"u": 2.0})
    write_ssp(system(part("a", offset=3), tuned, "a.y > b.gain"), Settings(1.0, 0.1), tmp_path / "x.ssp")
    with zipfile.ZipFile(tmp_path / "x.ssp") as out:
        assert b'name="gain" kind="parameter"' in out.read("SystemStructure.ssd")
    assert simulated(tmp_path / "x.ssp")["b.y"][-1] == 6


def test_a_constant_sets_a_parameter(archive, edited):
    fixed = edited(
        (
            'causality="calculatedParameter" variability="fixed"><Real',
            'variability="constant"><Real start="4"',
        )
    )
    top = group("top", component("a", source="fixed.fmu") + component("b"), link("a.derived", "b.offset"))
    assert simulated(archive(top, **{"fixed.fmu": fixed}))["b.y"][0] == 4


def test_a_name_with_two_meanings_sets_both(archive, edited):
    parts = component("a", source="dotted.fmu") + component("a.b")
    files = {"dotted.fmu": edited(('name="offset"', 'name="b.offset"'))}
    trace = simulated(archive(group("top", parts, inside=bind(a__b__offset=3)), **files))
    assert (trace["a.y"][0], trace["a_b.y"][0]) == (3, 3)


def test_values_inside_an_fmu(archive, edited):
    binding = '<ParameterBinding source="resources/set" sourceBase="component"/>'
    top = group("top", component("a", f"<ParameterBindings>{binding}</ParameterBindings>", "own.fmu"))
    files = {
        "own.fmu": edited(files=[("resources/set", values(offset=6))]),
        "resources/set": values(offset=1),
    }
    assert simulated(archive(top, **files))["a.y"][0] == 6


def test_a_component_may_be_another_system(archive):
    inner = group("in", component("a", bind(offset=1)), link("a.y", "out"), ports(out="output"))
    package = archive(group("top", component("a", bind(offset=4)))).read_bytes()
    definition = 'type="application/x-ssp-definition"'
    parts = inner.replace("<System ", '<System id="one" ') + component(
        "b", bind(a__offset=2), "#one", definition
    )
    parts += component("c", "", "sub/c.ssd", definition) + component("e")
    parts += component("d", "", "d.ssp", 'type="application/x-ssp-package"')
    loose = inner.replace("resources/", "../resources/")
    loose = f"<SystemStructureDescription {NAMESPACES}>{loose}</SystemStructureDescription>"
    trace = simulated(
        archive(group("top", parts, link("b.out", "e.u")), **{"sub/c.ssd": loose, "d.ssp": package})
    )
    assert [trace[f"{name}.y"][0] for name in ("in_a", "b_a", "c_a", "d_a", "e")] == [1, 2, 1, 4, 2]
    with pytest.raises(InputError, match="Does a system contain itself"):
        read_ssp(archive(group("top", component("a", "", "SystemStructure.ssd", definition))))


def test_a_signal_dictionary_carries_a_signal_between_subsystems(archive):
    def site(name, part, end):
        kind = "SignalDictionaryReference"
        bus = f'<{kind} name="bus" dictionary="d">{ports(p="inout")}</{kind}>'
        return group(name, part + bus, link("bus.p", end))

    entries = (
        '<SignalDictionary><DictionaryEntry name="p"><c:Real unit="MW"/></DictionaryEntry></SignalDictionary>'
    )
    own = f'<SignalDictionaries><SignalDictionary name="d">{entries}</SignalDictionary></SignalDictionaries>'
    parts = site("s", component("a", bind(offset=3)), "a.y") + site(
        "t", component("b", source="watts.fmu"), "b.u"
    )
    assert simulated(archive(group("top", parts, inside=own)))["t_b.y"][0] == pytest.approx(3000)


def test_a_system_without_fmus_is_refused(archive):
    with pytest.raises(InputError, match="ssd:2: this system holds no FMU"):
        read_ssp(archive(group("top", group("empty", ""))))


def test_a_clock_is_not_connected(archive):
    with pytest.raises(InputError, match="connections of clocks are not supported"):
        read_ssp(archive(group("top", component("a"), link("tick", "a.u"), ports(tick="input <c:Clock/>"))))


def test_what_ssp_does_not_have_is_named(archive):
    top = group("top", component("a", "<Binding/>"), link("a.x", "a.u", '<c:LinearTransformation gain="2"/>'))
    notice = read_ssp(archive(top)).notices[0]
    assert '<Binding> in <Component> (line 3), "gain" of <LinearTransformation> (line 5)' in notice


def test_all_of_the_schemas_is_known():
    drawn = "ancestor::*[contains(@name, 'Geometry') or @name='GraphicalElements']"
    described = (
        "ancestor::*[contains(@name, 'MetaData') or contains(@name, 'Signature') or @name='TAnnotations']"
    )
    query = f"//*[local-name()='attribute' or local-name()='element'][not({drawn} or {described})]/@name"
    names = {name for file in SCHEMAS.glob("*.xsd") for name in etree.parse(file).xpath(query)}
    assert len(names) > 50
    assert names <= set(KNOWN).union(*KNOWN.values())


def test_a_connector_that_contradicts_its_fmus_unit_is_named(archive):
    parts = component("a", ports(y='output <c:Real unit="MW"/>') + bind(offset=1))
    path = archive(group("top", parts + component("b", source="watts.fmu"), link("a.y", "b.u")))
    assert simulated(path)["b.y"][0] == 1e6
    assert "the connector's unit is taken, not its FMU's other one, for a.y" in read_ssp(path).notices[0]


def test_a_careless_definition_of_the_variables_own_unit_changes_no_value(archive):
    units = '<v:Units><c:Unit name="kW"><c:BaseUnit kg="1" m="2" s="-3" factor="1e-3"/></c:Unit></v:Units>'
    structure = read_ssp(
        archive(group("top", component("a", typed("", units, offset='<v:Real value="2" unit="kW"/>'))))
    )
    assert structure.system.components[0].parameters == {"offset": 2}
    assert 'its definition of "kW" is not the usual one' in structure.notices[0]


def test_a_difference_gets_no_offset_in_values_and_connections(archive, edited, system, tmp_path):
    mark = ' unit="{0}"', ' unit="{0}" relativeQuantity="true"'
    files = {
        f"{unit}.fmu": edited(
            [one.format(unit) for one in mark], units=dict.fromkeys(("u", "y", "offset"), unit)
        )
        for unit in ("K", "degF")
    }
    own = ports(p='parameter <c:Real unit="degC"/>', q='input <c:Real unit="degC"/>')
    site = group(
        "site",
        component("b", source="degF.fmu"),
        link("q", "b.u") + link("p", "b.offset"),
        own + bind(p="5 K"),
    )
    top = group("top", component("a", bind(offset="10 degC"), "K.fmu") + site, link("a.y", "site.q"))
    trace = simulated(archive(top, **files))
    assert (trace["a.y"][0], trace["site_b.y"][0]) == pytest.approx((10, 27))

    parts = Component("a", files["degF.fmu"], {"offset": 18.0}), Component("b", files["K.fmu"])
    write_ssp(system(*parts, "a.y > b.u"), Settings(1.0, 0.1), tmp_path / "x.ssp")
    with zipfile.ZipFile(tmp_path / "x.ssp") as out:
        root = etree.fromstring(out.read("SystemStructure.ssd"))
    assert [float(base.get("offset")) for base in root.iterfind(".//{*}BaseUnit")] == [0, 0]
    assert simulated(tmp_path / "x.ssp")["b.y"][0] == pytest.approx(10)


def test_two_fmus_may_define_one_unit_differently(edited, system, tmp_path):
    def horsepower(watts):
        unit = f'<Unit name="hp"><BaseUnit kg="1" m="2" s="-3" factor="{watts}"/></Unit>'
        change = "<TypeDefinitions>", f"<UnitDefinitions>{unit}</UnitDefinitions><TypeDefinitions>"
        return edited(change, units={"u": "hp", "y": "hp"})

    parts = Component("a", horsepower(735.5), {"offset": 1.0}), Component("b", horsepower(745.7))
    write_ssp(system(*parts, "a.y > b.u"), Settings(1.0, 0.1), tmp_path / "x.ssp")
    with zipfile.ZipFile(tmp_path / "x.ssp") as out:
        root = etree.fromstring(out.read("SystemStructure.ssd"))
    assert [float(base.get("factor")) for base in root.iterfind(".//{*}BaseUnit")] == [735.5, 745.7]
    assert simulated(tmp_path / "x.ssp")["b.y"][0] == pytest.approx(735.5 / 745.7)
