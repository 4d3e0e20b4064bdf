"""Workers and programs that crash, hang, grow or outlive their caller."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from gridloop.errors import InputError, SimulationError
from gridloop.native import supervisor
from gridloop.native.program import run_program
from gridloop.native.supervisor import Crashed, Limit, LimitExceeded, Worker, keep_worker, take_worker

MODULE = """
import ctypes, os, signal, subprocess, sys, time
from pathlib import Path
from gridloop.errors import InputError
from gridloop.native.child import print_to

def refuse():
    raise InputError("no such model")

def serve(jobs):
    for job in jobs:
        yield eval(job)
"""
SLEEPER = "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(60)']).pid"


@pytest.fixture(autouse=True)
def module(tmp_path, monkeypatch):
    (tmp_path / "evaluator.py").write_text(MODULE, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)


@pytest.fixture
def worker():
    with Worker("evaluator") as started:
        ask(started, "0")
        yield started


def ask(worker, job, *limit):
    worker.send(job)
    return worker.receive(*limit)


def ends(pid):
    for _ in range(100):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    psutil.Process(pid).kill()
    return False


def test_what_a_worker_prints_is_not_taken_for_a_message(worker):
    assert ask(worker, "os.write(1, b'noise') + 1") == 6
    assert ask(worker, "None") is None


@pytest.mark.parametrize(
    ("job", "error", "words"),
    [
        ("refuse()", InputError, "^no such model$"),
        ("1 / 0", SimulationError, "(?s)gridloop itself failed.*ZeroDivisionError"),
        ("os._exit(7)", Crashed, "exit status 7"),
        ("ctypes.memset(8, 0, 1)", Crashed, "access violation" if os.name == "nt" else "SIGSEGV"),
        ("os.abort()", Crashed, "abort|exit status 3" if os.name == "nt" else "SIGABRT"),
    ],
)
def test_an_error_or_a_crash_reaches_the_caller(worker, job, error, words):
    with pytest.raises(error, match=words):
        ask(worker, job)


def test_an_interrupt_is_left_to_the_caller(worker):
    assert ask(worker, "signal.raise_signal(signal.SIGINT) or 1") == 1


def test_a_hang_ends_the_worker_and_what_it_started(worker):
    sleeper = ask(worker, SLEEPER)
    with pytest.raises(LimitExceeded, match="too slow"):
        ask(worker, "time.sleep(20)", Limit(0.2, cause="too slow"))
    assert not worker.alive and ends(sleeper)


def test_work_that_makes_progress_is_no_hang(worker):
    assert ask(worker, "time.sleep(1) or 1", lambda: Limit(0.3, progress=time.monotonic())) == 1


def test_memory_is_limited(worker):
    limit = Limit(memory=100 << 20)
    assert ask(worker, "time.sleep(0.3) or 1", limit) == 1
    with pytest.raises(LimitExceeded):
        ask(worker, "[b'x' * (150 << 20), time.sleep(10)][1]", limit)


def test_an_idle_worker_is_used_again_until_it_is_worn(worker, monkeypatch):
    keep_worker(worker)
    assert take_worker("evaluator") is worker
    monkeypatch.setattr(supervisor, "MAX_JOBS", 1)
    keep_worker(worker)
    assert not worker.alive


def test_a_program_gives_its_status_and_output_or_is_ended(tmp_path):
    def run(code, seconds):
        command = [sys.executable, "-u", "-c", f"import os, time; {code}"]
        return run_program(command, tmp_path, os.environ | {"WORD": "hello"}, output, Limit(seconds))

    output = tmp_path / "output.txt"
    assert run("print(os.environ['WORD'], os.listdir().count('output.txt')); exit(3)", 60) == 3
    assert output.read_text(encoding="utf-8") == "hello 1\n"
    with pytest.raises(LimitExceeded):
        run("print(os.getpid()); time.sleep(60)", 20 if os.name == "nt" else 2)
    assert ends(int(output.read_text(encoding="utf-8")))


def test_what_a_worker_started_goes_when_it_crashes(worker):
    sleeper = ask(worker, SLEEPER)
    with pytest.raises(Crashed):
        ask(worker, "os._exit(7)")
    assert ends(sleeper)


def test_a_worker_prints_utf_8_and_lets_go_of_its_files_when_ended(tmp_path):
    log = tmp_path / "log"
    with Worker("evaluator", environment={"PYTHONIOENCODING": "cp1252"}) as worker:
        ask(worker, f"print_to(Path({str(log)!r})) or print('Δf in °', end='')")
        assert log.read_text(encoding="utf-8") == "Δf in °"
    log.unlink()


def test_what_a_worker_started_goes_when_the_caller_is_killed(tmp_path):
    code = (
        "import time; from gridloop.native.supervisor import Worker; worker = Worker('evaluator'); "
        f"worker.send({SLEEPER!r}); print(worker.receive(), flush=True); time.sleep(60)"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, env=environment) as caller:
        sleeper = int(caller.stdout.readline())
        caller.kill()
    assert ends(sleeper)
