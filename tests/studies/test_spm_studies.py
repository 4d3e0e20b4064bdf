"""The studies of set point modulation meet their expectations, and what their pages say of them is true."""

import re
import runpy
import zipfile

import numpy as np
import pytest
from scipy import signal

import gridloop
from gridloop import Study
from gridloop.locations import STUDIES

QUICK = [f"{net}_{event}" for net in ("ac", "dc") for event in ("simultaneous", "staggered", "disturbance")]
SLOW = ["ac_disturbance_x10", "lab_comparison", "gb_frequency", "tuning_sweep"]
LEVELS = ["none", "independent", "coordinated"]


@pytest.mark.parametrize(
    "name", [*QUICK, "communication", *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW)]
)
def test_a_study_meets_its_expectations_and_fits_only_unmodulated_figures(name):
    result = Study.load(f"spm/{name}").run()
    assert result.record.verdicts and result.passed, result
    first = "pcc_deviation" if "disturbance" in name else "pcc_overshoot"
    assert (result.metrics.loc[LEVELS, [first, "pcc_cte"]] > 0).all(axis=None)
    for figure in result.record.published:
        if figure.fitted:
            assert figure.variant.startswith("none")
            assert figure.ours == pytest.approx(figure.published, rel=0.02), figure
    published = {(figure.variant, figure.metric): figure.published for figure in result.record.published}
    for variant, metric in published if name.startswith(("ac", "dc")) else ():
        if variant in LEVELS[1:]:
            assert published[f"{variant}_m1", metric] == published[variant, metric]


def test_without_links_every_signal_is_that_of_level_one():
    signals = Study.load("spm/communication").run(variants=["independent", "all_lost"]).signals
    alone, cut_off = (rows.filter(regex=r"\.p(_mod)?$").to_numpy() for _, rows in signals.groupby("variant"))
    assert alone.shape[1] == 10 and np.array_equal(alone, cut_off)


def test_units_without_a_command_help_only_when_coordinated():
    signals = Study.load("spm/ac_staggered").run().signals
    helped = signals[signals.time < 2.5].groupby("variant")["unit2.p"].max()
    assert helped["coordinated"] > 0.2 and helped["independent"] < 0.01


def largest_pole(study):
    """Of the sampled linear loop, without the network: the radius of the fastest growing mode."""
    case = study.case("coordinated")
    m, past, late = case.value("m"), *(round(1000 * case.value(key)) for key in ("T_pred", "link_delay"))
    size = 2 * (1 + past + late)  # each unit's two states, and their history
    step = np.kron(np.eye(5), np.eye(size, k=-2))
    gains, outputs = np.zeros((5 * size, 5)), np.zeros((5, 5 * size))
    for i in range(5):
        omega, zeta = (case.value(f"unit{i + 1}.{key}") for key in ("omega", "zeta"))
        loop = signal.tf2ss([2 * zeta * omega, omega**2], [1, 2 * zeta * omega, omega**2])
        now = slice(i * size, i * size + 2)
        step[now, now], gains[now, i : i + 1], outputs[i, now], *_ = signal.cont2discrete(loop, 0.001)
    predicted = -2 * outputs + np.roll(outputs, 2 * past, axis=1)
    heard = (1 - np.eye(5)) @ np.roll(predicted, 2 * late, axis=1)
    return np.abs(np.linalg.eigvals(step + m * gains @ (predicted + heard))).max()


@pytest.mark.parametrize(("m", "stable"), [(0.9, True), (1.0, False)])
def test_the_loop_turns_unstable_where_linear_theory_says(m, stable):
    study = Study.load("spm/tuning_sweep").with_values({"m": m, "link_delay": 0.012})
    residual = study.run(variants=["coordinated"]).metrics.at["coordinated", "residual"]
    assert (largest_pole(study) < 1) == stable
    assert residual < 3 if stable else residual > 100


@pytest.mark.slow
def test_the_tuning_sweep_finds_that_delay_lowers_the_best_gain():
    runs = gridloop.sweep("spm/tuning_sweep", jobs=1)
    is_unstable = (runs.status == "diverged") & (runs.residual > 3)
    assert ((runs.status == "ok") | is_unstable).all() and (runs.residual > 100).sum() > 30
    good = runs[runs.passed]
    best = good.loc[good.groupby("link_delay").pcc_cte.idxmin()]
    assert best.m.tolist() == pytest.approx([4, 4, 2, 1, 0.5, 0.125])
    assert best.pcc_cte.is_monotonic_increasing


@pytest.mark.slow
def test_only_runs_inside_the_stable_region_settle_and_the_best_is_well_inside():
    assert Study.load("spm/stable_region").run().passed
    runs = gridloop.sweep("spm/stable_region", jobs=1)
    share, settles = runs["spm.m"] / runs.m_max, runs.pcc_settling_time.notna()
    assert (share > 1).sum() > 30 and not settles[share > 1].any() and settles[share < 0.9].all()
    assert runs.loc[runs.best, ["spm.m", "spm.T_pred"]].to_numpy().tolist() == [[2, 0.01]]


@pytest.mark.slow
def test_the_dc_horizon_is_the_one_of_least_tracking_error():
    horizons = [4e-5, 1e-4, 2e-4, 3e-4, 5e-4, 1e-3]
    runs = gridloop.sweep("spm/dc_simultaneous", {"T_pred": horizons}, variants=["coordinated"], jobs=1)
    assert runs.T_pred[runs.pcc_cte.idxmin()] == Study.load("spm/dc_simultaneous").base.value("T_pred")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("base", "holding"), [(1110, [0, 0, 0, 1]), (1140, [1, 0, 0, 1]), (1335, [1, 0, 0, 1]), (1590, [1] * 4)]
)
def test_the_power_base_decides_who_holds_the_frequency(base, holding):
    variants = ["none", *(f"{level}_half_inertia" for level in LEVELS)]
    study = Study.load("spm/gb_frequency").with_values({"grid.S": base, "simulation.stop": 3.5})
    assert study.run(variants=variants).metrics.holds_limit.tolist() == holding


@pytest.mark.slow
def test_the_fit_finds_the_studys_values_again():
    script = runpy.run_path(str(STUDIES / "spm" / "fit.py"))
    names, keys = script["FITS"]["ac_staggered"]
    study = Study.load(f"spm/{names[0]}")
    fitted = script["fit"]([study.with_values(dict.fromkeys(keys, 0.4))], keys)
    assert fitted == pytest.approx({key: study.base.value(key) for key in keys}, rel=0.005)


def test_a_unit_may_be_an_fmu_that_declares_no_dependencies(tmp_path):
    """A master must then take its power to follow its set point at once, which makes an algebraic loop."""
    study = Study.load("spm/ac_simultaneous").with_values({"simulation.stop": 2.5})
    with (
        zipfile.ZipFile(study.plan().builds["unit3"].fmu) as ours,
        zipfile.ZipFile(tmp_path / "vendor.fmu", "w") as theirs,
    ):
        for name in ours.namelist():
            content = ours.read(name)
            if name == "modelDescription.xml":
                content, count = re.subn(rb' dependencies(Kind)?="[^"]*"', b"", content)
                assert count
            theirs.writestr(name, content)
    swap = {"components.unit3.model": False, "components.unit3.fmu": str(tmp_path / "vendor.fmu")}
    own, foreign = (s.run(variants=["coordinated"]).metrics for s in (study, study.with_values(swap)))
    assert foreign.to_numpy() == pytest.approx(own.to_numpy(), rel=0.01)
