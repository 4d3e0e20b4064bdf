"""Every public function and class has a numpydoc docstring, whose example runs."""

import doctest
import inspect
import re

import pytest

import gridloop
from gridloop.compiler import openmodelica


def documented(name):
    """The public object and its public methods, by their names."""
    found = getattr(gridloop, name)
    members = vars(found) if inspect.isclass(found) else ()
    methods = {f"{name}.{one}": getattr(found, one) for one in members if not one.startswith("_")}
    return {name: found} | {
        label: one for label, one in methods.items() if inspect.isroutine(one) and callable(one)
    }


def section(text, title):
    match = re.search(rf"^{title}\n-{{{len(title)}}}\n(.*?)(?=^\S[^\n]*\n-{{3,}}\n|\Z)", text, re.M | re.S)
    return match[1] if match else ""


@pytest.mark.parametrize("name", gridloop.__all__)
def test_the_docstring_has_an_example_and_describes_each_argument_and_the_result(name):
    assert ">>> " in section(inspect.cleandoc(getattr(gridloop, name).__doc__), "Examples")
    for label, function in documented(name).items():
        if inspect.isclass(function):
            continue
        text, signature = inspect.getdoc(function), inspect.signature(function)
        heads = re.findall(r"^(\S.*?)(?: : .*)?$", section(text, "Parameters"), re.M)
        described = [one.lstrip("*") for head in heads for one in head.split(", ")]
        assert described == [one for one in signature.parameters if one != "self"], label
        if signature.return_annotation not in (None, "None"):
            assert section(text, "Returns") or section(text, "Yields"), label


@pytest.mark.slow
@pytest.mark.parametrize("name", gridloop.__all__)
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    if name == "verify" and not openmodelica.find_omc():
        pytest.skip("needs OpenModelica")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for label, one in documented(name).items():
        text = inspect.cleandoc(one.__doc__)
        runner.run(doctest.DocTestParser().get_doctest(text, {"gridloop": gridloop}, label, None, 0))
    assert runner.tries and not runner.failures
