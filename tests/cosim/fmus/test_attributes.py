"""What the attributes of a model description do to a run."""

import zipfile
from dataclasses import replace

import numpy as np
import pytest

from gridloop import Study, linearize
from gridloop.cosim import Settings, Simulator, cautions, check
from gridloop.errors import InputError
from gridloop.native.toolchain import host_platform

STEP = [(0, 1), (0.5, 3)]
TUNABLE = ('"6" causality="parameter" variability="fixed"', '"6" causality="parameter" variability="tunable"')


def inside(name, more):
    """Adds attributes to an FMI 3 variable."""
    return f'name="{name}" valueReference', f'name="{name}" {more} valueReference'


def added(variables):
    return "</ModelVariables>", f"{variables}</ModelVariables>"


def before_types(elements):
    return "<TypeDefinitions>", f"{elements}<TypeDefinitions>"


def alias(fmi, name, more=""):
    """Gives the input `u` a second name."""
    if fmi == 2:
        return added(f'<ScalarVariable name="{name}" valueReference="0"><Real {more}/></ScalarVariable>')
    following = '</Float64><Float64 name="v"'
    return following, f'<Alias name="{name}" {more}/>{following}'


@pytest.fixture
def edited(part, tmp_path):
    """Makes a component whose description has pieces of text replaced."""

    def make(name, *edits, fmi=3, options=(), files=(), **parameters):
        plain = part(name, {"fmi": fmi, **dict(options)}, **parameters)
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.fmu"
        with zipfile.ZipFile(plain.fmu) as old, zipfile.ZipFile(path, "w") as new:
            entries = {entry: old.read(entry) for entry in old.namelist()} | dict(files)
            text = entries["modelDescription.xml"].decode()
            for before, after in edits:
                assert before in text
                text = text.replace(before, after, 1)
            for entry, content in (entries | {"modelDescription.xml": text}).items():
                new.writestr(zipfile.ZipInfo(entry), content)
        return replace(plain, fmu=path)

    return make


@pytest.fixture
def told(system):
    return lambda *items, step=0.1: " ".join(cautions(system(*items), Settings(1, step)))


@pytest.fixture
def study(tmp_path):
    """Runs a study of one component, `a`, with these inputs."""

    def run(component, inputs):
        path = tmp_path / "study.toml"
        path.write_text(
            f"format = 1\n[simulation]\nstop = 1\nstep = 0.5\n[components.a]\nfmu = '{component.fmu.name}'\n"
            f"[inputs]\n{inputs}"
        )
        return Study.load(path).run()

    return run


@pytest.mark.parametrize("fmi", [2, 3])
def test_an_input_is_driven_and_recorded_under_either_name(run, edited, part, fmi):
    aliased = edited("a", alias(fmi, "p_set"), fmi=fmi, gain=2)
    trace = run(aliased, ("a.p_set", STEP), record=("a.y", "a.u", "a.p_set"))
    assert [list(trace[f"a.{name}"][4:6]) for name in ("y", "u", "p_set")] == [[2, 6], [1, 3], [1, 3]]
    chain = run(aliased, part("z"), ("z.u", STEP), "z.y > a.p_set")
    assert list(chain["a.y"][4:6]) == [2, 6]


@pytest.mark.parametrize("fmi", [2, 3])
def test_two_writers_to_one_aliased_input_are_refused(run, edited, part, fmi):
    def aliased(**parameters):
        return edited("a", alias(fmi, "p_set"), fmi=fmi, **parameters)

    with pytest.raises(InputError, match=r"driven twice.* Its names are u, p_set"):
        run(aliased(), part("b"), "b.y > a.u", ("a.p_set", STEP))
    with pytest.raises(InputError, match=r'"a\.p_set" cannot be set: it is an input that is already driven'):
        run(aliased(p_set=2), ("a.u", STEP))
    with pytest.raises(InputError, match="set the same value"):
        run(aliased(p_set=2, u=1))


def test_a_dependency_listed_under_an_alias_is_a_feedthrough(run, edited, part):
    by_alias = 'dependencies="1 2"', 'dependencies="21"'
    trace = run(edited("a", alias(2, "p"), by_alias, fmi=2), part("z"), ("z.u", STEP), "z.y > a.u")
    assert list(trace["a.y"][4:6]) == [1, 3]


def test_an_alias_of_a_parameter_sets_it_within_the_bounds_of_both(run, edited):
    second = added('<ScalarVariable name="k" valueReference="6"><Real max="5"/></ScalarVariable>')
    assert run(edited("a", second, fmi=2, u=1, k=4))["a.y"][-1] == 4
    with pytest.raises(InputError, match="must be at most 5"):
        run(edited("a", second, fmi=2, k=6))


def test_equal_references_of_different_types_are_no_aliases(run, edited):
    whole = added('<ScalarVariable name="n" valueReference="0"><Integer/></ScalarVariable>')
    with pytest.raises(InputError, match=r'"a\.n" is a local variable, not an input'):
        run(edited("a", whole, fmi=2), ("a.n", STEP))


