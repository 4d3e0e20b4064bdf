"""Every kind of FMU and of value."""

import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gridloop.cosim import RunError, Settings, Simulator, describe
from gridloop.cosim.fmus import archive
from gridloop.errors import InputError

EXTREMES = {
    "Float32": 0.5,
    "Int8": -128,
    "UInt8": 255,
    "Int16": -32768,
    "UInt16": 65535,
    "Int32": -(2**31),
    "UInt32": 2**32 - 1,
    "Int64": -(2**63) + 1,
    "UInt64": 2**64 - 1,
    "Boolean": True,
    "String": "50 Hz ± 0,2",
    "Binary": "00ff00",
}
ECHO2, ECHO3 = {"echoes": True}, {"echoes": True, "fmi": 3}


def test_every_fmi_3_type_passes_a_connection_unchanged(system, part):
    source = part("z", ECHO3, **{f"{kind}_in": value for kind, value in EXTREMES.items()})
    links = [f"z.{kind}_out > b.{kind}_in" for kind in EXTREMES]
    with Simulator(system(source, part("b", ECHO3), *links), Settings(1, 0.5)) as simulator:
        simulator.start()
        assert {kind: simulator.instances["b"].get(f"{kind}_out") for kind in EXTREMES} == EXTREMES
        trace = simulator.run()
    assert trace["b.UInt64_out"][-1] == 2.0**64
    assert trace.texts["b.String_out"] == [(0, "50 Hz ± 0,2")]


def test_fmi_2_and_fmi_3_connect(run, part):
    old = part("old", ECHO2, Integer_in=-5, Boolean_in=True, String_in="on", mode="droop")
    links = "old.Integer_out > new.Int8_in", "old.Boolean_out > new.Boolean_in", "new.Int8_out > new.u"
    trace = run(
        old, part("new", ECHO3), *links, "old.String_out > new.String_in", record=("new.*", "old.mode")
    )
    assert [trace[name][-1] for name in ("new.y", "new.Boolean_out", "old.mode")] == [-5, 1, 5]
    assert trace.texts["new.String_out"] == [(0, "on")]


def test_an_integer_that_does_not_fit_stops_the_run(run, part):
    with pytest.raises(
        RunError, match=r't = 0\.5 s: "a\.Int8_in" is given a value outside the range of Int8'
    ):
        run(part("a", ECHO3), ("a.Int32_in", [(0, 0), (0.5, 128)]), "a.Int32_out > a.Int8_in")


def test_arrays_are_resized_set_and_connected_whole_or_by_element(run, part):
    first = part("a", ECHO3, size=2, weights=[2, 3])
    second = part("b", ECHO3, **{"size": 2, "weights[2]": 10})
    trace = run(
        first, second, ("a.vector_in[2]", [(0, 1)]), "a.vector_out > b.vector_in", "b.vector_out[2] > a.u"
    )
    assert [trace[name][0] for name in ("b.vector_out[1]", "b.vector_out[2]", "a.y")] == [0, 30, 30]


@pytest.mark.parametrize("fmi", [2, 3])
def test_model_exchange_follows_the_closed_form(run, part, fmi):
    trace = run(part("a", {"fmi": fmi, "interface": "ModelExchange"}, leak=2), ("a.u", [(0, 0), (0.3, 2)]))
    assert_allclose(trace["a.x"], 1 - np.exp(-2 * np.maximum(trace.time - 0.3, 0)), atol=1e-6)


