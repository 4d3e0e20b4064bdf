import math

import numpy as np
import pytest

from gridloop import InputError
from gridloop.documents.formula import parse

VALUES = {"a": 2, "grid.lambda": 3.0, "bus[2].v": 0.5, "v.der(x)": 7, "n0": 11, "p": [1, 2, 6], "τ": 4}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("= 1 - a", -1),
        ("-a^2 + 2^-1", -3.5),
        ("grid.lambda * bus[ 2 ].v", 1.5),
        ("`v.der(x)` + n0 + τ", 22),
        ("1e-3 * .5e3 + 007", 7.5),
        ("1 < a <= 2 and not (a > 5 or false)", 1),
        ("(a > 1) + (a > 0)", 2),
        ("sum(p) + max(p) + mean(p) + min(a, 1, 5)", 19),
        ("where(a > 1, clip(9, 0, 3), 0) * cos(pi)", -3),
        ("9^9^9^9", math.inf),
    ],
)
def test_arithmetic(text, expected):
    assert parse(text)(VALUES.get) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    ["", "a +", "a b", "print(a)", "'text'", "a if a else a", "[a]", "a # b", "a = 1", "sin(1, 2)", "max()",
     "1j", "(a).real", "(a)(1)", "a in p",
     "+".join("a" * 500), "(" * 1500 + "a" + ")" * 1500, "1" * 5000],
)  # fmt: skip
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        parse(text)


def test_margin_is_the_distance_to_the_nearest_bound():
    assert parse("1.5 < a < 5").margin(VALUES.get) == 0.5
    assert parse("a >= 3 or a <= 1.75").margin(VALUES.get) == -0.25


def test_only_like_quantities_keep_their_unit():
    unit = {"p": "kW", "q": "kW", "f": "Hz"}.get
    assert parse("max(abs(p - q), 0) + 1").unit(unit) == "kW"
    assert parse("p + f").unit(unit) is None
    assert parse("p / 1000").unit(unit) is None


def test_arrays_of_different_sizes_are_refused():
    with pytest.raises(InputError, match="one size"):
        parse("a + b")({"a": np.ones(2), "b": np.ones(3)}.get)
