"""The margins of set point modulation against closed forms, eigenvalues and the library's own blocks."""

import control
import numpy as np
import pytest
from scipy.linalg import block_diag

import gridloop
from gridloop import InputError, modulation_margins

LINE = np.eye(5, k=1) + np.eye(5, k=-1)
RING = LINE + np.eye(5, k=4) + np.eye(5, k=-4)
STAR = np.array([[0, 1, 1, 1, 1], *[[1, 0, 0, 0, 0]] * 4])
PAIR = [[0, 1], [1, 0]]
LAG = control.tf(1, [0.1, 1])


def power_loop(omega, zeta):
    return control.tf([2 * zeta * omega, omega**2], [1, 2 * zeta * omega, omega**2])


@pytest.mark.parametrize(
    ("graph", "limit"), [(RING, (1 + 5**0.5) / 2), (LINE, 1 / (3**0.5 - 1)), (STAR, 1.0)]
)
def test_lags_drift_apart_where_the_least_eigenvalue_of_the_graph_says(graph, limit):
    margins = modulation_margins([LAG] * 5, graph, m=limit, T_pred=0.01)
    assert margins.m_max == pytest.approx(limit, rel=1e-6)
    assert not margins.stable and margins.delay_margin == 0
    assert margins.at(m=0.999 * limit).stable


def test_a_full_graph_of_lags_has_the_delay_margin_of_one_delayed_lag():
    # Their common mode is 0.1 s + 1 + m + 4 m exp(-s tau) = 0.
    omega = (4**2 - 2**2) ** 0.5 / 0.1
    longest = np.arccos(-2 / 4) / omega
    margins = modulation_margins([LAG] * 5, 1 - np.eye(5), m=1, T_pred=0)
    assert margins.m_max == np.inf
    assert margins.delay_margin == pytest.approx(longest, rel=1e-5)
    assert margins.at(delay=0.02).delay_margin == pytest.approx(longest - 0.02, rel=1e-5)
    assert margins.at(delay=longest).m_max == pytest.approx(1, rel=1e-5)
    assert margins.at(m=0.3).delay_margin == np.inf


def test_a_unit_that_is_unstable_or_integrates_needs_some_modulation():
    margins = modulation_margins([control.tf(1, [1, -2])], [[0]], m=1, T_pred=0)
    assert (margins.stable, margins.m_min, margins.m_max) == (False, pytest.approx(2), np.inf)
    assert margins.warnings == ["Unit 1: It is not stable by itself."]
    margins = modulation_margins([control.tf(1, [1, 0])], [[0]], m=0, T_pred=0.1)
    assert not margins.stable and margins.at(m=0.1).stable


def test_units_without_a_lag_need_the_sample_period():
    with pytest.raises(InputError, match=r"unit 1: .* Give that as T"):
        modulation_margins([control.tf(1, 1)], [[0]], m=0.2, T_pred=0)
    # p[k + 1] = -2 m p[k] for a pair.
    assert modulation_margins([control.tf(1, 1)] * 2, PAIR, m=0.2, T_pred=0, T=0.01).m_max == pytest.approx(
        0.5
    )


def grows(units, graph, m, horizon, delay, period):
    """By the eigenvalues of the sampled loop, whose past errors are states. The delays are in samples."""
    held = [control.ss(unit).sample(period) for unit in units]
    A, B, C = (block_diag(*(getattr(unit, name) for unit in held)) for name in "ABC")
    past = len(units) * (horizon + delay)
    x, *older = np.split(np.eye(len(A) + past), len(A) + len(units) * np.arange(horizon + delay))
    e = [-C @ x, *older]
    own, heard = (2 * e[age] - e[age + horizon] for age in (0, delay))
    return abs(np.linalg.eigvals(np.vstack([A @ x + m * B @ (own + graph @ heard), *e[:-1]]))).max() > 1


@pytest.mark.parametrize("seed", range(12))
def test_any_graph_agrees_with_the_eigenvalues_of_the_sampled_loop(seed):
    random, period = np.random.default_rng(seed), 0.01
    count, horizon, delay = random.integers([2, 0, 0], [6, 6, 4])
    units = [power_loop(random.uniform(3, 30), random.uniform(0.05, 1)) for _ in range(count)]
    units[0] *= control.tf([-0.05 * (seed % 2), 1], [0.08, 1])
    graph = random.uniform(0.3, 2, (count, count)) * (random.random((count, count)) < 0.6)
    margins = modulation_margins(units, graph, m=1, T_pred=horizon * period, delay=delay * period, T=period)
    for share in (0.3, 0.999, 1.001, 1.7):
        m = share * margins.m_max
        is_stable = not grows(units, graph, m, horizon, delay, period)
        assert margins.at(m=m).stable == is_stable
        assert is_stable == (share < 1) or share == 1.7
    inside = margins.at(m=0.8 * margins.m_max)
    further = round(min(inside.delay_margin / period, 20))
    assert not grows(units, graph, inside.m, horizon, delay + further, period)
    assert further == 20 or grows(units, graph, inside.m, horizon, delay + further + 1, period)


