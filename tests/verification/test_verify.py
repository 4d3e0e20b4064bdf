"""`gridloop verify`, against a real omc."""

import logging
import re
import shutil

import pandas as pd
import pytest

import gridloop
from gridloop.compiler import Request, openmodelica
from gridloop.compiler.sources import gather
from gridloop.native.cache import cached
from gridloop.verification.comparison import compare
from gridloop.verification.examples import models_named
from gridloop.verification.outcome import Row
from gridloop.verification.reference import reference, reference_key
from gridloop.verification.resources import resource_hashes

needs_omc = pytest.mark.skipif(not openmodelica.find_omc(), reason="needs OpenModelica")

RIG = """
package Rig
  model Chopper "Its switch moves at output times, and it ends early"
    parameter Real R = 2, last = 0.8, lowest = -1;
    input Real u;
    Real i(start = 0, fixed = true, unit = "A");
    Boolean on(start = false, fixed = true);
    output Real v = if on then 10 else u;
  protected
    Real charge(start = 0, fixed = true);
  equation
    der(charge) = i;
    when sample(0, 0.02) then on = not pre(on); end when;
    0.1*der(i) = v - R*i;
    assert(time < 0.3 or i > lowest, "too <little> current");
    when time > last then terminate("done"); end when;
    annotation(experiment(StopTime = 1, Interval = 0.01, Tolerance = 1e-7));
  end Chopper;
  package More
    model Logic "With neither states nor outputs, and an event at its stop time"
      Boolean late = time >= 3;
      Integer count = integer(2.1*time);
      annotation(experiment(StartTime = 1, StopTime = 3));
    end Logic;
    model Unbalanced
      Real x, y;
    equation
      x = 1;
      annotation(experiment(StopTime = 1));
    end Unbalanced;
    partial model Base annotation(experiment(StopTime = 1)); end Base;
  end More;
  model Pendulum "It turns over, so neither x nor y can be the state throughout"
    Real x(start = 1), y(start = 0, fixed = true), u, v(start = 8, fixed = true), F;
  equation
    der(x) = u; der(y) = v; der(u) = -F*x; der(v) = -F*y - 9.81; x^2 + y^2 = 1;
  end Pendulum;
  model Part Real x = time; end Part;
end Rig;
"""


@pytest.fixture
def source(tmp_path):
    (tmp_path / "Rig.mo").write_text(RIG, encoding="utf-8")
    return tmp_path / "Rig.mo"


def test_a_package_stands_for_its_complete_models_with_an_experiment(source):
    def named(name):
        return models_named(Request(name, source))

    assert named("Rig") == ["Rig.Chopper", "Rig.More.Logic", "Rig.More.Unbalanced"]
    assert named("Rig.More") == ["Rig.More.Logic", "Rig.More.Unbalanced"]
    assert named("Rig.Part") == ["Rig.Part"]
    assert all(".Examples." in name for name in named("GridLoop.Examples"))
    for name, message in [("Rig.Choper", 'mean "Rig.Chopper"'), ("GridLoop.Units", "no model in")]:
        with pytest.raises(gridloop.InputError, match=message):
            named(name)


def test_a_changed_table_or_c_file_changes_the_key_of_omcs_result_and_a_picture_does_not(tmp_path):
    (tmp_path / "P/Resources/Include").mkdir(parents=True)
    (tmp_path / "P/package.mo").write_text(
        r"""package P model M parameter String file = "modelica://P/Resources/table.txt";
        function f external "C"; end f;
        annotation(Documentation(info = "<img src=\"modelica://P/Resources/plot.png\">")); end M; end P;"""
    )
    sources, seen = gather(Request("P.M", tmp_path / "P")), []
    for name, text in [("table.txt", "1"), ("table.txt", "22"), ("Include/f.c", ""), ("plot.png", "")]:
        (tmp_path / "P/Resources" / name).write_text(text)
        seen.append(tuple(resource_hashes(sources)))
    assert len(set(seen)) == 3 and seen[2] == seen[3]


def test_without_omc_it_says_where_to_get_it(command, source, monkeypatch):
    monkeypatch.setattr(openmodelica, "find_omc", lambda: None)
    status, said = command("verify", "Rig", "--source", source)
    assert status == 2 and "omc, was not found" in said and not (source.parent / "results").exists()


