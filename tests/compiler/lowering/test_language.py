"""Each supported construct against its closed form."""

import math

import fmpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal


def test_every_row_of_a_for_loop_keeps_its_equation(simulated):
    r = simulated("""
        model M
          parameter Integer n = 30;
          parameter Real k[n] = {0.1*i for i in 1:n};
          Real x[n, 2](each start = 1, each fixed = true);
        equation
          for i in 1:n, j in 1:2 loop
            der(x[i, j]) = -j*k[i]*x[i, j];
          end for;
        end M;""")
    for i, j in [(1, 1), (3, 2), (17, 1), (30, 2)]:
        assert_allclose(r[f"x[{i},{j}]"], np.exp(-0.1 * i * j * r["time"]), atol=1e-5)


def test_an_array_of_components_with_their_own_parameters(simulated):
    r = simulated("""
        model M
          block Lag
            parameter Real T;
            input Real u;
            output Real y(start = 0, fixed = true);
          equation
            T*der(y) = u - y;
          end Lag;
          Lag lag[20](T = linspace(0.1, 2, 20), each u = 1);
          Real total = sum(lag.y);
          Real odd = sum(lag[i].y for i in 1:2:19);
        end M;""")
    steps = 1 - np.exp(-r["time"][:, None] / np.linspace(0.1, 2, 20))
    assert_allclose(r["total"], steps.sum(axis=1), atol=1e-4)
    assert_allclose(r["odd"], steps[:, ::2].sum(axis=1), atol=1e-4)


def test_array_functions_agree_with_numpy(simulated):
    r = simulated("""
        model M
          parameter Real A[2, 3] = [1, 2, 3; 4, 5, 7];
          Real v[3] = {time, 1, -2};
          Real Av[2] = A*v;
          Real G[2, 2] = A*transpose(A) + time*identity(2);
          Real c[3] = cross(v, A[2, :]);
          Real j[5] = cat(1, v[2:end], fill(time, 1), A[:, 1]);
          Real e[3] = abs(v).^2 ./ A[1, :];
          Real s = min(v) + max(A) + product(v) + v*v + size(A, 2);
          Real w[2];
        equation
          G*w = {1, 2};
        end M;""")[-1]
    a, v = np.array([[1, 2, 3], [4, 5, 7]]), np.array([2, 1, -2])
    gram = a @ a.T + 2 * np.eye(2)
    expected = {"Av": a @ v, "c": np.cross(v, a[1]), "j": [1, -2, 2, 1, 4], "e": v**2 / a[0]}
    for name, values in {**expected, "w": np.linalg.solve(gram, [1, 2])}.items():
        assert_allclose([r[f"{name}[{i}]"] for i in range(1, len(values) + 1)], values, err_msg=name)
    assert r["s"] == -2 + 7 - 4 + 9 + 3


def test_functions_with_branches_records_defaults_and_several_results(simulated):
    r = simulated("""
        model M
          record Pair
            Real a;
            Real b;
          end Pair;
          function turn
            input Pair p;
            input Real k = 2;
            output Pair q;
          algorithm
            q := Pair(k*p.b, -p.a);
          end turn;
          function classify
            input Real x;
            output Real y;
            output Real z[2];
          algorithm
            if x < 0.55 then
              y := -1;
            elseif x < 1.25 then
              y := sqrt(x - 0.55);
            else
              y := 1;
            end if;
            z := {x, y};
          end classify;
          function factorial
            input Integer n;
            output Real y;
          algorithm
            y := if n <= 1 then 1 else n*factorial(n - 1);
          end factorial;
          Pair p = Pair(time, 3);
          Pair q;
          Real y, z[2];
          Real f = factorial(5)*time;
        equation
          q = turn(p);
          (y, z) = classify(time);
        end M;""")
    t = r["time"]
    assert_allclose([r["q.a"], r["q.b"], r["f"]], [6 + 0 * t, -t, 120 * t])
    assert_allclose(r["z[2]"], np.where(t < 0.55, -1, np.where(t < 1.25, np.sqrt(np.abs(t - 0.55)), 1)))


