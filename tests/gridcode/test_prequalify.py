"""The whole check: simulated plants, the command, its files and its refusals."""

import json

import numpy as np
import pytest

import gridloop
from gridloop.cli import main
from gridloop.gridcode import prequalify

LAG = """
block Lag
  parameter Real tau = 1;
  input Real f(unit = "Hz", start = 50);
  output Real p(unit = "kW", start = 0, fixed = true);
equation
  tau*der(p) = 500*(50 - f)/0.1 - p;
end Lag;
"""
HYBRID = {"frequency": "controller.f", "power": "meter.p_meas"}


def run(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(["prequalify", *map(str, arguments)])
    return stopped.value.code


@pytest.fixture(scope="module")
def lag_fmu(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lag")
    (folder / "Lag.mo").write_text(LAG, encoding="utf-8")
    gridloop.export("Lag", folder / "lag.fmu", source=folder / "Lag.mo")
    return folder / "lag.fmu"


def test_an_fmu_passes_and_its_logs_get_the_same_verdict(lag_fmu, tmp_path, capsys):
    signals = ("--frequency", "f", "--power", "p", "--set", "tau=2")
    assert run(lag_fmu, "--service", "fcr-n", *signals, "--capacity", 500, "--out", tmp_path, "--json") == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary == json.loads((tmp_path / "prequalification.json").read_text(encoding="utf-8"))
    assert summary["unit"] == "kW" and summary["qualified_capacity"] == 500

    first_rows = (tmp_path / "logs" / "fcr-n_steps_simulated.csv").read_bytes().split(b"\r\n")[:3]
    assert first_rows[0] == b"DateTime,InsAcPow,GridFreq,ApplFreqSig,CalcBaseline,SOC"
    assert first_rows[2].startswith(b"20000101T000000.100,")
    again = prequalify(recording=tmp_path / "logs", service="fcr-n", capacity=0.5)
    values = [row["value"] for row in summary["requirements"]]
    assert again.requirements["value"].tolist() == pytest.approx(values, abs=1e-5)
    response = again.response
    assert response.complex == pytest.approx(1 / (1 + 2j * np.asarray(response.omega)), abs=3e-3)

    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in report for words in ("pre-check", "Nyquist", "Requirement 12", "2025"))


def test_a_60_hz_plant_is_refused_until_its_nominal_frequency_is_given(tmp_path):
    def hydro(f0):
        return gridloop.Study.load("hybrid_plant/slow_hydro").with_values({"hydro.f0": f0, "hydro.f": f0})

    tests = {"service": "fcr-d-up", "frequency": "hydro.f", "power": "hydro.p", "capacity": 10}
    with pytest.raises(gridloop.InputError, match=r'"hydro\.f" starts at 60 Hz.*--nominal 60'):
        prequalify(hydro(60.0), **tests)
    # With the dead band in Hz kept, a droop of 50/60 as much asks for the same steady power for each Hz.
    droop = hydro(50.0).plan().variable("hydro.R").start
    fifty = prequalify(hydro(50.0), **tests)
    sixty = prequalify(
        hydro(60.0).with_values({"hydro.R": droop * 50 / 60}), nominal=60, out=tmp_path, **tests
    )
    assert sixty.checks[0].value == pytest.approx(fifty.checks[0].value, rel=0.05)
    assert "written for 50 Hz" in sixty.notices[0]

    logs = {"recording": tmp_path / "logs", "service": "fcr-d-up", "capacity": 10}
    assert prequalify(nominal=60, **logs).checks[0].value == pytest.approx(sixty.checks[0].value, abs=1e-4)
    with pytest.raises(gridloop.InputError, match="--nominal"):
        prequalify(**logs)


def test_a_parameter_tells_the_nominal_frequency_where_the_input_does_not():
    study = gridloop.Study.load("hybrid_plant/slow_hydro").with_values({"hydro.f0": 60.0, "hydro.f": 0.0})
    with pytest.raises(gridloop.InputError, match=r'"hydro\.f0" is 60 Hz'):
        prequalify(study, service="fcr-n", frequency="hydro.f", power="hydro.p", capacity=1)


def test_the_slow_hydro_unit_fails(tmp_path, capsys):
    signals = ("--frequency", "hydro.f", "--power", "hydro.p")
    assert (
        run("hybrid_plant/slow_hydro", "--service", "fcr-d-up", *signals, "--capacity", 10, "-o", tmp_path)
        == 1
    )
    assert "Fails requirements 2, 3" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("service", ["fcr-d-up", "fcr-d-down"])
@pytest.mark.parametrize(("study", "capacity"), [("small_reserve", 10), ("shared_reserve", 20)])
def test_the_hybrid_plant_passes(study, capacity, service):
    assert prequalify(f"hybrid_plant/{study}", service=service, capacity=capacity, **HYBRID).passed


@pytest.mark.slow
def test_the_hybrid_plant_passes_fcr_n_with_that_curve():
    curve = {"controller.curve_f": [49.9] + [50.1] * 9, "controller.curve_p": [1] + [-1] * 9}
    study = gridloop.Study.load("hybrid_plant/small_reserve").with_values(curve)
    assert prequalify(study, service="fcr-n", capacity=10, **HYBRID).passed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"--service": "afrr"}, "fcr-n, fcr-d-up, fcr-d-down"),
        ({"--capacity": "-5"}, "above 0"),
        ({"--capacity": "nan"}, "above 0"),
        ({"--power": "hydro.pp"}, 'Did you mean "p"'),
        ({"--frequency": "hydro.freq"}, "freq"),
        ({"--frequency": None}, "--frequency"),
        ({"--recording": "log.csv"}, "either"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(change, message, tmp_path, capsys):
    options = {
        "--service": "fcr-n",
        "--capacity": "10",
        "--frequency": "hydro.f",
        "--power": "hydro.p",
    } | change
    arguments = [word for pair in options.items() if pair[1] for word in pair]
    assert run("hybrid_plant/slow_hydro", *arguments, "--out", tmp_path / "out") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_tables_get_the_verdict_of_their_files(linear_logs, saved):
    logs, options = linear_logs("fcr-d-up", lag=1.0), {"service": "fcr-d-up", "capacity": 10}
    expected = prequalify(recording=saved(logs), **options).requirements["value"].tolist()
    for frame in logs.values():
        frame.index = np.datetime64("2024-06-01") + (1000 * frame.pop("time")).round().astype("m8[ms]")
    found = prequalify(recording=list(logs.values()), **options).requirements["value"].tolist()
    assert found == pytest.approx(expected, abs=1e-4)