@pytest.mark.slow
@needs_omc
def test_each_example_gets_its_row_and_only_what_changed_is_verified_again(command, source, caplog):
    status, said = command("verify", "Rig", "--source", source)
    assert status == 0 and "3 models: 2 right, 1 omc fails" in said, said
    folder = source.parent / "results/Rig/verify"
    table = pd.read_csv(folder / "verification.csv", index_col="model")
    chopper, logic, unbalanced = table.itertuples()
    assert (chopper.signals, chopper.hidden, chopper.tolerance, logic.signals, logic.error) == (
        3,
        0,
        1e-7,
        2,
        0,
    )
    assert 0 < chopper.error < 1e-4 and chopper.fmu_bytes > 10_000 and chopper.omc_seconds > 0
    assert "Too few equations" in unbalanced.cause
    assert (folder / "report.html").read_text(encoding="utf-8").count(
        'class="plot"'
    ) == 3  # an overview, and each that ran

    def kept(**options):
        caplog.clear()
        with caplog.at_level(logging.INFO, "gridloop"):
            gridloop.verify("Rig.More.Logic", source=source, out=folder, **options)
        return "as before" in caplog.text

    assert kept()
    assert not kept(front_end="rumoca")
    source.write_text(RIG.replace("2.1*time", "2.1*unknown"), encoding="utf-8")
    assert not kept(front_end="rumoca")
    assert ",omc fails," in (folder / "verification.csv").read_text(encoding="utf-8")


@pytest.mark.slow
@needs_omc
def test_a_model_beyond_our_back_end_is_told_without_building_omcs_fmu(source):
    row = gridloop.verify("Rig.Pendulum", source=source).loc["Rig.Pendulum"]
    assert row.verdict == "handed to omc" and "stateSelect" in row.cause, row.cause


@pytest.mark.slow
@needs_omc
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("R = 2", "R = 2.06"), "2 of 3 signals beyond 1 %; first i"),
        (("last = 0.8", "last = 0.7"), "the FMU's run ends at t = 0.7"),
        (("last = 0.8", "last = 2"), "the FMU's run ends at t = 1 s, and omc's at 0.8 s"),
        ((r"\bv\b", "w"), "the FMU lacks v"),
        (("lowest = -1", "lowest = 9"), "too <little> current"),
    ],
)
def test_the_fmu_of_a_slightly_other_model_differs(source, change, cause):
    theirs = reference(gather(Request("Rig.Chopper", source)))
    source.write_text(re.sub(*change, RIG), encoding="utf-8")
    fmu = gridloop.export("Rig.Chopper", source.parent, source=source, front_end="rumoca")
    outcome = compare(Row("Rig.Chopper", "right"), fmu, theirs)
    assert outcome.row.verdict == "differs" and cause in outcome.row.cause and outcome.overlays


@pytest.mark.slow
@needs_omc
def test_a_run_that_outlasts_the_time_limit_differs_and_is_tried_again_only_with_more_time(command, source):
    theirs = reference(gather(Request("Rig.Chopper", source)))
    source.write_text(RIG.replace("sample(0, 0.02)", "sample(0, 1e-10)"), encoding="utf-8")
    # Both builds are in the cache beforehand, omc's by a stand-in, so that only the run takes time.
    key = reference_key(gather(Request("Rig.Chopper", source)))
    cached("reference", key, lambda entry: shutil.copytree(theirs.folder, entry, dirs_exist_ok=True))
    gridloop.export("Rig.Chopper", source.parent, source=source, tolerance=1e-7, front_end="rumoca")
    for limit, is_kept in [(2, False), (2, True), (2.5, False)]:
        options = ("--source", source, "--front-end", "rumoca", "--timeout", limit)
        status, said = command("verify", "Rig.Chopper", *options)
        assert status == 1 and f"the FMU's run was ended: it did not end in {limit} s" in said, said
        assert ("as before" in said) == is_kept


@pytest.mark.slow
@needs_omc
def test_an_error_of_omcs_own_goes_when_omc_alone_takes_more_care(tmp_path):
    (tmp_path / "Ring.mo").write_text("""
        model Ring
          Real x(start = 1, fixed = true), v(start = 0, fixed = true);
        equation
          der(x) = v;
          der(v) = -100*x;
          annotation(experiment(StopTime = 200, Interval = 0.01, Tolerance = 1e-4));
        end Ring;""")
    (row,) = gridloop.verify("Ring", source=tmp_path / "Ring.mo", out=tmp_path / "out").itertuples()
    assert (row.verdict, row.tolerance) == ("right", 1e-4)
    assert "against omc at a tolerance of 1e-06" in row.cause