def test_if_equations_and_enumerations_follow_their_parameter(compiled):
    fmu = compiled("""
        model M
          type Mode = enumeration(off, slow, fast);
          parameter Mode mode = Mode.slow;
          output Real y;
          output Mode now = if time < 1 then Mode.off else mode;
        equation
          if now == Mode.off then
            y = 0;
          elseif now == Mode.slow then
            2*y = time;
          else
            y - time = 1;
          end if;
        end M;""")
    for mode, final in [(2, 1), (3, 3)]:
        r = fmpy.simulate_fmu(fmu, stop_time=2, output_interval=0.5, start_values={"mode": mode})
        assert (list(r["now"]), r["y"][1], r["y"][-1]) == ([1, 1, mode, mode, mode], 0, final)


def test_a_final_parameter_follows_those_it_is_made_of(compiled):
    fmu = compiled("""
        model M
          block Scale
            parameter Real k;
            output Real y = if k > 5 then -k else k*time;
          end Scale;
          parameter Real a = 1;
          parameter Boolean flip = false;
          final parameter Real b = if flip then -2*a else 2*a;
          Scale scale(final k = b + c[2]);
          output Real y = scale.y;
        protected
          parameter Real c[2] = {a, a^2};
        end M;""")
    for values, final in [({}, 3), ({"a": 2}, -8), ({"a": 3, "flip": True}, 3)]:
        assert fmpy.simulate_fmu(fmu, stop_time=1, start_values=values)["y"][-1] == final


def test_free_parameters_come_from_initial_equations(simulated):
    r = simulated("""
        model M
          parameter Real bias(fixed = false, start = 1);
          parameter Real twice = 2*bias;
          Real x(start = 3, fixed = true);
          Real z(start = twice, fixed = true);
        initial equation
          der(x) = 0;
        equation
          der(x) = twice^3 - x - 5;
          der(z) = 0;
        end M;""")
    assert_allclose([r["bias"], r["x"], r["z"]], np.full((21, 3), [1, 3, 2]).T)


def test_a_ball_bounces_at_the_times_of_free_fall(simulated):
    r = simulated(
        """
        model M
          Real h(start = 1, fixed = true), v(start = 0, fixed = true);
          discrete Real last(start = 0, fixed = true);
        equation
          der(h) = v;
          der(v) = -9.81;
          when h < 0 then
            reinit(v, -0.5*pre(v));
            last = time;
          end when;
        end M;""",
        stop=1,
        step=0.5,
    )
    assert_allclose(r["last"], np.array([0, 1, 2]) * math.sqrt(2 / 9.81), atol=1e-9)


def test_crossings_inside_one_long_step_are_all_counted(simulated):
    text = """
        model M
          Integer n(start = 0, fixed = true);
        equation
          when sin(10*time) > 0.9 then
            n = pre(n) + 1;
          end when;
        end M;"""
    assert simulated(text, stop=20, step=10)["n"][-1] == 32


def test_elsewhen_initial_edge_and_change(simulated):
    r = simulated(
        """
        model M
          Boolean b = time >= 0.5 and time < 1.5;
          Integer which, changes(start = 0, fixed = true);
        equation
          when initial() then
            which = 7;
          elsewhen edge(b) then
            which = 1;
          elsewhen {time >= 0.5, time >= 1} then
            which = 2;
          end when;
          when change(b) then
            changes = pre(changes) + 1;
          end when;
        end M;""",
        step=0.5,
    )
    assert (list(r["which"]), list(r["changes"])) == ([7, 1, 2, 2, 2], [0, 1, 1, 2, 2])


def test_clocks_that_coincide_but_for_rounding_tick_together(simulated):
    r = simulated(
        """
        model M
          Integer fast(start = 0, fixed = true), seen(start = 0, fixed = true);
        equation
          when sample(0, 0.1) then
            fast = pre(fast) + 1;
          end when;
          when sample(0, 0.3) then
            seen = pre(fast);
          end when;
        end M;""",
        stop=30,
        step=0.3,
    )
    assert_array_equal(r["seen"], 3 * np.arange(101))
    assert_array_equal(r["fast"], 3 * np.arange(101) + 1)


