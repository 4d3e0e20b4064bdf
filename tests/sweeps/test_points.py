from pathlib import Path

import numpy as np
import pytest

from gridloop import InputError, Study
from gridloop.sweeps.analysis import pareto_front, sensitivity
from gridloop.sweeps.options import with_sweep
from gridloop.sweeps.points import make_points


@pytest.fixture
def points(write):
    return lambda vary, more="", **keys: make_points(with_sweep(Study.load(write(more)), vary, keys).base)


def test_a_grid_is_the_product_of_its_linear_logarithmic_and_listed_values(points):
    grid = points({"lag.k": "0.1:0.5:5", "lag.tau": "0.01:1:3:log", "lag.on": "true,false"})
    expected = [
        (k, tau, on) for k in (0.1, 0.2, 0.3, 0.4, 0.5) for tau in (0.01, 0.1, 1) for on in (True, False)
    ]
    assert [tuple(grid[n].values()) for n in range(len(grid))] == expected


@pytest.mark.parametrize("method", ["latin_hypercube", "sobol"])
def test_even_samples_put_one_point_in_each_stratum(points, method):
    columns = points({"lag.k": "0:64", "lag.tau": f"1:{2.0**64}:log"}, method=method, samples=64).columns
    assert (
        sorted(columns["lag.k"].astype(int))
        == sorted(np.log2(columns["lag.tau"]).astype(int))
        == [*range(64)]
    )


def test_monte_carlo_follows_its_seed_and_its_distribution(points):
    first, again, other = (
        points({"lag.k": {"mean": 3, "std": 0.5}}, method="monte_carlo", samples=4000, seed=seed).columns[
            "lag.k"
        ]
        for seed in (1, 1, 2)
    )
    assert (first == again).all() and not (first == other).any()
    assert (first.mean(), first.std()) == pytest.approx((3, 0.5), abs=0.03)


def test_cases_combine_with_the_grid_and_marks_come_last(points):
    Path("cases.csv").write_text("lag.k;lag.mode\n1,5;fast\n2,5;slow\n", encoding="utf-8-sig")
    table = '[sweep]\ncases = "cases.csv"\nvary.lag.tau = [1, 2]\n'
    table += 'marks.ours.lag = { k = 9, mode = "fast", tau = 3 }'
    found = points(None, table)
    assert [tuple(found[n].values()) for n in range(len(found))] == [
        (1.5, "fast", 1), (1.5, "fast", 2), (2.5, "slow", 1), (2.5, "slow", 2), (9, "fast", 3),
    ]  # fmt: skip
    assert found.marks == {4: "ours"}


def test_no_case_is_lost_or_misread_in_silence(points, caplog):
    Path("cases.csv").write_text("lag.k,lag.tau,lag.n\nabout 1,2,3\n4,5,6\n7,8,9\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"cases\.csv:\d: .*about 1"):
        points(None, cases="cases.csv")
    Path("cases.csv").write_text("lag.k,lag.tau\nkW,ms\n1,2\n3,4\n5,6,7\n8,9\n", encoding="utf-8")
    assert len(points(None, cases="cases.csv")) == 3
    assert "cases.csv:5: dropped 1 row" in caplog.text and "units are not used" in caplog.text


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"lag.k": "1:2"}, "needs a count"),
        ({"lag.k": "2:1"}, "must be below the max"),
        ({"lag.k": "100:50:800"}, "not START:STEP:STOP"),
        ({"lag.k": "100..800"}, "write LO:HI:N"),
        ({"lag.k": "0:1:3:log"}, "above 0"),
        ({"lag.k": "1:2:2.5"}, "whole number"),
        ({"lag.k": "1:2:3:4"}, "write LO:HI:N"),
        ({"lag.k": "1:2:1e6", "lag.tau": "1:2:1e6"}, "beyond the limit"),
        (None, "nothing is varied"),
    ],
)
def test_a_wrong_range_is_refused(points, vary, message):
    with pytest.raises(InputError, match=message):
        points(vary)


@pytest.mark.parametrize("columns", [2, 3, 4])
def test_the_pareto_front_is_what_its_definition_says(columns):
    costs = np.random.default_rng(columns).integers(0, 12, (700, columns)).astype(float)
    costs[:, -1] -= costs[:, :-1].sum(axis=1)
    costs[3] = np.nan
    beaten = ((costs[None] <= costs[:, None]).all(axis=2) & (costs[None] < costs[:, None]).any(axis=2)).any(
        axis=1
    )
    assert (pareto_front(costs) == (~beaten & ~np.isnan(costs[:, 0]))).all()


def test_sensitivities_match_the_first_order_indices_of_the_ishigami_function():
    x = np.random.default_rng(0).uniform(-np.pi, np.pi, (3, 20_000))
    y = np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])
    assert [sensitivity(column, y) for column in x] == pytest.approx([0.314, 0.442, 0], abs=0.035)
