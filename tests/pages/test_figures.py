import numpy as np
import pytest

from gridloop.pages.figures import thin
from gridloop.pages.page import table


@pytest.mark.parametrize("length", [4001, 100_003])
def test_thinning_keeps_both_ends_and_every_lone_spike(length):
    time, values = np.arange(length, dtype=float), np.zeros(length)
    spikes = np.arange(5, length, 397)
    values[spikes] = np.resize([1, -1], len(spikes))
    values[spikes + 1] = np.nan
    kept, _ = thin(time, values, 4000)
    assert len(kept) <= 4002 and (np.diff(kept) > 0).all()
    assert {0, length - 1, *spikes} <= set(kept)


def test_a_table_escapes_text_rounds_numbers_and_drops_empty_columns():
    html = table(["<name>", "unused", "value"], [["a & b", "", 49.987654]])
    assert "&lt;name&gt;" in html and "a &amp; b" in html and ">49.988<" in html and "unused" not in html
