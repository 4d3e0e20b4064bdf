"""The names that `gridloop` exports are those that docs/python.md promises."""

import inspect
import re
from pathlib import Path

import pytest

import gridloop

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_page_lists_every_public_name_and_no_other():
    cells = re.findall(r"^\| (`.*?) \|", PAGE.read_text(encoding="utf-8"), re.MULTILINE)
    assert sorted(re.findall(r"`(\w+)`", " ".join(cells))) == gridloop.__all__


@pytest.mark.parametrize("name", gridloop.__all__)
def test_a_public_name_exists_and_has_a_docstring_as_have_its_methods(name):
    found = getattr(gridloop, name)
    assert callable(found) and found.__doc__ and not found.__doc__.startswith(f"{name}(")
    for member, value in vars(found).items() if inspect.isclass(found) else ():
        if not member.startswith("_") and (inspect.isroutine(value) or isinstance(value, property)):
            assert inspect.getdoc(value), f"{name}.{member} has no docstring"


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="simulate_all"):
        gridloop.simulate_all  # noqa: B018
