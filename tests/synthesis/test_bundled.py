"""The library's designed controllers are what their specifications give.

To mend a failure, run `gridloop design NAME --into` the folder above the controller's.

Many H∞ gains meet one set of inequalities, and rounding decides at which of them the solver stops. So the
stored gains are judged by the loop that they close, and every other number by its value.
"""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gridloop
from gridloop.locations import LIBRARY
from gridloop.output import PACKAGE_MARK
from gridloop.synthesis.matching.closed_loop import ACHIEVED
from gridloop.synthesis.matching.laws import Observer, StateFeedback
from gridloop.synthesis.modelica.package import package_files
from gridloop.synthesis.specification import bundled_specifications

pytestmark = pytest.mark.slow

BUNDLED = [
    path.parent for path in LIBRARY.rglob("package.mo") if PACKAGE_MARK in path.read_text(encoding="utf-8")
]
NUMBER = r"-?\b\d+\.?\d*(?:e[-+]?\d+)?"
GAIN = r'constant Real (K_\w+|L)\b[^=]*=([^"]*)"'
FIGURES = r"<p>On that model .*?</p>"


def numbers(text):
    return np.array(re.findall(NUMBER, text), float)


@pytest.fixture(scope="module", params=sorted(BUNDLED), ids=lambda folder: folder.name)
def bundled(request):
    """A package's folder, and its design made anew."""
    file = re.search(rf"{PACKAGE_MARK} from (\w+)\.toml", (request.param / "package.mo").read_text("utf-8"))[
        1
    ]
    path = next(path for path in bundled_specifications().values() if path.stem == file)
    return request.param, gridloop.design(path)


def with_gains_of(text, law):
    stored = {name: numbers(value) for name, value in re.findall(GAIN, text)}
    terms = [
        np.hstack([stored.get(f"K_{part}{suffix}", []) for part in "xure"])
        for suffix in ("", *(f"_{share}" for share in law.gain.shares))
    ]
    law = replace(law, gain=replace(law.gain, terms=np.reshape(terms, law.gain.terms.shape)))
    if isinstance(law.estimate, Observer) and "L" in stored:
        law = replace(law, estimate=replace(law.estimate, gain=stored["L"].reshape(law.estimate.gain.shape)))
    return law


def test_all_but_the_gains_is_the_same(bundled):
    folder, made = bundled
    within = ".".join(folder.relative_to(LIBRARY.parent).parts[:-1])
    files = package_files(made.specification, made.members, within)
    assert sorted(files) == sorted(path.name for path in folder.iterdir())
    for name, text in files.items():
        stored = (folder / name).read_text(encoding="utf-8")
        stored, text = (re.sub(f"{GAIN}|{FIGURES}", r"\1", one) for one in (stored, text))
        assert re.sub(NUMBER, "#", stored) == re.sub(NUMBER, "#", text), name
        for old, new in zip(map(numbers, stored.split(";")), map(numbers, text.split(";")), strict=True):
            assert_allclose(new, old, rtol=1e-4, atol=1e-6 * abs(old).max(initial=0), err_msg=name)


def test_the_stored_gains_keep_margin_and_limits_and_give_the_same_response(bundled):
    folder, made = bundled
    fed_back = [
        (member.class_of(one), one)
        for member in made.members
        for one in member.matchings
        if isinstance(one.law, StateFeedback)
    ]
    with_gains = [path.stem for path in folder.iterdir() if re.search(GAIN, path.read_text("utf-8"))]
    assert sorted(name for name, _ in fed_back) == sorted(with_gains)
    for name, matching in fed_back:
        problem, law = (
            matching.problem,
            with_gains_of((folder / f"{name}.mo").read_text("utf-8"), matching.law),
        )
        assert problem.margin(law, problem.points) >= problem.table.margin, name
        time, stored = problem.steps(law, problem.points)
        assert all(limit.use(stored[limit.output]) <= 1 for limit in problem.limits), name
        fresh_time, fresh = problem.steps(matching.law, problem.points)
        gaps = [
            np.interp(time, fresh_time, new) - old
            for old, new in zip(stored[ACHIEVED], fresh[ACHIEVED], strict=True)
        ]
        assert np.abs(gaps).max() <= 1e-3 * abs(problem.step * problem.size), name
