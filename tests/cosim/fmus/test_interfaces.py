"""Which interface of an FMU runs."""

import re
import zipfile
from dataclasses import replace

import pytest

from gridloop.errors import InputError


@pytest.fixture
def both(part, tmp_path):
    """A component with both interfaces. Only as Model Exchange does `x` start again at the ceiling."""

    def make(tool="", *files, interface=None):
        single, path = part("a", u=1, ceiling=0.75), tmp_path / f"{len(list(tmp_path.iterdir()))}.fmu"
        with zipfile.ZipFile(single.fmu) as old, zipfile.ZipFile(path, "w") as new:
            text = (
                old.read("modelDescription.xml").decode().replace("guid=", f'generationTool="{tool}" guid=')
            )
            stepped = re.search("<CoSimulation.*</CoSimulation>", text)[0]
            text = text.replace(stepped, stepped + stepped.replace("CoSimulation", "ModelExchange"))
            for name in old.namelist():
                new.writestr(name, text if name == "modelDescription.xml" else old.read(name))
            for name in files:
                new.writestr(name, '{"s" : "cvode",}')
        return replace(single, fmu=path, interface=interface)

    return make


def test_a_component_chooses_its_interface_or_else_the_fmu_does(run, both):
    mark = "extra/org.gridloop/use-model-exchange.txt"
    for component, final in (
        (both(), 1),
        (both(interface="model-exchange"), 0.25),
        (both("", mark), 0.25),
        (both("", mark, interface="co-simulation"), 1),
    ):
        assert run(component)["a.x"][-1] == pytest.approx(final, abs=1e-6)


def test_an_interface_that_is_not_offered_is_refused(run, part):
    with pytest.raises(InputError, match=r'study\.toml:a: .* does not offer the interface "model-exchange"'):
        run(replace(part("a"), interface="model-exchange"))


def test_the_faults_of_omcs_co_simulation_are_told(run, both):
    (default,) = run(both("OpenModelica")).notices
    (cvode,) = run(both("OpenModelica", "resources/part_flags.json")).notices
    assert "forward Euler" in default and "forward Euler" not in cvode and "end of the step" in cvode
    assert 'interface = "model-exchange"' in default
    assert not run(both("OpenModelica", interface="model-exchange")).notices