@pytest.mark.parametrize("interface", ["CoSimulation", "ModelExchange"])
@pytest.mark.parametrize("fmi", [2, 3])
def test_a_tunable_parameter_acts_at_the_instant_at_which_it_is_driven(run, edited, part, fmi, interface):
    tuned = edited("a", TUNABLE, fmi=fmi, options={"interface": interface}, u=2)
    assert list(run(tuned, ("a.gain", STEP))["a.y"][[0, 4, 5]]) == [2, 2, 6]
    assert list(run(tuned, part("z"), ("z.u", STEP), "z.y > a.gain")["a.y"][[0, 4, 5]]) == [2, 2, 6]


def test_what_is_calculated_from_a_tunable_parameter_follows_it_at_once(run, edited, part):
    follows = '"calculatedParameter" variability="fixed"', '"calculatedParameter" variability="tunable"'
    trace = run(
        edited("a", TUNABLE, follows), part("z"), ("z.u", STEP), "z.y > a.gain", record=("a.derived",)
    )
    assert list(trace["a.derived"][4:6]) == [2, 6]


def test_what_a_parameter_cannot_take_during_a_run_is_refused(run, edited):
    for component, target, message in (
        (edited("a"), "a.gain", "Only one that the FMU declares tunable"),
        (edited("a", options={"echoes": True}), "a.size", "A structural one cannot change"),
        (edited("a", TUNABLE, gain=2), "a.gain", "tunable parameter that is already driven"),
        (edited("a", TUNABLE, inside("gain", 'max="2"')), "a.gain", "goes up to 3, above the FMU's max of 2"),
    ):
        with pytest.raises(InputError, match=message):
            run(component, (target, STEP))


def test_an_input_that_takes_one_value_an_instant_cannot_lie_on_a_loop(run, edited, part):
    once = inside("u", 'canHandleMultipleSetPerTimeInstant="false"')
    with pytest.raises(
        InputError, match=r'"a\.u" lies on an algebraic loop.*canHandleMultipleSetPerTimeInstant'
    ):
        run(edited("a", once, gain=0.5, offset=1), "a.y > a.u")
    assert run(edited("a", once), part("b", offset=1), "b.y > a.u")["a.y"][-1] == 1
    # FMI 2 gives the attribute no meaning in Co-Simulation.
    assert run(edited("a", once, fmi=2, gain=0.5, offset=1), "a.y > a.u")["a.y"][-1] == pytest.approx(2)


def test_an_fmu_whose_time_is_not_in_seconds_is_refused(system, edited):
    def timed(unit):
        time = f'<Float64 name="t" valueReference="99" causality="independent" unit="{unit}"/>'
        return check(system(edited("a", added(time))), Settings(1, 0.1))

    assert timed("s") and timed("sec") and timed("1")
    for unit in ("ms", "h", "rad"):
        with pytest.raises(InputError, match=f'independent variable "t" has the unit "{unit}"'):
            timed(unit)


def test_an_input_out_of_its_range_is_told_only_if_the_run_gets_there(told, edited):
    bounded = edited("a", inside("u", 'max="2"'))
    assert "goes up to 3, above the FMU's max of 2" in told(bounded, ("a.u", STEP))
    assert not told(bounded, ("a.u", [(0, 1), (1.5, 3)]))
    assert "goes up to 2.5," in told(bounded, ("a.u", [(0, 1), (2, 4)], True))


def test_a_connection_that_leaves_the_range_is_told_in_that_run_alone(system, edited, part):
    tuned = edited("a", TUNABLE, inside("gain", 'min="0" max="2"'))
    with Simulator(system(tuned, part("z"), ("z.u", STEP), "z.y > a.gain"), Settings(1, 0.1)) as simulator:
        runs = [" ".join(simulator.run({"z.gain": gain}).notices) for gain in (1.0, 0.5, -1.0)]
    assert '"a.gain" is outside' in runs[0] and "at t = 0.5 s it gets 3, above its max" in runs[0]
    assert not runs[1] and "at t = 0 s it gets -1, below its min" in runs[2]


def test_a_step_that_a_fixed_step_fmu_cannot_follow_is_told(told, edited):
    suggested = before_types('<DefaultExperiment stepSize="0.02"/>')
    fixed = edited("a", suggested, fmi=2, options={"without": "canHandleVariableCommunicationStepSize"})
    assert all("no multiple of its stepSize, 0.02 s" in told(fixed, step=step) for step in (0.05, 0.001))
    assert not told(fixed, step=0.06) and not told(replace(fixed, step=0.02), step=0.05)
    assert not told(edited("a", suggested, fmi=2), step=0.05)


