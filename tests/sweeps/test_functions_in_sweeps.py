"""Python functions in a sweep: when its runs are reused, and how they reach other processes."""

import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from gridloop.cosim.functions.identity import identity
from gridloop.cosim.functions.shipping import is_users

CELL = """
import numpy as np
GAIN, TABLE, MODES = 2.0, np.arange(5000.0), {"a", "b", "c"}
def limit(x): return min(x, 9)
class Filter:
    share = 0.5
    def __init__(self): self.x = 0.25
    def __call__(self, u): return self.share * u + self.x
def make(offset):
    smooth = Filter()
    def rule(time, u, K=3, *, L=4):
        return limit(GAIN * K * L * smooth(u)) + offset + TABLE[6] + len(MODES) + 7
    return rule
rule = make(8)
"""


def identity_of(cell, file="cell"):
    namespace = {"__name__": "__main__"}
    exec(compile(cell, file, "exec"), namespace)
    return identity(namespace["rule"])


@pytest.mark.parametrize(
    "change",
    [
        ("+ offset", "- offset"),
        ("+ 7", "+ 7.5"),
        ("K=3", "K=5"),
        ("L=4", "L=5"),
        ("make(8)", "make(9)"),
        ("= 2.0", "= 2.5"),
        ("rule = make", "TABLE[2500] = 0; rule = make"),
        ('"c"', '"d"'),
        ("min(x", "max(x"),
        ("share = 0.5", "share = 0.6"),
        ("0.25", "0.35"),
        ("* u +", "* u -"),
    ],
)
def test_whatever_a_function_reaches_changes_its_identity(change):
    assert identity_of(CELL.replace(*change)) != identity_of(CELL)


def test_its_place_and_its_neighbours_do_not():
    assert identity_of(f"# moved\nother = 1\n{CELL}", "another cell") == identity_of(CELL)


def test_a_metric_function_may_reach_what_cannot_be_pickled():
    lock = threading.Lock()
    assert identity(lambda signals: lock and 1) != identity(lambda signals: lock and 2)


def test_a_package_that_pip_put_beside_a_script_is_not_the_users(tmp_path):
    (tmp_path / "kit-1.0.dist-info").mkdir()
    (tmp_path / "kit-1.0.dist-info" / "RECORD").write_text("kit/core.py,sha256=0,1\n")
    modules = (SimpleNamespace(__file__=str(tmp_path / name)) for name in ("kit/core.py", "laws.py"))
    assert list(map(is_users, modules)) == [False, True]


SCRIPT = """
import sys
import gridloop, laws

class Rule:
    def __init__(self, gain=1.0):
        self.gain, self.modes = gain, {"a", "b", "c"}
    def __call__(self, time):
        with open(%r, "a") as calls:
            calls.write("x")
        return self.gain * laws.count()

study = gridloop.Study.from_dict({
    "simulation": {"stop": 1, "step": 0.5},
    "components": {"rule": {"function": Rule}, "plain": {"function": laws.ticks}},
    "metrics": {"end": {"kind": "final", "signal": "rule.y + plain.y"}},
})
where = {"cluster": sys.argv[1]} if sys.argv[1:] else {"jobs": 1, "out": "out"}
print(*gridloop.sweep(study, {"rule.gain": [1, 2, 3]}, **where)["end"])
"""
LAWS = """
n = 0
def count():
    global n
    n += 1
    return n
def ticks(time):
    return 100 * count()
"""


@pytest.fixture
def script(tmp_path):
    """Runs a script with a module beside it, and gives the sweep's results and how often it called `Rule`."""
    calls, folder = tmp_path / "calls", tmp_path / "user"
    folder.mkdir()
    (folder / "script.py").write_text(SCRIPT % str(calls))

    def run(laws, *arguments, seed="1"):
        calls.write_text("")
        (folder / "laws.py").write_text(laws)
        environment = os.environ | {"PYTHONHASHSEED": seed, "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "script.py", *arguments]
        printed = subprocess.check_output(command, cwd=folder, env=environment, text=True)
        return [float(word) for word in printed.split()], len(calls.read_text())

    return run


@pytest.mark.slow
def test_a_new_process_resumes_the_sweep_of_an_unchanged_function_only(script):
    assert script(LAWS)[0] == [303, 306, 309]
    assert script(LAWS, seed="2") == ([303, 306, 309], 0)
    assert script(LAWS.replace("+= 1", "+= 2"))[0] == [606, 612, 618]


@pytest.mark.slow
def test_a_cluster_needs_neither_the_script_nor_the_module_beside_it(script):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
        "protocol": "tcp",
    }
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options) as cluster:
        assert script(LAWS, cluster.scheduler_address)[0] == [303, 306, 309]
