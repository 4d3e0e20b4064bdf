"""rumoca against omc on random models: it must be right, or refuse.

For a long run: `GRIDLOOP_MODELS=2000 GRIDLOOP_FIRST_SEED=5000 pytest -m slow -s -k right_or_refused`.
"""

import logging
import math
import os
from collections import Counter
from unittest import mock

import pytest

from gridloop import InputError, UnsupportedError
from gridloop.compiler.frontends import OPENMODELICA, RUMOCA
from gridloop.compiler.frontends.rumoca import specialising
from gridloop.compiler.frontends.rumoca.mending import Specialised
from gridloop.compiler.openmodelica import find_omc

from .evaluation import lowered, settable, values
from .model_generator import Generator

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not find_omc(), reason="needs omc")]

OUTER = ("f", "q")  # which only rumoca lists


def verdict(text, path):
    """One of right, refused, wrong, blamed, disputed and no reference; and why."""
    path.write_text(text)
    try:
        reference = lowered(OPENMODELICA, path)
        values(reference)
    except (InputError, AssertionError) as error:
        return "no reference", str(error)
    try:
        with mock.patch.object(logging.getLogger("gridloop"), "warning") as warning:
            ours = lowered(RUMOCA, path)
    except InputError as error:
        return "refused" if isinstance(error, UnsupportedError) else "blamed", str(error)
    is_disputed = any(call.args[0] == specialising.DISPUTED for call in warning.mock_calls)
    differs = "disputed" if is_disputed else "wrong"  # omc departs from the specification, and ours says so
    # With `d = R()`, it is left open whether the default of d.b follows a change of d.a.
    both = {
        name for name in settable(reference) & settable(ours) if not (name[-2:] == ".a" and " = R" in text)
    }
    for changed in (set(), both):
        try:
            expected, found = values(reference, changed), values(ours, changed)
        except AssertionError as error:
            return "wrong", str(error)
        for name in sorted(expected.keys() | {one for one in found if one.rpartition(".")[2] not in OUTER}):
            if found.get(name) != pytest.approx(expected.get(name, math.nan), rel=1e-7, abs=1e-9):
                after = " after changing parameters" * bool(changed)
                return differs, f"{name} is {found.get(name)}, not {expected.get(name)}{after}"
    return "right", ""


def test_random_models_are_right_or_refused(tmp_path):
    first, count = (
        int(os.environ.get("GRIDLOOP_FIRST_SEED", "0")),
        int(os.environ.get("GRIDLOOP_MODELS", "80")),
    )
    found = {
        seed: verdict(Generator(seed).text(), tmp_path / f"M{seed}.mo")
        for seed in range(first, first + count)
    }
    counts = Counter(kind for kind, _ in found.values())
    print(dict(counts))
    assert {seed: why for seed, (kind, why) in found.items() if kind in ("wrong", "blamed")} == {}
    assert counts["right"] >= 0.9 * (count - counts["no reference"]) >= 0.7 * count


@pytest.mark.parametrize(
    "features",
    [
        ["constrainedby"],
        ["record values"],
        ["replaceable record", "short class"],
        ["replaceable", "constrainedby", "arrays"],
        ["packages"],
        ["short class"],
    ],
    ids=" and ".join,
)
def test_the_comparison_finds_what_rumoca_gets_wrong_alone(tmp_path, monkeypatch, features):
    texts = (Generator(seed, features).text() for seed in range(40))
    with monkeypatch.context() as patch:
        patch.setattr(specialising, "specialised", lambda _, modified: Specialised(modified))
        wrong = next(text for text in texts if verdict(text, tmp_path / "M.mo")[0] == "wrong")
    assert verdict(wrong, tmp_path / "M.mo") == ("right", "")
