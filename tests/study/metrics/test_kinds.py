"""Metrics against closed forms."""

import math
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gridloop import InputError, Study
from gridloop.study.definition.schema import MetricTable
from gridloop.study.metrics import kinds
from gridloop.study.metrics.kinds import KINDS
from gridloop.study.metrics.trajectory import Trajectory

DOCS = Path(__file__).parents[3] / "docs"
TIME = np.linspace(0, 20, 20_001)
TAU, ZETA, OMEGA = 0.8, 0.3, 4.0
DAMPED = OMEGA * math.sqrt(1 - ZETA**2)
LAG = 1 - np.exp(-TIME / TAU)
RINGING = 1 - np.exp(-ZETA * OMEGA * TIME) * (
    np.cos(DAMPED * TIME) + ZETA * OMEGA / DAMPED * np.sin(DAMPED * TIME)
)


@pytest.mark.parametrize(("start", "step"), [(0, 1), (50, -0.2)])
def test_step_responses_in_either_direction(start, step):
    lag, ringing = (Trajectory.of(TIME, start + step * shape, start + step) for shape in (LAG, RINGING))
    overshoot = math.exp(-math.pi * ZETA * OMEGA / DAMPED)
    assert kinds.overshoot(ringing) == pytest.approx(100 * overshoot, rel=1e-5)
    assert kinds.overshoot(ringing, base=2) == pytest.approx(100 * overshoot * abs(step) / 2, rel=1e-5)
    assert kinds.overshoot(lag) == 0
    assert kinds.rise_time(lag) == pytest.approx(TAU * math.log(9), rel=1e-6)
    assert kinds.settling_time(lag) == pytest.approx(-TAU * math.log(0.03), rel=1e-6)
    assert kinds.cumulative_tracking_error(lag) == pytest.approx(abs(step) * TAU * 0.97, rel=1e-6)
    assert kinds.rms_error(lag) == pytest.approx(abs(step) * math.sqrt(TAU / 2 / 20), rel=1e-6)


def test_settling_is_the_last_entry_into_the_band_not_the_first():
    trajectory = Trajectory.of([0, 1, 2, 3, 4], [0, 1, 1.2, 1, 1], 1)
    assert kinds.settling_time(trajectory, band=0.1) == pytest.approx(2.5)


def test_a_signal_that_never_settles_has_no_settling_time_and_all_its_error_counts():
    trajectory = Trajectory.of(TIME, 0.9 * LAG, 1)
    assert math.isnan(kinds.settling_time(trajectory))
    assert kinds.cumulative_tracking_error(trajectory) == pytest.approx(0.1 * 20 + 0.9 * TAU, rel=1e-6)


def test_a_disturbance():
    trajectory = Trajectory.of(TIME, 5 - TIME * np.exp(-TIME))
    assert kinds.largest_deviation(trajectory) == pytest.approx(1 / math.e)
    assert kinds.time_of(trajectory, kinds.minimum(trajectory)) == pytest.approx(1)
    settled = kinds.settling_time(trajectory, band=0.01, base=1)
    assert settled * math.exp(-settled) == pytest.approx(0.01, rel=1e-4)


def test_a_sine():
    trajectory = Trajectory.of(TIME, 3 + 2 * np.sin(np.pi * TIME))
    assert kinds.mean(trajectory) == pytest.approx(3)
    assert kinds.standard_deviation(trajectory) == pytest.approx(math.sqrt(2))
    assert kinds.largest_rate(trajectory) == pytest.approx(2 * np.pi, rel=1e-5)
    assert kinds.largest_rate(trajectory, over=1) == pytest.approx(4)


def test_travel_adds_up_rises_and_falls():
    zigzag = Trajectory.of(range(5), [0, 3, 1, 1, 2])
    assert kinds.travel(zigzag) == 6
    assert kinds.travel(replace(zigzag, start=1, stop=3)) == 5


def test_a_window_is_cut_between_samples():
    ramp = Trajectory.of([0, 1, 2, 3], [0, 10, 20, 30])
    assert kinds.integral(replace(ramp, start=0.5, stop=2.25)) == pytest.approx(5 * (2.25**2 - 0.25))
    assert kinds.final(replace(ramp, start=1.2, stop=1.2)) == pytest.approx(12)


def test_a_step_is_measured_from_before_its_window_and_not_into_the_next_step():
    signal, reference = [0, 0, 0.5, 1.2, 1, 1, 3], [0, 0, 1, 1, 1, 1, 5]
    trajectory = replace(Trajectory.of(range(7), signal, reference), start=2, stop=6, is_open=True)
    assert kinds.overshoot(trajectory) == pytest.approx(20)


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"value_at", "formula"}))
@pytest.mark.parametrize("window", [(-math.inf, math.inf), (0.0125, 7.5)])
def test_reading_in_pieces_changes_nothing(kind, window):
    rows, table = np.array([TIME, RINGING, np.ones_like(TIME)]), vars(MetricTable.model_construct(over=0.3))
    whole = Trajectory(lambda: [rows], *window, KINDS[kind].is_step_response)
    pieces = replace(whole, read=lambda: np.split(rows, [1, 13, 14, 200, 824, 7500, 7501, 9000], axis=1))
    assert KINDS[kind].measure(pieces, table) == pytest.approx(KINDS[kind].measure(whole, table), rel=1e-10)


def test_every_kind_of_the_schema_can_be_measured_and_takes_keys_that_exist():
    assert [name for name, entry in KINDS.items() if entry.function is None] == ["formula"]
    for entry in KINDS.values():
        assert {*entry.arguments} <= {*entry.needed, *entry.optional} <= MetricTable.model_fields.keys()


def test_one_entry_makes_a_kind_accepted_measured_and_documented(write, request):
    request.addfinalizer(lambda: KINDS.pop("mean_slope"))

    @kinds.kind("mean_slope", "The rise for each `over` seconds", needed=("signal", "over"), unit="{}/s")
    def mean_slope(trajectory, over):
        return trajectory.step / trajectory.duration / over

    metric = '[metrics.slope]\nkind = "mean_slope"\nsignal = "lag.y"\nunit = "W/s"\n'
    result = Study.load(write(metric + "over = 4\n")).run()
    assert result.metrics.loc["default", "slope"] == pytest.approx(
        2000 * (1 - math.exp(-9)) / 10 / 4, rel=1e-5
    )
    with pytest.raises(InputError, match='kind "mean_slope" needs the key "over"'):
        Study.load(write(metric))
    with pytest.raises(InputError, match='band: does not apply to a metric of kind "mean_slope"'):
        Study.load(write(metric + "over = 4\nband = 0.1\n"))
    pages = runpy.run_path(str(DOCS / "generators" / "key_tables.py"))["pages"]()
    assert "| `mean_slope` | The rise for each `over` seconds |" in pages[DOCS / "study-file.md"]
