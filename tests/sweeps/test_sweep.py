"""Whole sweeps of a lag, whose metrics are known in closed form."""

import json
import logging
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import gridloop
from gridloop import InputError, Result
from gridloop.cli import main
from gridloop.sweeps.workers import pool, worker

TRADE = """
[metrics.final]
expect = { min = 1.5 }
[metrics.rate]
kind = "largest_rate"
signal = "lag.y"
"""


def final(runs, delay=0):
    return runs["lag.k"] * (1 - np.exp(-(9 - delay) / runs["lag.tau"]))


def journal_lines(folder):
    return [
        line
        for path in Path(folder).glob("journal/*.jsonl")
        for line in path.read_bytes().splitlines()
        if line
    ]


def test_each_row_has_its_values_metrics_and_verdict_whatever_the_number_of_workers(write):
    vary = {"lag.k": "1:3:3", "lag.tau": [0.5, 9], "lag.limit": "= 10 * lag.k"}
    runs = gridloop.sweep(write(TRADE), vary, jobs=1, out="out")
    np.testing.assert_allclose(runs["final"], final(runs), rtol=1e-5)
    assert list(runs["lag.limit"]) == [10, 10, 20, 20, 30, 30]
    assert list(runs["passed"]) == list(final(runs) >= 1.5)
    assert list(runs.index[runs["pareto"]]) == [2, 4, 5]
    pd.testing.assert_frame_equal(gridloop.sweep("study.toml", vary, jobs=3), runs, check_exact=True)
    pd.testing.assert_frame_equal(pd.read_parquet("out/runs.parquet"), runs)


def test_delays_array_sizes_variants_own_metrics_and_kept_signals(write):
    study = write("""
        connections = [{ from = "lag.y", to = "many.u[1]" }]
        expectations = [{ condition = "high.final > low.final" }]
        components.many = { model = "Parts.Lags", source = "Parts.mo" }
        metrics.total = { kind = "final", signal = "sum(many.y) - many.y[1]" }
        variants = { low = {}, high = { "lag.k" = 3 } }
    """)
    vary = {"many.n": [2, 3], "connections.many.u[1].delay": [0, 2]}
    start = {"start": lambda signals: signals["time"][signals["many.y[1]"] > 0].iloc[0]}
    runs = gridloop.sweep(study, vary, metrics=start, keep_signals=True, out="out", jobs=1)
    assert list(runs["variant"]) == ["low", "high"] * 4 and runs["passed"].all()
    np.testing.assert_allclose(runs["total"], runs["many.n"] - 1, rtol=1e-3)
    np.testing.assert_allclose(runs["start"], 1 + runs["connections.many.u[1].delay"], atol=0.03)
    assert pd.read_parquet(Path("out", runs["signals"][7]))["lag.y"].iloc[-1] == runs["final"][7]


def test_runs_that_fail_crash_or_hang_become_rows(write, part_fmu, monkeypatch):
    monkeypatch.setattr(worker, "STALL_SECONDS", 1)
    study = write(f"""
        components.vendor = {{ fmu = '{part_fmu()}', parameters = {{ fault_time = 2.0 }} }}
        constants.fault = 0
        variants = {{ sound = {{}}, faulty = {{ "vendor.fault" = "= fault" }} }}
    """)
    runs = gridloop.sweep(study, {"fault": [0, 1, 3, 5, 0]}, jobs=1, out="out")
    faulty = runs[runs["variant"] == "faulty"]
    assert list(faulty["status"]) == ["ok", "crashed", "timeout", "failed", "ok"]
    assert faulty["message"][1:4].str.contains('"vendor".* t = [12]').all()
    assert list(faulty["final"].isna()) == [False, True, True, True, False]
    assert runs[runs["variant"] == "sound"]["passed"].all()


def test_a_crash_amid_quick_runs_is_blamed_on_its_own_row_and_loses_no_other(write, part_fmu, monkeypatch):
    monkeypatch.setattr(pool, "_BATCH_SECONDS", 1e6)
    study = write(f"components.vendor = {{ fmu = '{part_fmu()}', parameters = {{ fault = 1 }} }}")
    times = [3.005 if n == 7 else 6.005 if n == 12 else 100 + n for n in range(40)]
    runs = gridloop.sweep(study, {"vendor.fault_time": times}, jobs=1, out="out")
    assert list(runs.index[runs["status"] != "ok"]) == [7, 12] and len(journal_lines("out")) == 40
    assert "crashed at t = 3" in runs["message"][7] and "crashed at t = 6" in runs["message"][12]


def test_a_value_out_of_range_fails_its_row_but_a_misspelt_key_stops_the_sweep(write):
    assert list(gridloop.sweep(write(), {"lag.tau": [-1, 1]}, jobs=1)["status"]) == ["failed", "ok"]
    with pytest.raises(InputError, match=r'^--vary lag\.tua=1,2: .*Did you mean "tau"'):
        gridloop.sweep("study.toml", {"lag.tua": "1,2"}, out="out")
    assert not Path("out").exists()