@pytest.mark.parametrize("fmi", [2, 3])
def test_model_exchange_locates_state_and_time_events(run, part, fmi):
    trace = run(part("a", {"fmi": fmi, "interface": "ModelExchange"}, u=1, ceiling=0.37))
    assert_allclose(trace["a.x"], trace.time % 0.37, atol=1e-7)
    assert_array_equal(trace["a.steps"], trace.time // 0.25)


def test_an_fmu_of_sources_alone_is_compiled(run, part):
    assert run(part("a", {"platform": None}, offset=4))["a.y"][-1] == 4


def test_a_missing_binary_is_named_with_those_that_are_there(run, part):
    with pytest.raises(
        InputError, match=r"study\.toml:a: .* no binary for this machine \(.+\).* for win32\."
    ):
        run(part("a", {"platform": "win32"}))


@pytest.mark.parametrize("fmi", [2, 3])
def test_resources_are_found_under_an_awkward_path(run, part, fmi, tmp_path, monkeypatch):
    component = part("a", {"fmi": fmi})
    run(component)
    monkeypatch.setenv("GRIDLOOP_CACHE", str(tmp_path / "café + 100% más"))
    assert run(component, record=("a.resource",))["a.resource"][0] == 42.5


def test_instances_share_no_global_variables_whether_or_not_the_fmu_asks(run, part):
    alone = {"also": "canBeInstantiatedOnlyOncePerProcess"}
    trace = run(
        part("a", alone), part("b", alone), part("c"), part("d"), record=("b.instances", "d.instances")
    )
    assert (trace["b.instances"][0], trace["d.instances"][0]) == (1, 1)


@pytest.mark.parametrize("fmi", [2, 3])
def test_an_fmu_may_end_the_run(run, part, fmi):
    trace = run(part("a", {"fmi": fmi}, fault=7, fault_time=0.45))
    assert trace.time[-1] == 0.5
    assert trace.notices == ('component "a" ended the run in the step to t = 0.5 s.',)


@pytest.mark.parametrize("fmi", [2, 3])
def test_the_description_tells_variables_and_structure(part_fmu, fmi):
    description = describe(part_fmu(fmi, units={"y": "kW"}, required=("u",)))
    variables = description.variables
    assert (variables["y"].unit, variables["y"].dependencies, variables["x"].dependencies) == (
        "kW",
        {"u", "v"},
        set(),
    )
    assert (variables["gain"].start, variables["u"].required, variables["v"].required) == (1, True, False)
    assert description.derivatives == {"x": "der(x)"}


LAUGHS = '<!DOCTYPE a [<!ENTITY e "ha">]><fmiModelDescription fmiVersion="2.0" modelName="&e;"/>'


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"../escaped.txt": ""}, "leads outside"),
        ({"resources\\..\\..\\escaped.txt": ""}, "leads outside"),
        ({"/absolute.txt": ""}, "leads outside"),
        ({"C:/absolute.txt": ""}, "leads outside"),
        ({"big": "0" * 3000}, "the limit is"),
        ({"modelDescription.xml": LAUGHS}, "entities"),
        ({"modelDescription.xml": "<a>\n<b></a>"}, r"modelDescription\.xml:2: not well-formed"),
        ({"modelDescription.xml": '<fmiModelDescription fmiVersion="1.0"/>'}, "FMI 2 or FMI 3"),
        ({"modelDescription.xml": '<a fmiVersion="2.0"><CoSimulation/></a>'}, "modelIdentifier"),
        ({"readme.txt": ""}, "not an FMU"),
    ],
)
def test_bad_archives_are_refused(tmp_path, monkeypatch, files, message):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2000)
    with zipfile.ZipFile(tmp_path / "bad.fmu", "w") as bad:
        for name, text in files.items():
            bad.writestr(name, text)
    with pytest.raises(InputError, match=message):
        describe(tmp_path / "bad.fmu")


def test_a_changed_file_is_read_again(tmp_path, part_fmu):
    path = tmp_path / "vendor.fmu"
    path.write_bytes(part_fmu(2).read_bytes())
    assert describe(path).fmi == 2
    path.write_bytes(part_fmu(3).read_bytes()[:-100])
    with pytest.raises(InputError, match="not a readable zip"):
        describe(path)


@pytest.mark.parametrize("fmi", [2, 3])
def test_an_fmu_is_told_that_a_plain_run_never_goes_back(run, part, fmi):
    """Some take a step without that promise for a repetition of the last, and never get anywhere."""
    assert run(part("a", {"fmi": fmi}, fault=9, u=2))["a.x"][-1] == pytest.approx(2)


def test_an_output_that_the_model_structure_omits_is_still_read(run, part):
    omc = {"declared": "as omc does"}
    trace = run(part("a", omc), part("b", omc), "a.steps > b.v", "b.steps > a.v")
    assert_array_equal(trace["a.y"], np.arange(11))


def test_settings_may_be_numpy_numbers(run, part):
    assert len(run(part("a", step=np.float64(0.1)), stop=np.float64(1.05), step=np.float64(0.1))) == 12
