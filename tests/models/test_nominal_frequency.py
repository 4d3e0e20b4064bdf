"""Classes that have a nominal frequency run at it, and say so where they are on another grid."""

import pytest

import gridloop


def hydro_on_a_grid(grid, hydro):
    components = {
        "grid": {"model": "GridLoop.Grids.SwingGrid", "parameters": {"f0": grid}},
        "meter": {"model": "GridLoop.Grids.FrequencyMeter"},
        "hydro": {"model": "GridLoop.Plants.GovernedHydro", "parameters": {"f0": hydro}},
    }
    links = [{"from": "grid.f", "to": "meter.f"}, {"from": "meter.f_meas", "to": "hydro.f", "delay": 0.5}]
    content = {"simulation": {"stop": 2, "step": 0.1}, "components": components, "connections": links}
    return gridloop.Study.from_dict(content).run().signals


def test_a_grid_its_meter_and_a_governor_rest_at_60_hz(caplog):
    signals = hydro_on_a_grid(60, 60)
    assert signals[["grid.f", "meter.f_meas"]].to_numpy() == pytest.approx(60)
    assert signals["hydro.p"].to_numpy() == pytest.approx(signals["hydro.p"][0])
    assert "f0" not in caplog.text


def test_a_governor_for_50_hz_warns_on_a_60_hz_grid(caplog):
    hydro_on_a_grid(60, 50)
    assert "Set f0" in caplog.text


def test_no_class_with_a_nominal_frequency_starts_an_input_at_a_number(library):
    for cls in library.classes.values():
        components = [one for older in library.lineage(cls) for one in older.components]
        for one in components if {"f0", "system"} & {one.name for one in components} else ():
            if one.type.endswith("RealInput") and one.modification["unit"].string == "Hz":
                assert one.modification["start"].text not in ("50", "60"), f"{cls.name}.{one.name}"
