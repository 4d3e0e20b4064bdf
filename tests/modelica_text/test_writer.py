import pytest

from gridloop.modelica_text.tokens import string_of, tokenize
from gridloop.modelica_text.writer import is_name, literal


@pytest.mark.parametrize("text", ["", 'a"); end M; //', "ends in \\", "two\nlines /*", "\\n"])
def test_a_string_stays_one_token_with_the_same_characters(text):
    tokens = tokenize(literal(text))
    assert len(tokens) == 1 and string_of(tokens) == text


@pytest.mark.parametrize("text", ["", "a.", "a b", "a\n", "1a", "a[1]", "é", "a=1"])
def test_only_a_name_is_a_name(text):
    assert is_name("A.b_1._c") and not is_name(text)
