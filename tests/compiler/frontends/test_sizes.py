"""A model beyond the limit of scalars is refused from its outline, and no model within it is."""

import pytest

from gridloop import InputError
from gridloop.compiler.frontends.sizes import refuse_huge
from gridloop.compiler.request import Request
from gridloop.compiler.sources import gather

PARTS = """
model Bank parameter Integer n = 2000000; Real x[n]; end Bank;
model Small parameter Integer n = 1000; Real x[n]; end Small;
type Volts = Real(unit = "V");
"""
HUGE = {
    "default": ("Bank b;", ""),
    "given": ("parameter Integer n = 1; Real x[n];", "(n = 2000000)"),
    "two arrays": ("parameter Integer n = 600000; Real x[n]; Volts v[n];", ""),
    "product": ("parameter Integer n = 1000; Real x[2*(n - 1), n + 1];", ""),
    "array of components": ("Small s[1001];", ""),
    "handed down": ("parameter Integer k = 5; Small s(n = k);", "(k = 3000000)"),
    "nested name": ("Small s;", "(s.n = 3000000)"),
    "inherited": ("extends Small(n = 3000000);", ""),
}
WITHIN = {
    "modified": ("Bank b(n = 3);", ""),
    "modified from outside": ("Bank b;", "(b.n = 3)"),
    "modified by a call": ("Bank b(n = min(3, 4));", ""),
    "inherited": ("extends Bank(n = 3);", ""),
    "given": ("parameter Integer n = 2000000; Real x[n];", "(n = 3)"),
    "absent": ("Bank b if false;", ""),
    "none": ("Bank b[0];", ""),
    "replaceable": ("replaceable Bank b;", ""),
    "difference": ("parameter Integer n = 2000000; Real x[n - 1999999];", ""),
    "quotient": ("parameter Integer n = 2000000; Real x[div(n, 1000)];", ""),
}


def check(folder, body, modifiers):
    (folder / "P.mo").write_text(f"package P {PARTS} model M {body} end M; end P;")
    refuse_huge(gather(Request("P.M", folder / "P.mo")), f"P.M{modifiers}")


@pytest.mark.parametrize(("body", "modifiers"), HUGE.values(), ids=HUGE)
def test_a_huge_model_is_refused(tmp_path, body, modifiers):
    with pytest.raises(InputError, match=r"P\.mo:\d: a model may have 1,000,000 scalars at most"):
        check(tmp_path, body, modifiers)


@pytest.mark.parametrize(("body", "modifiers"), WITHIN.values(), ids=WITHIN)
def test_a_huge_size_that_does_not_hold_is_passed(tmp_path, body, modifiers):
    check(tmp_path, body, modifiers)
    with pytest.raises(InputError, match="scalars at most"):
        check(tmp_path, f"{body} Bank other;", modifiers)