def test_continuous_modulators_are_the_limit_of_sampled_ones():
    units, graph = [power_loop(30, 0.2), power_loop(8, 0.7), LAG], [[0, 2, 0.5], [1, 0, 0], [1, 1, 0]]
    continuous, sampled = (modulation_margins(units, graph, m=1.5, T_pred=0.02, T=T) for T in (0, 1e-6))
    assert continuous.m_max == pytest.approx(sampled.m_max, rel=1e-3)
    assert continuous.delay_margin == pytest.approx(sampled.delay_margin, rel=1e-3)
    assert continuous.delay_margin < 1 and continuous.m_max < 10


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"units": LAG}, "must be a list"),
        ({"units": []}, "1 to 100 units, not 0"),
        ({"units": [LAG, 3]}, "unit 2: it must be a python-control system"),
        ({"units": [LAG, control.tf([1, 0], 1)]}, "unit 2: .* more zeros than poles"),
        ({"units": [LAG, control.tf(1, [1, 0], True)]}, "unit 2: .* dt"),
        ({"units": [LAG, LAG.sample(0.003)], "T": 0.01}, "unit 2: T must be a multiple"),
        ({"adjacency": RING}, r"2 by 2 .* \(5, 5\)"),
        ({"adjacency": [[0, 1], [1]]}, "2 by 2"),
        ({"adjacency": [[0, -1], [1, 0]]}, "-1 in row 1, column 2"),
        ({"m": [1, 2]}, "m must be one finite number"),
        ({"T_pred": np.nan}, "T_pred must be"),
        ({"delay": 1e6}, "200,000 frequencies"),
    ],
)
def test_bad_input_is_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        repr(modulation_margins(**{"units": [LAG, LAG], "adjacency": PAIR, "m": 1, "T_pred": 0.01} | changes))


def test_a_unit_of_the_wrong_sign_is_pointed_out():
    (warning,) = modulation_margins([LAG, -LAG], PAIR, m=0.2, T_pred=0.01).warnings
    assert warning.startswith("Unit 2: Its power settles at -1 times")


CONVERTERS = [
    {"model": "GridLoop.Converters.PowerLoop", "parameters": {"omega": omega, "zeta": zeta, "S": 1e9}}
    for omega, zeta in [(30, 0.25), (7, 0.7), (12, 0.5)]
]


def swells(graph, m, delay):
    """Whether the library's blocks swing more at the end of a run than halfway."""
    shared = {"m": m, "T_pred": 0.02, "T": 0.001, "T_delay": delay, "T_silent": 1.0}
    components, connections = {}, []
    for i, row in enumerate(graph):
        modulator = {
            "model": "GridLoop.Controllers.SPM.Modulator",
            "parameters": shared | {"a": [*row, *[0] * 5]},
        }
        components |= {f"u{i}": CONVERTERS[i], f"s{i}": modulator}
        ends = [(f"s{i}.p_mod", f"u{i}.p_set"), (f"u{i}.p", f"s{i}.p")]
        for j in np.flatnonzero(row):
            ends += [(f"s{j}.{name}_out", f"s{i}.{name}_in[{j + 1}]") for name in ("e", "stamp")]
        connections += [{"from": source, "to": target} for source, target in ends]
    content = {
        "simulation": {"stop": 20.0, "step": 0.001},
        "inputs": {"s0.p_sp": {"steps": [[0, 0], [0.1, 1]]}},
    }
    signals = (
        gridloop.Study.from_dict(content | {"components": components, "connections": connections})
        .run()
        .signals
    )
    error = abs(signals.set_index("time")["u0.p"] - 1)
    return error.loc[18:20].max() > max(error.loc[8:10].max(), 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph",
    [[[0, 1, 1], [1, 0, 0], [1, 0, 0]], [[0, 2, 0.5], [0, 0, 1.5], [2, 0, 0]]],
    ids=["star", "directed"],
)
def test_the_librarys_blocks_settle_just_inside_each_margin_and_not_just_outside(graph):
    margins = modulation_margins(CONVERTERS, graph, m=1, T_pred=0.02, T=0.001)
    for share in (0.98, 1.02):
        point = margins.at(m=share * margins.m_max)
        assert swells(graph, point.m, 0.0) == (share > 1) == (not point.stable)
    inside = margins.at(m=0.9 * margins.m_max)
    for beyond in (0, 0.001):
        point = inside.at(delay=inside.delay_margin + beyond)
        assert swells(graph, point.m, point.delay) == (beyond > 0) == (not point.stable)


@pytest.mark.slow
def test_a_unit_may_be_a_system_a_model_an_fmu_or_a_linearization(tmp_path):
    name = "GridLoop.Converters.PowerLoop"
    fmu = gridloop.export(name, tmp_path / "unit.fmu")
    named = {"fmu": fmu, "input": "p_set", "output": "p", "values": {"p_set": 2.0}}
    kinds = [power_loop(10, 0.7), name, fmu, named, gridloop.linearization(fmu, "p_set", "p")]
    mixed, plain = (
        modulation_margins(units, 1 - np.eye(5), m=1, T_pred=0.02) for units in (kinds, kinds[:1] * 5)
    )
    assert mixed.delay_margin == pytest.approx(plain.delay_margin, rel=1e-6) and not mixed.warnings