def test_a_sampled_algorithm_runs_its_statements_in_order(simulated):
    r = simulated(
        """
        model M
          discrete Real d[3](each start = 0, each fixed = true);
          discrete Real top(start = 0, fixed = true);
        algorithm
          when sample(0, 1) then
            for i in 1:3 loop
              d[i] := pre(d[i]) + i;
            end for;
            top := if d[3] > 5 then d[3] else -1;
          end when;
        end M;""",
        step=1,
    )
    assert (list(r["d[2]"]), list(r["top"])) == ([2, 4, 6], [-1, 6, 9])


def test_rounding_functions_raise_events_and_integrate_exactly(simulated):
    r = simulated(
        """
        model M
          Real area(start = 0, fixed = true), saw(start = 0, fixed = true);
          Real x = 1.25 - time;
          Integer down = integer(x);
          Real up = ceil(x), left = rem(x, 0.5), whole = div(x, 0.5);
        equation
          der(area) = floor(3*time);
          der(saw) = mod(time, 0.4);
        end M;""",
        step=1,
    )
    assert_allclose([r["area"][-1], r["saw"][-1]], [5, 0.4], atol=1e-9)
    assert_allclose([r[-1][name] for name in ("down", "up", "left", "whole")], [-1, 0, -0.25, -1])


def test_an_ideal_diode_conducts_one_way(simulated):
    r = simulated("""
        model M
          Real s, v, i;
          Boolean off(start = true);
        equation
          off = s < 0;
          v = if off then s else 0;
          i = if off then 0 else s;
          sin(5*time) = v + 2*i;
        end M;""")
    assert_allclose(r["i"], np.maximum(np.sin(5 * r["time"]), 0) / 2, atol=1e-9)


def test_an_equation_is_not_taken_for_linear_by_its_derivative(simulated):
    r = simulated("model M\n Real x(start = 2.4);\nequation\n x + noEvent(floor(x)) = 4.2 + time/4;\nend M;")
    assert_allclose(r["x"], 2.2 + r["time"] / 4)


def test_a_loop_is_solved_from_a_singular_default_guess(simulated):
    r = simulated("model M\n Real x;\nequation\n x^3 = 1 + time;\nend M;")
    assert_allclose(r["x"], np.cbrt(1 + r["time"]), rtol=1e-10)


def test_a_delayed_jump_arrives_sharp_and_on_time(simulated):
    r = simulated("""
        model M
          Real u = if time < 0.25 then 1 else 3;
          Real late = delay(u, 0.6);
          Real area(start = 0, fixed = true);
          Real varying = delay(time, time/2, 5.0);
        equation
          der(area) = late;
        end M;""")
    assert_allclose(r["area"], r["time"] + 2 * np.maximum(r["time"] - 0.85, 0), atol=1e-9)
    assert_allclose(r["varying"], r["time"] / 2, atol=1e-9)


def test_a_delay_of_zero_by_default_passes_straight_through(compiled):
    fmu = compiled("model M\n parameter Real T = 0;\n output Real y = delay(time, T);\nend M;")
    for lag in (0, 0.5):
        assert fmpy.simulate_fmu(fmu, stop_time=1, start_values={"T": lag})["y"][-1] == pytest.approx(1 - lag)


def test_inner_outer_and_conditional_components(compiled):
    text = """
        model M
          model System
            parameter Real f = 50;
          end System;
          block Meter
            outer System system;
            GridLoop.Interfaces.RealOutput y = 2*system.f;
          end Meter;
          parameter Boolean metered = true;
          inner System system;
          Meter meter if metered;
          GridLoop.Blocks.Constant none(k = -1) if not metered;
          GridLoop.Interfaces.RealOutput y;
        equation
          connect(meter.y, y);
          connect(none.y, y);
        end M;"""
    assert fmpy.simulate_fmu(compiled(text), start_values={"system.f": 60})["y"][-1] == 120
    assert fmpy.simulate_fmu(compiled(text, parameters={"metered": False}))["y"][-1] == -1


def test_a_boolean_input_may_feed_several_components(simulated):
    r = simulated("""
        model M
          block Pick
            GridLoop.Interfaces.BooleanInput on;
            Real y = if on then 1 else 0;
          end Pick;
          GridLoop.Interfaces.BooleanInput on(start = true);
          Pick a, b;
        equation
          connect(on, a.on);
          connect(on, b.on);
        end M;""")
    assert r["a.y"][-1] == r["b.y"][-1] == 1


