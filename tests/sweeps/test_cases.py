"""A table of cases keeps every column, whatever it holds."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gridloop
from gridloop import InputError, Study
from gridloop.sweeps.options import with_sweep
from gridloop.sweeps.points import make_points

FORMATS = Path(__file__).parents[1] / "recordings" / "test_formats.py"
CASES = [{"lag.k": [1, 2], "lag.on": True}, {"lag.k": [1, 3.5], "lag.on": False}]


@pytest.fixture
def read(write):
    def read(cases):
        if isinstance(cases, str) and "\n" in cases:
            Path("cases.csv").write_text(cases, encoding="utf-8")
            cases = "cases.csv"
        points = make_points(with_sweep(Study.load(write()), None, {"cases": cases}).base)
        return [points[n] for n in range(len(points))], {key: list(own) for key, own in points.labels.items()}

    return read


def test_lists_booleans_and_labels_come_from_every_format(read, caplog):
    frame = pd.DataFrame(CASES).assign(Note=["first", None])
    frame.to_parquet("cases.parquet")
    rows = [["lag.k", "lag.on", "Note"], ["[1, 2]", "true", "first"], ["[1, 3.5]", "FALSE"]]
    runpy.run_path(str(FORMATS))["write_workbook"](Path("cases.xlsx"), {"About": [["Rig"]], "Cases": rows})
    texts = [frame.to_csv(index=False, sep=separator) for separator in ",;\t"]
    texts.append(f"sep=;\nTuning of rig v1.2\n\n{texts[1]}")
    arrays = frame.assign(**{"lag.k": [np.array(case["lag.k"]) for case in CASES]}).set_index("Note")
    for cases in (frame, arrays, "cases.parquet", "cases.xlsx", *texts):
        found, labels = read(cases)
        assert (found, labels) == (CASES, {"Note": ["first", ""]}) and found[0]["lag.on"] is True
    assert '"Note" is no key of the study, so it only labels the runs' in caplog.text


def test_a_single_column_of_lists_and_lists_beside_numbers(read):
    assert read('lag.k\n"[1,2]"\n"[1, 3]"\n')[0] == [{"lag.k": [1, 2]}, {"lag.k": [1, 3]}]
    assert read('lag.k,lag.tau\n"[1, 2, 3]",0.5\n')[0] == [{"lag.k": [1, 2, 3], "lag.tau": 0.5}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lag.k\n[1,x]\n[a,b]\n", r"cases\.csv:2: a cell has no header"),
        ("lag.mode,Note\nfast,a\n,b\n", r'cases\.csv:3: "lag.mode" has no value'),
        ("lag.mode,lag.mode\nfast,slow\n", "two columns"),
        ("lag.k,gain\n1,2\n", 'no constant "gain"'),
        ("lag.k,lagg.mode\n1,fast\n", 'no component "lagg"'),
        ("lag.k,variant\n1,fast\n", "names another column"),
    ],
)
def test_what_is_neither_a_key_nor_a_label_is_refused(write, text, message):
    Path("cases.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        gridloop.sweep(write(), cases="cases.csv", jobs=1)
