"""Progress and interrupts, in a real Jupyter kernel."""

import re
import sys
import time
from dataclasses import dataclass, field

import psutil
import pytest
from jupyter_client import KernelManager

pytestmark = pytest.mark.slow

SETUP = """
import logging, time
from pathlib import Path
import gridloop

turbine = gridloop.Study.load("hydro/turbine")
short = turbine.with_values({"simulation.stop": 1})
endless = turbine.with_values({"simulation.stop": 1e8, "simulation.record_step": 1e5})
short.run()
"""


@dataclass
class Cell:
    """What a cell sent to the notebook."""

    lines: list = field(default_factory=list)
    printed: str = ""
    error: str = ""
    traceback: str = ""


class Kernel:
    def __init__(self, folder):
        self.manager = KernelManager()
        self.manager.start_kernel(cwd=folder)
        self.folder, self.client = folder, self.manager.client()
        self.client.start_channels()
        self.client.wait_for_ready(120)

    def execute(self, code, interrupt_at=None):
        """Interrupts once the line of progress matches `interrupt_at`."""
        cell, request = Cell(), self.client.execute(code, stop_on_error=False)
        deadline = time.monotonic() + 300
        while True:
            message = self.client.get_iopub_msg(timeout=max(deadline - time.monotonic(), 0))
            kind, content = message["msg_type"], message["content"]
            if message["parent_header"].get("msg_id") != request:
                continue
            if kind in ("display_data", "update_display_data"):
                cell.lines.append(content["data"].get("text/plain", ""))
                if interrupt_at and re.search(interrupt_at, cell.lines[-1]):
                    self.manager.interrupt_kernel()
                    interrupt_at = None
            elif kind == "stream":
                cell.printed += content["text"]
            elif kind == "error":
                cell.error, cell.traceback = content["ename"], "\n".join(content["traceback"])
            elif content.get("execution_state") == "idle":
                return cell

    def run(self, code):
        cell = self.execute(code)
        assert not cell.error, cell.traceback
        return cell

    def interrupt(self, code, at):
        """Only the workers that wait for the next call may outlive the cell, and its line goes."""
        cell = self.execute(code, at)
        assert (cell.error, cell.lines[-1:]) == ("KeyboardInterrupt", [""]), cell.traceback
        self.run("gridloop.native.supervisor._end_idle_workers()")
        left = psutil.Process(self.manager.provisioner.pid).children(recursive=True)
        assert [one.cmdline() for one in psutil.wait_procs(left, 2)[1]] == []
        return cell


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    if sys.platform == "win32":
        pytest.skip("a venv's python.exe only starts the kernel, which then counts as a stray process")
    started = Kernel(tmp_path_factory.mktemp("notebook"))
    try:
        started.run(SETUP)
        yield started
    finally:
        started.client.stop_channels()
        started.manager.shutdown_kernel()


def test_short_work_shows_nothing(kernel):
    # The best of three, since on a busy machine even short work may take a second.
    assert any(kernel.run("_ = short.run()") == Cell() for _ in range(3))


def test_an_interrupted_run_leaves_its_folder_to_the_next(kernel):
    cell = kernel.interrupt("endless.run('run')", at=r"%.* left")
    assert re.fullmatch(r"Simulating the study.* \(\d+%, 0:\d\d:\d\d so far, .* left\)", cell.lines[-2])
    assert kernel.run("print(short.run('run').passed)").printed == "True\n"
    assert not [path for path in (kernel.folder / "run").iterdir() if path.is_dir()]


def test_an_interrupted_build_is_done_by_the_next_call(kernel):
    # The constant is new to the cache, and unlike equations keep the compilers at work for some seconds.
    equations = "".join(f"Real x{k}(start = 1, fixed = true); " for k in range(150)) + "equation "
    equations += "".join(
        f"der(x{k}) = -sin({time.time()}e-9*x{k})^{k % 7 + 1} - x{k // 2};" for k in range(150)
    )
    (kernel.folder / "Wide.mo").write_text(f"model Wide {equations} end Wide;")
    export = "gridloop.export('Wide', 'Wide.fmu', source='Wide.mo', front_end='rumoca')"
    kernel.interrupt(export, at="Compiling Wide")
    assert not (kernel.folder / "Wide.fmu").exists()
    kernel.run(export)
    assert (kernel.folder / "Wide.fmu").exists()


def test_an_interrupted_sweep_goes_on_where_it_was(kernel):
    kernel.run("""
def held(signals):
    rating = round(signals["turbine.power"].iloc[0] / signals["turbine.p"].iloc[0])
    while rating == 40 and Path("hold").exists():
        time.sleep(0.05)
    with open("measured", "a") as file:
        print(rating, file=file)
    return 0.0

def sweep():
    return gridloop.sweep(short, {"turbine.S": [10, 20, 30, 40]}, metrics={"held": held}, out="sweep", jobs=1)

Path("hold").touch()
""")
    cell = kernel.interrupt("sweep()", at=r"4 runs \(75%")
    assert "goes on from there" in cell.traceback
    assert kernel.run("Path('hold').unlink(); print(*sweep()['status'])").printed == "ok ok ok ok\n"
    assert (kernel.folder / "measured").read_text().split() == ["10", "20", "30", "40"]


def test_an_interrupted_calibration_leaves_its_folder_to_the_next(kernel):
    kernel.run("guess = turbine.with_values({'turbine.At': 1.3})")
    kernel.interrupt(
        "gridloop.calibrate(guess.with_values({'simulation.step': 2e-3}), out='fit')", at="Fitting"
    )
    fit = "gridloop.calibrate(guess, parameters={'turbine.At': (0.8, 1.5)}, out='fit')"
    assert "At 1.05\n" in kernel.run(f"print('At', round({fit}.values['turbine.At'], 2))").printed


def test_notices_stay_visible_and_lines_of_progress_stay_out_of_the_log(kernel):
    work = """
with gridloop.progress.showing("Working"):
    logging.getLogger("gridloop").info("a stage")
    logging.getLogger("gridloop").warning("a notice")
"""
    assert kernel.run(work).printed == "a notice\n"
    configured = f"logging.basicConfig(format='log: %(message)s')\n{work}logging.root.handlers.clear()"
    assert kernel.run(configured).printed == "log: a notice\n"


def test_a_callback_of_ones_own_takes_the_place_of_the_line(kernel):
    cell = kernel.run(
        "_ = short.run(progress=lambda label, done: done == 1 and print(time.sleep(1.5) or label))"
    )
    assert cell == Cell(printed="Simulating the study\n")
