"""Runs in the worker process: streaming, logs, and FMUs that misbehave."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import psutil
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gridloop.cosim import Description, IsolatedSimulator, RunError, Settings, simulate
from gridloop.errors import InputError

SEGFAULT, ABORT, HANG, NAN, REFUSAL, EXIT, CHATTER = 1, 2, 3, 4, 5, 6, 8


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return tmp_path / "temporary"


def test_a_long_run_streams_to_disk_and_reads_back_whole(system, part, run, temporary):
    fractions = []
    trace = simulate(system(part("a", u=2)), Settings(100, 0.001), progress=fractions.append)
    assert trace.blocks >= 3 and len(trace.tail) < len(trace) / 3
    assert_array_equal(trace["a.x"], run(part("a", u=2), stop=100, step=0.001)["a.x"])
    assert_array_equal(np.concatenate([chunk["a.steps"] for chunk in trace.chunks()]), np.arange(100_001))
    assert fractions[-1] == 1
    with pytest.raises(InputError, match=r'Did you mean "a\.clock"'):
        trace["a.clok"]
    del trace
    gc.collect()
    assert not list(temporary.iterdir())


@pytest.mark.parametrize(
    ("fault", "kind", "message"),
    [
        (SEGFAULT, "crashed", r"crashed at t = 30 s, in the step to 30\.001 s: "),
        (ABORT, "crashed", "crashed at t = 30 s"),
        (EXIT, "crashed", "exit status 0"),
        (REFUSAL, "failed", "failed at t = 30 s, .*: the DC link is 100% over voltage"),
    ],
)
def test_a_fault_names_component_and_time_and_keeps_the_signals(system, part, fault, kind, message):
    wired = system(part("z"), part("vendor", fault=fault, fault_time=30), part("a"))
    with pytest.raises(RunError, match=f'^component "vendor" .*{message}') as info:
        simulate(wired, Settings(60, 0.001))
    error = info.value
    assert (error.component, error.time, error.kind) == ("vendor", 30, kind)
    assert_allclose(error.trace["z.clock"], np.arange(30_001) / 1000)
    if fault == SEGFAULT:
        assert "last words" in error.trace.log.read_text(encoding="utf-8")


def test_a_crash_in_the_first_steps_keeps_its_signals_too(system, part):
    with pytest.raises(RunError, match=r'"a" crashed at t = 0\.2 s') as info:
        simulate(
            system(part("a", fault=SEGFAULT, fault_time=0.2, gain=0), ("a.u", [(0, 1)])), Settings(1, 0.1)
        )
    assert len(info.value.trace) == 3


def test_a_nan_is_a_failure_that_survives_pickling(system, part):
    with pytest.raises(RunError, match=r'^component "a" failed at t = 0\.5 s: "a\.y" is NaN') as info:
        simulate(system(part("a", fault=NAN, fault_time=0.45)), Settings(1, 0.1))
    copy = pickle.loads(pickle.dumps(info.value))
    assert (copy.component, len(copy.trace)) == ("a", 5)


def test_a_hanging_fmu_times_out_and_the_next_run_works(system, part):
    with pytest.raises(RunError, match=r'"a" timed out at t = 0\.4 s') as info:
        simulate(system(part("a", fault=HANG, fault_time=0.4)), Settings(1, 0.1, timeout=1.5))
    assert (info.value.kind, len(info.value.trace)) == ("timeout", 5)
    assert len(simulate(system(part("a")), Settings(1, 0.1))) == 11


def test_what_fmus_print_and_log_goes_to_the_folder(system, part, tmp_path, capfd):
    trace = simulate(
        system(part("a", fault=CHATTER, fault_time=0.9)), Settings(1, 0.1), folder=tmp_path / "é +"
    )
    assert trace.log == tmp_path / "é +" / "fmu.log"
    assert trace.log.read_text(encoding="utf-8").splitlines() == [
        "printed",
        "[a t=1 warning log] the fan is slow",
    ]
    assert trace.notices == ('component "a" warned at t = 1 s: the fan is slow',)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("is_own", [True, False])
def test_runs_on_one_load_equal_fresh_runs_and_outlive_a_crash(system, part, temporary, monkeypatch, is_own):
    def wired(gain, level=1, **more):
        return system(
            part("a", **{"gain": gain, "fault": 0, "fault_time": 0.5, **more}), ("a.u", [(0, level)])
        )

    cases = [(wired(1), 1), (wired(2), 1), (wired(2, 3), 1), (wired(1), 2), (wired(1, leak=2), 1)]
    fresh = [simulate(one, Settings(stop, 0.1)).tail for one, stop in cases]
    monkeypatch.setattr(Description, "is_own", is_own)
    with IsolatedSimulator() as simulator:
        for _ in range(2):
            for (one, stop), expected in zip(cases, fresh, strict=True):
                assert_array_equal(simulator.simulate(one, Settings(stop, 0.1)).tail, expected)
            if sys.platform == "linux":
                assert is_loaded("part.so") == is_own
            with pytest.raises(RunError, match=r'"a" crashed at t = 0\.5 s'):
                simulator.simulate(wired(1, fault=SEGFAULT), Settings(1, 0.1))
        simulator.simulate(wired(1), Settings(1, 0.1))
    gc.collect()
    assert not list(temporary.iterdir()) and (sys.platform != "linux" or not is_loaded("part.so"))


def is_loaded(library):
    workers = [child for child in psutil.Process().children() if child.status() != psutil.STATUS_ZOMBIE]
    return any(part.path.endswith(library) for worker in workers for part in worker.memory_maps())


def test_threads_can_simulate_side_by_side(system, part):
    systems = [system(part("a", offset=offset)) for offset in range(6)]
    with ThreadPoolExecutor(2) as threads:
        results = threads.map(lambda wired: simulate(wired, Settings(1, 0.1))["a.y"][-1], systems)
    assert list(results) == list(range(6))


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_hanging_worker_goes_when_its_caller_is_interrupted_or_killed(part_fmu, tmp_path, ending):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import pathlib, signal, sys\n"
        "from gridloop.cosim import *\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "hanging = Component('a', pathlib.Path(sys.argv[1]), {'fault': 3, 'fault_time': 0.5})\n"
        "tell = lambda done: done > 0.5 and print('hanging', flush=True)\n"
        "simulate(System((hanging,)), Settings(1, 0.1), folder=pathlib.Path(sys.argv[2]), progress=tell)\n",
        encoding="utf-8",
    )
    command = [sys.executable, script, part_fmu(), tmp_path / "out"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as caller:
        assert caller.stdout.readline() == "hanging\n"
        (worker,) = psutil.Process(caller.pid).children()
        caller.send_signal(getattr(signal, ending))
        caller.wait(30)
    with suppress(psutil.NoSuchProcess):
        for _ in range(600):
            if worker.status() == psutil.STATUS_ZOMBIE:
                break
            with suppress(psutil.TimeoutExpired):
                worker.wait(0.05)
        else:
            worker.kill()
            pytest.fail("the worker outlived its caller")


@pytest.mark.slow
def test_5000_isolated_runs_leak_nothing(system, part, temporary):
    good, bad, crashing = (system(part("a", fault=fault, fault_time=0.1)) for fault in (0, REFUSAL, SEGFAULT))
    process = psutil.Process()

    def usage_after(runs):
        for number in range(runs):
            with suppress(RunError):
                simulate(crashing if number % 500 == 1 else good if number % 5 else bad, Settings(0.3, 0.1))
        gc.collect()
        handles = process.num_handles() if os.name == "nt" else process.num_fds()
        return np.array(
            [process.memory_info().rss >> 21, handles, process.num_threads(), len(process.children())]
        )

    before = usage_after(300)
    assert (usage_after(5000) - before <= [1, 0, 0, 0]).all()
    assert not list(temporary.iterdir())
