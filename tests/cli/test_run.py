"""`list`, `new` and `run`: what they print, and their exit status."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gridloop.cli import main
from gridloop.study import files

STUDY = Path(__file__).parents[1] / "study" / "lag.toml"


@pytest.fixture
def gridloop(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code, *capsys.readouterr()

    return call


def test_a_run_ends_with_its_metrics_and_the_path_of_its_report(gridloop):
    Path("u.csv").write_text("time,a,b\n0,0,2\n5,0,2\n", encoding="utf-8")
    status, out, err = gridloop("run", STUDY, "--set", "lag.k=3", "--input", "lag.u=u.csv:b")
    assert status == 0
    assert out.split() == [
        "Metric",
        "Value",
        "Unit",
        "final",
        "5.9997",
        "kW",
        "Report:",
        str(Path("results/lag/report.html")),
    ]
    assert 'notice: The file for "lag.u" ends at 5 s' in err


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--set", "metrics.final.expect.max=1"], 1, "1 of 1 expectation failed"),
        (["--set", "lag.limit=1"], 1, '"lag"'),
        (["--set", "lag.kk=1"], 2, 'error: --set lag.kk=1: component "lag" has no parameter "kk"'),
        (["--set", "k=1"], 2, 'Did you mean "lag.k"'),
        (["--set", "stop=1"], 2, 'Did you mean "simulation.stop"'),
        (["--set", "components.lag.k=1"], 2, "goes in `parameters = { k = ... }`"),
        (["--set", "metrics.final.unit=kw"], 2, 'Did you mean "kW"'),
        (["--set", "lag.k"], 2, "write it as --set component.parameter=VALUE"),
        (["--set", "lag.k=1,5"], 2, "decimals with a point"),
        (["--set", "lag.k=high"], 2, "error: --set lag.k=high:"),
        (["--input", "lag.u=none.csv:f"], 2, "none.csv does not exist"),
        (["--variant", "fast"], 2, 'no variant "fast"'),
        (["--timeout", "0"], 2, "error: --timeout:"),
        (["--library", "none"], 2, "none does not exist"),
        (["--out", STUDY], 2, "it is a file, not a folder"),
    ],
)
def test_exit_status_and_message(gridloop, arguments, status, message):
    found, out, err = gridloop("run", STUDY, *arguments)
    assert found == status and message in out + err


def test_a_misspelt_study_is_offered_the_bundled_name(gridloop):
    status, _, err = gridloop("run", "dvpp/testbed_loadstep")
    assert status == 2 and 'Did you mean "dvpp/testbed_load_step"' in err


def test_a_model_in_place_of_a_study_is_told_the_way(gridloop):
    status, _, err = gridloop("run", STUDY.with_name("Parts.mo"))
    assert status == 2 and "a model, not a study" in err


def test_a_specification_or_a_recording_in_place_of_a_study_is_told_the_way(gridloop):
    Path("site.toml").write_text("[devices.battery]", encoding="utf-8")
    Path("log.csv").write_text("time,f\n0,50\n", encoding="utf-8")
    assert "`gridloop design` takes it" in gridloop("run", "site.toml")[2]
    assert "The study comes first" in gridloop("compare", "log.csv", STUDY)[2]


def test_replacing_the_results_of_another_study_of_the_same_name_is_said(gridloop):
    Path("lag.toml").write_text(f"extends = '{STUDY}'", encoding="utf-8")
    assert "replace" not in gridloop("run", STUDY)[2] + gridloop("run", STUDY, "--set", "lag.k=3")[2]
    assert f"notice: These results replace those of {STUDY.resolve()}" in gridloop("run", "lag.toml")[2]


def test_a_sweep_does_not_count_runs_without_expectations_as_meeting_them(gridloop):
    more = "variants = { judged = {}, free = {} }\nmetrics.final.expect.judged.max = 1.5"
    Path("two.toml").write_text(f"extends = '{STUDY}'\n{more}", encoding="utf-8")
    arguments = "sweep", "two.toml", "--vary", "lag.k=1,2,3", "--jobs", "1"
    words = "all expectations hold in 1 of the 3 that have any"
    assert words in gridloop(*arguments)[1]
    assert words in Path("results/two/sweep/report.html").read_text(encoding="utf-8")
    assert "3 runs: 3 ok.\n" in gridloop(*arguments, "--variant", "free")[1]


def test_all_runs_every_listed_study_past_a_broken_one_and_links_the_reports(gridloop, monkeypatch, tmp_path):
    topic = tmp_path / "bundled" / "topic"
    topic.mkdir(parents=True)
    monkeypatch.setattr(files, "STUDIES", topic.parent)
    shutil.copy(STUDY.with_name("Parts.mo"), topic)
    shutil.copy(STUDY, topic / "_base.toml")
    (topic / "broken.toml").write_text('extends = "_base.toml"\nmistake = 1', encoding="utf-8")
    (topic / "sound.toml").write_text('extends = "_base.toml"', encoding="utf-8")
    assert [entry["name"] for entry in json.loads(gridloop("list", "--json")[1])] == [
        "topic/broken",
        "topic/sound",
    ]
    assert gridloop("run", "--all", "--out", "all")[0] == 1
    index = Path("all/index.html").read_text(encoding="utf-8")
    assert 'href="topic/sound/report.html"' in index and "mistake" in index
    assert Path("all/topic/sound/report.html").exists()


def test_help_imports_nothing_heavy():
    script = "import sys; from gridloop.cli import application; application(); print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert not {"numpy", "pandas", "pydantic", "casadi", "fmpy", "pyarrow"} & set(modules.split())
