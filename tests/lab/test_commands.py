import json
from pathlib import Path

from gridloop.recordings import ReadOptions
from gridloop.study import Study
from gridloop.study.definition.lab_schema import CalibrateTable, CompareTable, MapTable

DOCS = Path(__file__).parents[2] / "docs"


def test_compare_gives_its_verdict_as_exit_status(command, study, synthetic_log, tmp_path):
    line = ("compare", study, synthetic_log(shift=1.25, level=3), "--map", "rig.p=p", "--out", "out")
    status, text = command(*line, "--baseline", "rig.p=3000", "--tolerance", "1%")
    assert status == 0 and "Clock offset: +1.25" in text and "W converted to kW" in text
    assert command(*line, "--baseline", "0:1", "--set", "rig.zeta=0.2")[0] == 1
    assert json.loads((tmp_path / "out/comparison.json").read_text("utf-8"))["passed"] is False
    assert "Outside the tube" in (tmp_path / "out/report.html").read_text("utf-8")
    assert command(*line, "--window", "3")[0] == 2


def test_calibrate_writes_a_study_that_passes(command, study, synthetic_log):
    log = synthetic_log(k=3, noise=0.01)
    assert command("calibrate", study, log, "--map", "rig.p=P", "--fit", "rig.k=1:5", "--out", "fit")[0] == 0
    assert command("compare", "fit/calibrated.toml")[0] == 0


def test_a_columns_name_stays_text_in_the_report(command, study, synthetic_log, tmp_path):
    log = synthetic_log()
    log.write_text(log.read_text("utf-8").replace("P [W]", "<img src=x> [W]"), "utf-8")
    assert command("compare", study, log, "--map", "rig.p=<img src=x>", "--out", ".")[0] == 0
    assert "<img src=x>" not in (tmp_path / "report.html").read_text("utf-8")


def test_inspect_and_convert_take_the_readers_options(command, tmp_path):
    (tmp_path / "log.txt").write_text("t;f [Hz]\n0;50,1\n100;-1\n200;49,9\n", "utf-8")
    status, text = command("inspect", "log.txt", "--time-unit", "ms", "--missing", "-1")
    assert status == 0 and "0.2 s" in text and text.count("marked as missing") == 1
    assert command("convert", "log.txt", "-o", "plain.csv", "--time-unit", "ms")[0] == 0
    assert (tmp_path / "plain.csv").read_text("utf-8") == "time,f [Hz]\n0.0,50.1\n0.1,-1.0\n0.2,49.9\n"


def test_inspect_describes_an_fmu(command, study):
    status, text = command("inspect", Study.load(study).plan().builds["rig"].fmu)
    assert status == 0 and "CoSimulation" in text and "rad/s" in text


def test_inspect_names_an_enumerations_literals(command, tmp_path):
    (tmp_path / "M.mo").write_text(
        "model M type Mode = enumeration(off, slow, fast); parameter Mode mode = Mode.slow;"
        "output Real y = if mode == Mode.fast then time else 0; end M;",
        "utf-8",
    )
    assert command("export", "M", "--source", "M.mo", "-o", "M.fmu")[0] == 0
    assert "mode off | slow | fast slow" in " ".join(command("inspect", "M.fmu")[1].split())


def test_the_manual_names_every_key():
    text = "".join((DOCS / page).read_text("utf-8") for page in ("lab-data.md", "recordings.md"))
    keys = {
        *ReadOptions.__annotations__,
        *CompareTable.model_fields,
        *CalibrateTable.model_fields,
        *MapTable.model_fields,
    }
    assert [key for key in keys if f"`{key}`" not in text] == []


def test_compare_names_the_columns_to_map_and_the_variant_that_it_takes(command, study, synthetic_log):
    study.write_text(study.read_text("utf-8") + "[variants.one]\n[variants.two]\n", "utf-8")
    log = synthetic_log(driven=True)
    assert 'The columns are "df", "P"' in command("compare", study, log)[1]
    assert 'the first variant, "one"' in command("compare", study, log, "--map", "rig.p=P")[1]


def test_inspect_does_not_take_modelica_for_a_recording(command, study):
    assert "`gridloop export`" in command("inspect", study.with_name("Rig.mo"))[1]