def test_terminate_ends_the_run_at_its_event(simulated):
    text = 'model M\n Real x = time^2;\nequation\n when x > 2 then terminate("far"); end when;\nend M;'
    for kind in ("CoSimulation", "ModelExchange"):
        assert simulated(text, stop=5, fmi_type=kind)["time"][-1] == pytest.approx(math.sqrt(2), abs=0.02)


def test_a_stiff_oscillator_keeps_its_period(simulated):
    r = simulated(
        """
        model M "Van der Pol's, whose period tends to (3 - 2 ln 2) mu"
          parameter Real mu = 1000;
          Real x(start = 2, fixed = true), v(start = 0, fixed = true);
          discrete Real period(start = 0, fixed = true), last(start = 0, fixed = true);
        equation
          der(x) = v;
          der(v) = mu*(1 - x^2)*v - x;
          when x < 0 then
            last = time;
            period = time - pre(last);
          end when;
        end M;""",
        stop=3000,
        step=100,
    )
    assert r["period"][-1] == pytest.approx((3 - 2 * math.log(2)) * 1000 + 7.014 / 10, rel=1e-4)


def test_dotted_modifiers_reach_their_parameters(simulated):
    r = simulated(
        """
        model M
          model Part
            parameter Real a = 1, b = 1, c = 1;
            Real x(start = 1, fixed = true);
          equation
            der(x) = 0;
          end Part;
          model Pair
            Part p, q;
          end Pair;
          model Changed = Pair(p.a = 2);
          model Base
            Pair inherited;
          end Base;
          extends Base(inherited.q.a = max(3, 1), // a comment, with a comma
            inherited.q(b = 4));
          parameter Real T[2] = {1, 2};
          Pair one(p.a = 5, final p.b = 6, p.x.start = 7, q(x.start = 8)), two(q.x(start = 9));
          Changed changed;
          Pair many[2](each p.a = 10, q.a = 11*T);
        end M;""",
        export={"parameters": {"two.p.a": 12, "two.p.b": 13}},
    )[-1]
    names = "changed.p.a inherited.q.a inherited.q.b one.p.a one.p.b one.p.x one.q.x two.q.x many[2].p.a"
    names += " many[1].q.a two.p.a two.p.b many[2].q.a one.p.c"
    assert [r[name] for name in names.split()] == [*range(2, 14), 22, 1]


def test_a_parameter_that_steers_a_connection_is_compiled_in(compiled):
    text = """
        model M
          parameter Integer j = 1;
          parameter Boolean last = false;
          GridLoop.Blocks.Constant c[3](k = {10, 20, 30});
          GridLoop.Interfaces.RealOutput y;
        equation
          if last then
            connect(c[3].y, y);
          else
            connect(c[j].y, y);
          end if;
        end M;"""
    for parameters, y in [({}, 10), ({"j": 2}, 20), ({"last": True}, 30)]:
        assert fmpy.simulate_fmu(compiled(text, parameters=parameters))["y"][-1] == y
    variables = fmpy.read_model_description(compiled(text)).modelVariables
    assert not {"j", "last"} & {one.name for one in variables if one.causality == "parameter"}


def test_a_parameter_that_is_passed_on_follows_also_where_it_is_modified(compiled):
    fmu = compiled("""
        model M
          record Data
            parameter Real a = 1;
          end Data;
          model Inner
            parameter Real k = 1;
            parameter Data data;
            Real y = k + 100*data.a;
          end Inner;
          model Outer
            parameter Real k = 2;
            parameter Data data;
            Inner part(k = k, data = data);
          end Outer;
          Outer one(k = 3, data(a = 4)), two(k = 3, data(a = 4));
          output Real y[2] = {one.part.y, two.part.y};
        end M;""")
    last = fmpy.simulate_fmu(fmu, start_values={"one.k": 5, "one.data.a": 6})[-1]
    assert (last["y[1]"], last["y[2]"]) == (605, 403)