def test_an_interrupted_sweep_resumes_and_a_changed_one_does_not(write, caplog):
    vary = {"lag.k": "1:2:20", "lag.tau": [1]}

    def interrupt(label, fraction):
        if fraction >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gridloop.sweep(write(), vary, out="out", jobs=1, progress=interrupt)
    with next(Path("out").glob("journal/*.jsonl")).open("ab") as journal:
        journal.write(b'[10,null,[["ok","",{"fin')
    runs = gridloop.sweep(write('title = "Words do not matter"'), vary, out="out", jobs=1)
    assert len(journal_lines("out")) == 21
    np.testing.assert_allclose(runs["final"], final(runs), rtol=1e-5)
    Path("Parts.mo").write_text(
        Path("Parts.mo").read_text(encoding="utf-8").replace("k*u - y", "2*k*u - y"), encoding="utf-8"
    )
    with caplog.at_level(logging.WARNING):
        runs = gridloop.sweep("study.toml", vary, out="out", jobs=1)
    np.testing.assert_allclose(runs["final"], 2 * final(runs), rtol=1e-5)
    assert "starts afresh" in caplog.text


def test_the_search_finds_a_constrained_optimum(write):
    # The least k/tau with k (1 - exp(-9/tau)) >= 1.5 has the largest tau, and just enough k.
    runs = gridloop.sweep(
        write(TRADE), {"lag.k": "1:4", "lag.tau": "1:5"}, minimize="rate", out="out", jobs=1
    )
    best = runs[runs["best"]].iloc[0]
    assert (best["lag.tau"], best["lag.k"]) == pytest.approx((5, 1.5 / (1 - np.exp(-9 / 5))), rel=2e-3)
    again = gridloop.sweep("study.toml", {"lag.k": "1:4", "lag.tau": "1:5"}, minimize="rate", out="out")
    assert again.equals(runs) and len(journal_lines("out")) == len(runs)


def test_the_command_in_the_report_repeats_its_row(write, capsys):
    arguments = ["sweep", write(), "--vary", "lag.k=0.1:0.7", "--vary", "lag.tau=2*lag.k", "--samples", "4"]
    with pytest.raises(SystemExit, match="0"):
        main([*arguments, "--set", "lag.u={ramps=[[0,0],[9,1]]}", "--jobs", "1", "--out", "out"])
    assert "4 runs: 4 ok" in capsys.readouterr().out
    page = Path("out/report.html").read_text(encoding="utf-8")
    commands = json.loads(page.split('id="commands">')[1].split("</script>")[0])
    with pytest.raises(SystemExit, match="0"):
        main([*shlex.split(commands["3"])[1:], "--out", "again"])
    assert Result.load("again").values["default"]["final"] == pd.read_parquet("out/runs.parquet")["final"][3]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.slow
def test_after_a_kill_no_run_is_lost_or_doubled_and_no_process_is_left(write):
    arguments = [
        "sweep",
        write(),
        "--vary",
        "lag.k=1:2:100",
        "--vary",
        "lag.tau=1:2:50",
        "--out",
        "out",
        "--jobs",
        "2",
    ]
    gridloop.Study.load(arguments[1]).plan()  # or the front end's process would be a third child
    command = [sys.executable, "-c", "from gridloop.cli import main; main()", *arguments]
    with psutil.Popen(command) as process:
        wait_for(lambda: len(journal_lines("out")) > 100)
        children = process.children()
        process.kill()
    wait_for(lambda: not any(child.is_running() and child.status() != "zombie" for child in children))
    assert len(children) == 2 and len(journal_lines("out")) < 5000
    subprocess.run(command, check=True)
    runs = pd.read_parquet("out/runs.parquet")
    assert len(journal_lines("out")) == len(runs.drop_duplicates(["lag.k", "lag.tau"])) == 5000
    np.testing.assert_allclose(runs["final"], final(runs), rtol=1e-5)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_table(write, tmp_path):
    distributed = pytest.importorskip("distributed")
    vary = {"lag.k": "1:2:40", "lag.tau": "1:2:40"}
    study = gridloop.Study.load(write())
    expected = gridloop.sweep(study, vary, jobs=1)
    fmu = shutil.copy(study.plan().builds["lag"].fmu, "lag.fmu")
    study = write('components.lag.fmu = "lag.fmu"')
    with ExitStack() as stack:
        options = {
            "host": "127.0.0.1",
            "scheduler_port": 0,
            "dashboard_address": "127.0.0.1:0",
            "protocol": "tcp",
        }
        cluster = stack.enter_context(distributed.LocalCluster(n_workers=0, **options))
        workers = []
        for name in "ab":
            (tmp_path / name).mkdir()
            command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
            command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0"]
            workers.append(stack.enter_context(subprocess.Popen(command, cwd=tmp_path / name)))
            stack.callback(workers[-1].kill)
        wait_for(lambda: len(cluster.scheduler.workers) == 2)

        def sabotage(label, fraction):
            Path(fmu).unlink(missing_ok=True)  # From here on, only the job holds the FMU.
            if fraction > 0.3:
                workers[0].kill()

        runs = gridloop.sweep(study, vary, cluster=cluster.scheduler_address, out="out", progress=sabotage)
        assert workers[0].poll() is not None and len(journal_lines("out")) == 1600
    pd.testing.assert_frame_equal(runs, expected, check_exact=True)
