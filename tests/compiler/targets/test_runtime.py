"""The FMI functions of an exported FMU, called as an importer calls them, and as it should not."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException

pytestmark = pytest.mark.parametrize("fmi", [2, 3])

PLANT = """
    model M
      parameter Real k = 2;
      input Real u(start = 0.5);
      input Real unused(start = 0);
      Real x(start = 1, fixed = true);
      Real w(start = 1);
      output Real y = w + 3*u;
      output Real z(start = 0, fixed = true);
      discrete output Real held(start = 0, fixed = true);
      output Real late = delay(x, 0.25);
    equation
      w^3 + w = 2*x;
      der(x) = -k*x^2 + sin(u)^2;
      der(z) = w;
      when sample(0, 0.1) then
        held = pre(held) + u;
      end when;
    end M;"""


def course(model, steps=10):
    rows = []
    for _ in range(steps):
        model["u"] = math.sin(model.time)
        model.step(0.07)
        rows.append([model[name] for name in ("y", "z", "held", "late")])
    return rows


def test_a_restored_state_continues_to_the_bit_also_in_another_instance(compiled, instance, fmi):
    fmu = compiled(PLANT, fmi=fmi)
    first, second = instance(fmu).start(), instance(fmu).start()
    course(first)
    time, state = first.time, first.fmu.getFMUState()
    data = first.fmu.serializeFMUState(state)
    expected = course(first)
    copy = second.fmu.deserializeFMUState(data)
    for model, saved in ((first, state), (second, copy)):
        model.fmu.setFMUState(saved)
        model.time = time
        assert course(model) == expected
        model.fmu.freeFMUState(saved)
    with pytest.raises(FMICallException):
        second.fmu.deserializeFMUState(b"x" + data[1:])


def test_reset_forgets_everything(compiled, instance, fmi):
    model = instance(compiled(PLANT, fmi=fmi))
    expected = course(model.start())
    model.fmu.reset()
    model["k"] = 5
    assert course(model.start()) != expected
    model.fmu.reset()
    assert course(model.start()) == expected


@pytest.mark.parametrize("start", [-3.0, 0.25, 86400.05])
def test_samples_keep_their_grid_from_any_start_time(compiled, instance, fmi, start):
    model = instance(compiled(PLANT, fmi=fmi)).start(start)
    model.step(1.0)
    assert model["held"] == (0 if start < 0 else 10 * 0.5)


def test_a_sample_reads_the_inputs_of_its_own_instant_however_often_they_are_tried(compiled, instance, fmi):
    model = instance(compiled(PLANT, fmi=fmi)).start()
    model.step(0.1)
    for trial in (7, -1, 2):
        model["u"] = trial
        assert model["held"] == 0.5 + trial
    model.step(0.05)
    assert model["held"] == 2.5


@pytest.mark.parametrize("kind", ["CoSimulation", "ModelExchange"])
def test_directional_derivatives_are_exact_through_a_loop(compiled, instance, fmi, kind):
    model = instance(compiled(PLANT, fmi=fmi), kind).start()
    unknowns, knowns = (
        [model.references[name] for name in names] for names in (["der(x)", "der(z)", "y"], "xu")
    )
    jacobian = np.transpose(
        [model.fmu.getDirectionalDerivative(unknowns, knowns, seed) for seed in ([1, 0], [0, 1])]
    )
    assert jacobian == pytest.approx(np.array([[-4, math.sin(1)], [0.5, 0], [0.5, 3]]), rel=1e-13)


def test_the_model_structure_names_just_what_each_unknown_reads(compiled, instance, fmi):
    description = instance(compiled(PLANT, fmi=fmi)).description
    structure = {
        unknown.variable.name: {known.name for known in unknown.dependencies}
        for unknown in (*description.outputs, *description.derivatives)
    }
    assert structure == {
        "y": {"x", "u"},
        "z": {"z"},
        "held": {"u"},
        "late": set(),
        "der(x)": {"x", "u"},
        "der(z)": {"x"},
    }
    initial = {
        one.variable.name: {known.name for known in one.dependencies} for one in description.initialUnknowns
    }
    assert (initial["late"], initial["der(x)"]) == ({"x"}, {"k", "x", "u"})


def test_instances_in_threads_do_not_disturb_each_other(compiled, instance, fmi):
    fmu = compiled(PLANT, fmi=fmi)
    first = instance(fmu)
    models = [first.sibling() for _ in range(8)]
    for k, model in enumerate(models):
        model["k"] = 1 + k % 2
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda model: course(model.start(), 200), models))
    assert results[0] != results[1]
    assert results == results[:2] * 4


def test_wrong_calls_return_errors_and_change_nothing(compiled, instance, fmi):
    undisturbed = course(instance(compiled(PLANT, fmi=fmi)).start())
    model = instance(compiled(PLANT, fmi=fmi))
    model.references["absent"] = 10**9
    fmu = model.fmu

    def refused(call, reason):
        with pytest.raises(FMICallException):
            call()
        assert reason in model.log[-1]

    refused(lambda: fmu.doStep(0, 0.1), "must not be called before initialisation")
    refused(fmu.exitInitializationMode, "must not be called")
    model.start()
    refused(fmu.enterInitializationMode, "must not be called")
    refused(lambda: model["absent"], "no Real variable with value reference 1000000000")
    refused(lambda: fmu.getBoolean([model.references["y"]]), "no Boolean variable")
    refused(lambda: model.__setitem__("y", 1), "y cannot be set")
    refused(lambda: model.__setitem__("k", 1), "k cannot be set now")
    refused(lambda: model.__setitem__("u", math.nan), "u was set to NaN")
    refused(lambda: fmu.doStep(5, 0.1), "the model is at t = 0")
    refused(lambda: fmu.doStep(0, -0.1), "must be positive")
    assert course(model) == undisturbed
    fmu.terminate()
    refused(lambda: fmu.doStep(model.time, 0.1), "after termination")


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (
            'der(x) = 1; y = x; assert(x < 1.45, "x is " + String(x) + " %s\\"");',
            't = 0.5 s: assertion failed at M.mo:5: x is 1.5 %s"',
        ),
        ("der(x) = -1; y = sqrt(x - 0.55);", "t = 0.5 s: y is NaN"),
        (
            "der(x) = -1; y = x; when x < 0.5 then reinit(x, 0.5 + 1e-9); end when;",
            "chattering: the relation on x at M.mo:5",
        ),
        ("der(x) = x^2; y = x;", "at t = 1"),
        ("der(x) = -1; y^2 = x - 0.55;", "found no solution of the equations for y at M.mo:5"),
    ],
)
def test_a_run_that_cannot_go_on_says_why_and_when(compiled, instance, fmi, body, said):
    text = (
        f"model M\n Real x(start = 1, fixed = true);\n output Real y(start = 1);\nequation\n {body}\nend M;"
    )
    model = instance(compiled(text, fmi=fmi)).start()
    with pytest.raises(FMICallException):
        for _ in range(20):
            model.step(0.1)
            model["y"]
    assert said in model.log[-1]


def test_an_input_starts_where_its_parameter_says_unless_it_is_set(compiled, instance, fmi):
    text = """
        model M
          parameter Real k = 1;
          input Real u(start = 2*k);
          output Real y;
        initial equation
          y = u;
        equation
          der(y) = 0;
        end M;"""
    fmu = compiled(text, fmi=fmi)
    for values, expected in (({}, 2), ({"k": 5}, 10), ({"k": 5, "u": 2}, 2), ({"u": 7, "k": 5}, 7)):
        model = instance(fmu)
        for name, value in values.items():
            model[name] = value
        model.start()
        assert (model["u"], model["y"]) == (expected, expected)


def test_an_assertion_names_the_instance_that_fails_and_its_values(compiled, instance, fmi):
    text = """
        model M
          model Tank
            parameter Real inflow, brim = 1.2;
            Real level(start = 0, fixed = true);
          equation
            der(level) = inflow;
            assert(level < brim, "It overflows.");
          end Tank;
          Tank slow(inflow = 1), fast(inflow = 3);
        end M;"""
    model = instance(compiled(text, fmi=fmi, solver="euler", solver_step=0.5)).start()
    with pytest.raises(Exception, match="DoStep"):
        model.step(0.5)
    assert model.log[-1].endswith("It overflows. (fast.level = 1.5, fast.brim = 1.2)")
