"""A resumed sweep believes only what its journal can prove."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import gridloop
from gridloop.sweeps import fingerprint
from gridloop.sweeps.job import make_job
from gridloop.sweeps.options import with_sweep
from gridloop.sweeps.points import make_points

VARY = {"lag.k": "1:2:12"}


def journal(folder="out"):
    return max(Path(folder).glob("journal/*.jsonl"), key=lambda path: path.stat().st_mtime_ns)


def lines(path):
    return [line for line in path.read_bytes().split(b"\n") if line]


def test_only_the_points_with_damaged_lines_or_signals_run_again(write, caplog):
    first = gridloop.sweep(write(), VARY, out="out", jobs=1, keep_signals=True)
    path, files = journal(), [Path("out", name) for name in first["signals"]]
    contents, damaged = [file.read_bytes() for file in files], lines(path)
    damaged[0] = damaged[0].replace(b'"final":0.', b'"final":5.')
    damaged[1] = damaged[1].replace(b"[1,", b"[91,", 1)
    damaged[2] = b"\0\xff" * 40 + b"[" * 100_000
    damaged[11] = damaged[11][:-3]
    path.write_bytes(b"\n".join(damaged))
    files[4].unlink()
    files[5].write_bytes(contents[5][:100])
    files[6].write_bytes(contents[7])
    pd.testing.assert_frame_equal(
        gridloop.sweep("study.toml", VARY, out="out", jobs=1, keep_signals=True), first
    )
    assert [int(line[1:].split(b",")[0]) for line in lines(path)[12:]] == [0, 1, 2, 4, 5, 6, 11]
    assert [file.read_bytes() for file in files] == contents
    assert "4 damaged, 3 without its signals" in caplog.text


@pytest.mark.slow
def test_the_lines_of_another_sweep_do_not_count(write):
    first = gridloop.sweep(write(), VARY, out="out", jobs=1)
    gridloop.sweep(write("components.lag.parameters.tau = 9.0"), VARY, out="other", jobs=1)
    shutil.copy(journal("other"), journal())
    shutil.copy(journal("other"), "out/journal")
    pd.testing.assert_frame_equal(gridloop.sweep(write(), VARY, out="out", jobs=1), first)


@pytest.mark.slow
def test_another_build_checks_a_few_points_and_a_moved_folder_none(write, monkeypatch, tmp_path_factory):
    first = gridloop.sweep(write(), VARY, out="out", jobs=1, keep_signals=True)
    monkeypatch.chdir(shutil.copytree(".", tmp_path_factory.mktemp("elsewhere") / "moved"))
    pd.testing.assert_frame_equal(gridloop.sweep("study.toml", VARY, out="out", keep_signals=True), first)
    assert len(lines(journal())) == 12 and len(list(Path("out/journal").glob("*.jsonl"))) == 1
    monkeypatch.setattr(fingerprint, "_built", lambda job: ["another build"])
    runs = gridloop.sweep("study.toml", VARY, out="out", jobs=1, keep_signals=True)
    assert runs["message"].str.contains("taken over").sum() == 9 and runs["final"].equals(first["final"])
    assert [pd.read_parquet(Path("out", name))["lag.y"].iloc[-1] for name in runs["signals"]] == list(
        runs["final"]
    )


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"minimize": "final", "samples": 20}])
def test_a_run_that_was_killed_is_tried_again(write, options):
    flag = Path("killed").absolute()

    def killed_once(signals):
        if not flag.exists():
            flag.touch()
            psutil.Process().kill()
        return 0.0

    options = {"out": "out", "jobs": 1, "metrics": {"zero": killed_once}, **options}
    first = gridloop.sweep(write(), VARY, **options)
    assert list(first["status"]).count("crashed") == 1
    runs = gridloop.sweep("study.toml", VARY, **options)
    assert set(runs["status"]) == {"ok"} and len(lines(journal())) < len(first) + len(runs)
    np.testing.assert_allclose(runs["final"], runs["lag.k"] * (1 - np.exp(-9)), rtol=1e-5)


def test_the_fingerprint_follows_the_users_files_and_not_the_words(write, part_fmu):
    def inputs(more=""):
        text = f'components.vendor.fmu = "vendor.fmu"\ninputs."vendor.u".file = "u.csv"\n{more}'
        study = with_sweep(gridloop.Study.load(write(text)), VARY, {})
        return fingerprint.Fingerprint.of(make_job(study, make_points(study.base), {}, False)).inputs

    shutil.copy(part_fmu(), "vendor.fmu")
    Path("u.csv").write_text("time,u\n0,1\n10,2\n", encoding="utf-8")
    seen = [inputs()]
    assert inputs('title = "Words"\nmetrics.final.description = "More words"') == seen[0]
    Path("u.csv").write_text("time,u\n0,1\n10,2.5\n", encoding="utf-8")
    seen.append(inputs())
    shutil.copy(part_fmu(fmi=3), "vendor.fmu")
    seen += [inputs(), inputs("metrics.final.expect.max = 1")]
    assert len(set(seen)) == 4
