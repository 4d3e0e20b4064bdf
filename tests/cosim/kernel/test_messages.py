"""An FMU's own words for a failure reach the user."""

import subprocess
import sys

import pytest

from gridloop.cosim import Component, RunError

SLAVE = """
from pythonfmu import Fmi2Causality, Fmi2Slave, Fmi2Variability, Real
from pythonfmu.enums import Fmi2Status

class Store(Fmi2Slave):
    def __init__(self, **options):
        super().__init__(**options)
        self.charge, self.polite = 1.0, 0.0
        self.register_variable(Real("charge", causality=Fmi2Causality.output))
        fixed = Fmi2Variability.fixed
        self.register_variable(Real("polite", causality=Fmi2Causality.parameter, variability=fixed))

    def do_step(self, time, span):
        if not self.polite:
            raise ValueError("#r0# is at 0%s%n of its range")
        self.log("the store is empty", Fmi2Status.error)
        return False
"""


@pytest.mark.slow
def test_a_python_fmu_tells_why_it_failed_or_ended_the_run(run, tmp_path):
    pytest.importorskip("pythonfmu")
    (tmp_path / "store.py").write_text(SLAVE, "utf-8")
    subprocess.run([sys.executable, "-m", "pythonfmu", "build", "-f", "store.py"], cwd=tmp_path, check=True)
    with pytest.raises(RunError, match=r"ValueError\('charge is at 0%s%n of its range'\)"):
        run(Component("a", tmp_path / "Store.fmu"))
    notices = run(Component("a", tmp_path / "Store.fmu", {"polite": 1})).notices
    assert 'component "a" ended the run in the step to t = 0.1 s: the store is empty' in notices
