"""What follows from the one declaration of a key: its row of the manual, and its way to the compiler."""

import inspect
import re
import runpy
from pathlib import Path
from typing import Annotated, Literal, get_args, get_origin

import pytest
import typer

from gridloop import InputError, Study
from gridloop.cli import application
from gridloop.cli.recording_options import reader_options
from gridloop.compiler.request import Request
from gridloop.documents.fields import Key, Positive, Section
from gridloop.recordings import ReadOptions
from gridloop.study.definition import lab_schema, schema, sweep_schema
from gridloop.study.definition.reader_schema import ReaderKeys

DOCS = Path(__file__).parents[3] / "docs"
GENERATOR = runpy.run_path(str(DOCS / "generators" / "key_tables.py"))


def test_the_manual_holds_each_table_once_and_as_it_is_declared():
    pages = GENERATOR["pages"]()
    stale = [page.name for page, text in pages.items() if page.read_text(encoding="utf-8") != text]
    assert stale == [], "run: python docs/generators/key_tables.py"
    marked = [found[2] for text in pages.values() for found in GENERATOR["MARKED"].finditer(text)]
    assert sorted(marked) == sorted(GENERATOR["tables"]())


@pytest.mark.parametrize(
    ("page", "heading", "section"),
    [
        ("study-file.md", "Top level", schema.Definition),
        ("study-file.md", "`[simulation]`", schema.SimulationTable),
        ("study-file.md", "`[components.NAME]`", schema.ComponentTable),
        ("study-file.md", "`[[connections]]`", schema.ConnectionTable),
        ("study-file.md", "`[inputs]`", schema.InputTable),
        ("study-file.md", "`[signals]`", schema.SignalTable),
        ("study-file.md", "`[metrics.NAME]`", schema.MetricTable),
        ("study-file.md", "`expect`", schema.Bounds),
        ("study-file.md", "`published`", schema.Figure),
        ("study-file.md", "`[[expectations]]`", schema.ExpectationTable),
        ("study-file.md", "`[[plots]]`", schema.PlotTable),
        ("sweeps.md", "`[sweep]`", sweep_schema.SweepTable),
    ],
)
def test_the_reference_has_exactly_the_keys_of_the_schema(page, heading, section):
    text = (DOCS / page).read_text(encoding="utf-8").split(f"## {heading}\n")[1]
    rows = text[text.index("| Key |") :].split("\n\n")[0].splitlines()
    documented = {key for row in rows for key in re.findall(r"`(\w+)`", row.split("|")[1])}
    assert documented == {field.alias or name for name, field in section.model_fields.items()}


def test_a_row_follows_from_the_declaration():
    class Example(Section):
        gain: Annotated[Positive, Key("Scales it")] = 2.5
        offset: Annotated[float, Key("Scales it")] = 1e-6
        source: Annotated[str, Key("a | b")]
        hold: Annotated[bool, Key("Unless it is {default}")] = True
        stop: Annotated[float | None, Key("The end", default="never")] = None

    assert GENERATOR["keys"](Example, "Default", "Meaning", top="source").splitlines()[2:] == [
        r"| `source` | needed | a \| b |",
        "| `gain`, `offset` | 2.5, 1e-6 | Scales it |",
        "| `hold` | `true` | Unless it is `true` |",
        "| `stop` | never | The end |",
    ]


def test_a_key_without_a_meaning_stops_the_generator():
    class Example(Section):
        gain: float = 1.0

    with pytest.raises(TypeError, match=r"Example\.gain needs a Key"):
        GENERATOR["keys"](Example, "Meaning")


def choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in choices(part)]


@pytest.mark.parametrize(
    "section",
    [
        schema.Definition,
        schema.SimulationTable,
        schema.ComponentTable,
        schema.PlotTable,
        sweep_schema.SweepTable,
        ReaderKeys,
    ],
)
def test_a_row_names_each_choice(section):
    rows = GENERATOR["keys"](section, "Default", "Meaning", "Example").splitlines()
    for name, field in section.model_fields.items():
        for choice in choices(field.annotation):
            assert any(row.startswith(f"| `{name}`") and f'"{choice}"' in row for row in rows), name


@pytest.mark.parametrize(
    ("command", "section"),
    [
        ("sweep", sweep_schema.SweepTable),
        ("compare", lab_schema.CompareTable),
        ("compare", lab_schema.MapTable),
        ("calibrate", lab_schema.CalibrateTable),
    ],
)
def test_the_flag_in_a_row_exists(command, section):
    options = typer.main.get_command(application()).commands[command].params
    named = {flag for key in section.declared().values() for flag in re.findall(r"--[\w-]+", key.flag)}
    assert set() < named <= {flag for option in options for flag in option.opts}


def test_a_key_of_the_reader_is_also_a_keyword_and_a_flag():
    assert set(ReaderKeys.model_fields) == set(ReadOptions.__annotations__)
    assert set(ReaderKeys.model_fields) == set(inspect.signature(reader_options).parameters)


def test_the_compiler_gets_the_keys_of_the_component_or_else_of_the_study(write):
    other = '[components.other]\nmodel = "M"\ncompiler = "embedded"\nsolver = "rk4"\n'
    other += "solver_step = 0.1\ntolerance = 1e-3\n"
    top = 'format = 1\nsource = "A paper"\ncompiler = "openmodelica"\nlibraries = "more"'
    study, libraries = Study.load(write(other, ("format = 1", top))).definition, (Path.cwd() / "more",)
    assert study.request("lag") == Request(
        "Parts.Lag", Path.cwd() / "Parts.mo", libraries, compiler="openmodelica"
    )
    assert study.request("other") == Request(
        "M", None, libraries, solver="rk4", solver_step=0.1, tolerance=1e-3
    )


@pytest.mark.parametrize(
    "line",
    ['source = "a.mo"', 'compiler = "embedded"', 'solver = "auto"', "solver_step = 1"],
)
def test_a_finished_fmu_takes_no_key_of_the_compiler(write, line):
    with pytest.raises(InputError, match=f'{line.split()[0]}: applies only to a "model"'):
        Study.load(write(f'[components.other]\nfmu = "a.fmu"\n{line}\n'))
