"""`gridloop export` and `gridloop doctor`."""

import fmpy
import pytest

from gridloop import locations
from gridloop.compiler.api import bundled_controllers

pytestmark = pytest.mark.usefixtures("without_omc")


def test_export_writes_the_version_and_defaults_asked_for(command):
    assert (
        command("export", "GridLoop.Blocks.Gain", "--fmi", "3", "--set", "k=2.5", "-o", "new/gain.fmu")[0]
        == 0
    )
    description = fmpy.read_model_description("new/gain.fmu")
    assert description.fmiVersion == "3.0"
    assert [float(one.start) for one in description.modelVariables if one.name == "k"] == [2.5]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("export", "name the model"),
        ("export dvpp/nordic", "names a study"),
        ("export Plant.mo", "--source Plant.mo"),
        ("export GridLoop.Blocks.Gain --set kk=1", 'no parameter "kk". Did you mean "k"'),
        ("export GridLoop.Blocks.Gain -o gain.zip", "must end in .fmu"),
    ],
)
def test_a_wrong_export_is_bad_input(command, tmp_path, line, said):
    status, printed = command(*line.split())
    assert status == 2 and said in printed and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_controllers_exports_one_of_every_topic(command, tmp_path):
    assert command("export", "--controllers", "-o", "fmu/dist")[0] == 0
    names = {fmpy.read_model_description(fmu).modelName for fmu in tmp_path.glob("fmu/dist/*.fmu")}
    assert names == set(bundled_controllers())
    assert {name.split(".")[2] for name in names} == {"DVPP", "HybridPlant", "PeakShaving", "SPM"}


def test_doctor_shows_the_path_for_omedit_and_how_to_get_omc(command):
    status, printed = command("doctor")
    assert status == 0 and str(locations.LIBRARY / "package.mo") in printed and "openmodelica.org" in printed