def test_ends_that_mean_different_things_are_told(told, edited):
    def enumerated(name, causality, droop):
        variable = f'<Enumeration name="e" valueReference="60" causality="{causality}" declaredType="Mode" '
        return edited(name, added(f'{variable}start="0"/>'), ('value="5"', f'value="{droop}"'))

    source = enumerated("a", "output", 5)
    assert "droop arrives as its number, 5" in told(source, enumerated("b", "input", 1), "a.e > b.e")
    assert not told(source, enumerated("b", "input", 5), "a.e > b.e")
    for out, into, expected in (
        ('mimeType="text/csv"', 'mimeType="image/png"', "text/csv and image/png"),
        ('maxSize="9"', 'maxSize="8"', "maxSize of 8 bytes"),
    ):
        ends = edited("a", inside("Binary_out", out), inside("Binary_in", into), options={"echoes": True})
        assert expected in told(ends, "a.Binary_out > a.Binary_in")


def test_a_terminal_is_refused_with_the_names_of_its_variables(run, edited):
    terminals = (
        '<fmiTerminalsAndIcons><Terminals><Terminal name="bus"><TerminalMemberVariable variableName="u"/>'
        '<TerminalMemberVariable variableName="y"/></Terminal></Terminals></fmiTerminalsAndIcons>'
    )
    with pytest.raises(InputError, match=r"is a terminal\. Name each of its variables: u, y"):
        run(edited("a", files={"terminalsAndIcons/terminalsAndIcons.xml": terminals}), ("a.bus", STEP))


def test_an_fmu_that_follows_a_draft_says_so(run, edited):
    (notice,) = run(edited("a", ('"3.0"', '"3.0-beta.2"'))).notices
    assert '"3.0-beta.2" is a draft' in notice


def test_sources_are_compiled_as_described_for_this_platform(run, edited, caplog):
    def described(file, options):
        sets = {
            "ppc32-other": '><SourceFile name="other.c"/>',
            host_platform().name: f'compilerOptions="{options}"><SourceFile name="{file}"/>',
        }
        configurations = "".join(
            f'<BuildConfiguration modelIdentifier="part" platform="{platform}"><SourceFileSet {files}'
            "</SourceFileSet></BuildConfiguration>"
            for platform, files in sets.items()
        )
        files = {
            "sources/buildDescription.xml": f"<fmiBuildDescription>{configurations}</fmiBuildDescription>",
            "sources/all.c": '#if RATING != 3\n#error no rating\n#endif\n#include "part.c"\n',
        }
        return edited("a", options={"platform": None}, files=files, u=2)

    assert run(described("all.c", "-O2 -D RATING=3"))["a.y"][-1] == 2
    with pytest.raises(InputError, match=r"all\.cpp is in another language than C"):
        run(described("all.cpp", "-O2 -ffast-math"))
    assert "without these of its compilerOptions: -ffast-math" in caplog.text


@pytest.mark.slow
def test_a_path_through_a_tunable_parameter_is_linearised(edited, tmp_path):
    foreign = 'Tool name="gridloop"', 'Tool name="other"'
    fmu = edited("a", TUNABLE, foreign, fmi=2, options={"declared": False}).fmu.name
    (tmp_path / "study.toml").write_text(
        f"format = 1\nconnections = [{{ from = 'b.y', to = 'a.gain' }}]\n[simulation]\nstop = 1\nstep = 0.1\n"
        f"[components]\na = {{ fmu = '{fmu}', parameters.u = 2 }}\n"
        f"b = {{ fmu = '{fmu}', parameters.gain = 3 }}"
    )
    model = linearize(tmp_path / "study.toml", inputs="b.u", outputs="a.y", method="derivatives")
    assert model.D.item() == pytest.approx(6, rel=1e-5)


def test_scheduled_execution_is_refused_by_name(run, edited):
    with pytest.raises(InputError, match="offers only ScheduledExecution"):
        run(edited("a", options={"interface": "ScheduledExecution"}))


@pytest.mark.parametrize(
    ("unit", "relative", "expected"), [("mark", "false", 3), ("mark", "true", 5), ("period", "false", 100)]
)
def test_an_input_may_be_given_in_a_display_unit(study, edited, unit, relative, expected):
    units = before_types(
        '<UnitDefinitions><Unit name="Hz"><DisplayUnit name="mark" factor="2" offset="4"/>'
        '<DisplayUnit name="period" factor="1000" inverse="true"/></Unit></UnitDefinitions>'
    )
    component = edited("a", units, inside("u", f'unit="Hz" relativeQuantity="{relative}"'))
    result = study(component, f'"a.u" = {{ value = 10, unit = "{unit}" }}')
    assert np.asarray(result.signals["a.y"]) == pytest.approx(expected)


def test_a_study_is_told_what_it_might_take_for_granted(study, edited, caplog):
    edits = inside("u", 'unit="rad"'), alias(3, "u_deg", 'displayUnit="deg"')
    component = edited("a", *edits, before_types('<DefaultExperiment startTime="5"/>'))
    study(component, '"a.u_deg" = 90')
    notices = caplog.text
    assert '"a.u_deg" is taken in rad, not in deg' in notices and '"a" suggests 5 s' in notices
