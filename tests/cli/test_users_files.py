"""No command replaces or deletes a user's file, under any name that it writes."""

import shutil
from pathlib import Path

import pytest
import typer

import gridloop
from gridloop.cli import application
from gridloop.compiler.openmodelica import find_omc
from gridloop.output.ledger import LEDGER

INPUTS = {
    "Lag.mo": """model Lag
        parameter Real k = 1;
        input Real u(start = 0);
        output Real y(start = 0, fixed = true);
        equation der(y) = k*u - y; assert(k < 9, "k is too large");
        end Lag;""",
    "study.toml": """simulation = { stop = 2.0, step = 0.05 }
        components.m = { model = "Lag", source = "Lag.mo" }
        inputs."m.u" = { value = 1.0 }
        metrics.last = { kind = "final", signal = "m.y" }
        compare = { recording = "log.csv", map = { "m.y" = "y" } }""",
    "log.csv": "time,y\n" + "".join(f"{n / 10},{1 - 0.905**n}\n" for n in range(21)),
    "plant.toml": """package = "Made"
        sample_period = 0.01
        desired.p = { following = "-10/(1 + 0.2*s)", step = -0.1, roll_off = 0.3 }
        devices.a.p = { factor = "low_pass", tau = 0.3 }""",
}
PLANT = "hybrid_plant/slow_hydro --frequency hydro.f --power hydro.p"

READ_ONLY = {"doctor", "list"}
QUICK = [
    "new out",
    "run study.toml --csv --mat -o out",
    "export Lag --source Lag.mo -o out/Lag.fmu",
    "convert log.csv -o out/plain.csv",
]
SLOW = [
    "new out --source Lag.mo",
    "realtime study.toml --set simulation.stop=0.1 -o out",
    "sweep study.toml --vary m.k=1,2 --jobs 1 -o out",
    "export study.toml -o out/system.ssp",
    "linearize study.toml --input m.u --output m.y -o out/model.json",
    "linearize study.toml --input m.u --output m.y -o out/model.mat --report out/report.html",
    "inspect log.csv --plot -o out/log.png",
    "inspect log.csv --plot -o out/log.html",
    "compare study.toml -o out",
    "calibrate study.toml --fit m.k=0.5:2 -o out",
    f"prequalify {PLANT} --service fcr-d-up --capacity 10 -o out",
    "design plant.toml -o out",
    "verify Lag --source Lag.mo --jobs 1 -o out",
]


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    for name, text in INPUTS.items():
        (tmp_path / name).write_text(text, encoding="utf-8")


def files():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


def test_every_command_is_tried_here_or_writes_nothing():
    commands = typer.main.get_command(application()).commands
    assert set(commands) == READ_ONLY | {call.split()[0] for call in QUICK + SLOW}
    for name in READ_ONLY:
        options = {option for parameter in commands[name].params for option in parameter.opts}
        assert not options & {"-o", "--out", "--output", "--report", "--into"}


@pytest.mark.parametrize("call", [*QUICK, *(pytest.param(call, marks=pytest.mark.slow) for call in SLOW)])
def test_a_command_replaces_its_own_files_and_no_others(command, call):
    if call.startswith("verify") and find_omc() is None:
        pytest.skip("OpenModelica is not installed")
    status, printed = command(*call.split())
    written = [path for path in files() if path.name != LEDGER and path.parent.name != "journal"]
    assert status in (0, 1) and written, printed

    def refuses_each():
        for path in written:
            path.rename("aside")
            path.write_text("mine")
            before = files()
            refusal, printed = command(*call.split())
            assert refusal == 2 and "Simulating" not in printed and files() == before, path
            Path("aside").replace(path)

    refuses_each()
    for ledger in Path("out").rglob(LEDGER):  # as release 0.1.0 left its results
        ledger.unlink()
    refuses_each()
    if not call.startswith("new"):
        assert command(*call.split())[0] == status


@pytest.mark.parametrize("arguments", ["run --all -o .", "export --controllers -o ."])
def test_a_batch_is_refused_before_it_starts(command, arguments):
    for name in ("index.html", "GridLoop_Controllers_DVPP_TestBed.fmu"):
        Path(name).write_text("mine")
    before = sorted(Path().iterdir())
    assert command(*arguments.split())[0] == 2 and sorted(Path().iterdir()) == before


def test_stored_results_of_format_1_are_replaced_but_not_a_file_beside_them(command):
    shutil.copytree(Path(__file__).parents[1] / "compatibility" / "format-1" / "results", "out")
    Path("out/signals.csv").write_text("mine")
    assert command("run", "study.toml", "-o", "out")[0] == 0
    result = gridloop.Result.load("out")
    assert list(result.values["default"]) == ["last"] and Path("out/signals.csv").read_text() == "mine"
    with pytest.raises(gridloop.InputError, match="was not written by gridloop"):
        result.report("Lag.mo")
    result.report("out/report.html")
    assert command("run", "study.toml", "-o", "out")[0] == 0


def test_earlier_signals_that_the_study_reads_are_not_removed(command):
    assert command("run", "study.toml", "--csv", "-o", "out")[0] == 0
    assert command("run", "study.toml", "--input", "m.u=out/signals.csv:m.y", "-o", "out")[0] == 0
    assert Path("out/signals.csv").exists()


def test_a_finished_run_is_kept_if_a_users_file_takes_its_place_meanwhile(command):
    with pytest.raises(gridloop.InputError, match="The new results are kept in"):
        gridloop.Study.load("study.toml").run("out", progress=lambda *_: Path("out/report.html").touch())
    (kept,) = Path("out").glob("unpublished-*")
    assert gridloop.Result.load(kept).values["default"]["last"] == pytest.approx(0.8647, abs=1e-4)
    assert not Path("out/report.html").read_bytes()
