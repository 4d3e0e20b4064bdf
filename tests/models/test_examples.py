"""Each example, simulated as one model, agrees with the study that it names, and with omc's simulation."""

import re
from dataclasses import replace

import numpy as np
import pytest

from gridloop import Study, cosim, list_studies, read_recording
from gridloop.compiler import Request, build_fmu
from gridloop.compiler.openmodelica import find_omc, load_commands, run_script

# omc needs too long to translate these at their full size.
SHRUNK_FOR_OMC = {"GridLoop.Examples.PeakShaving.Feeder": {"town.n": 14, "town.window": 12}}
# An input's default need not be the start of the output that feeds it, and 0 is a fair guess of a current.
ADVICE_ON_GUESSES = "The model contains alias variables with redundant start|There are nonlinear iteration"


def plan_of(example):
    """The plan of the example's study, up to the earlier of the two stop times."""
    study, variant = (example.annotation["__GridLoop"][key].string for key in ("study", "variant"))
    plan = Study.load(study).plan(variant or None)
    stop = min(example.experiment["StopTime"], plan.settings.stop)
    return replace(plan, settings=replace(plan.settings, stop=stop))


def simulated_whole(example, plan, sizes=None):
    """`time`, and the study's signals that the example has too."""
    fmu, given = build_fmu(Request(example.name, parameters=sizes or {})), plan.settings
    variables = cosim.describe(fmu).variables
    shared = [name for name in plan.columns.names if name in variables]
    assert shared, "the example has none of the study's signals: give its components the study's names"
    recorded = tuple(f"example.{name}" for name in shared)
    settings = cosim.Settings(given.stop, given.record_step or given.step, given.start, recorded)
    trace = cosim.simulate(cosim.System((cosim.Component("example", fmu),)), settings)
    return trace.time, {name: trace[f"example.{name}"] for name in shared}


def disagreements(example, time, signals, other):
    """The signals whose RMS difference from `other`'s, over their range, is beyond the tolerance."""
    gaps = {}
    for name, values in signals.items():
        theirs = np.interp(time, other["time"], other[name])
        # A signal that hardly moves is judged against a thousandth of its size.
        scale = max(np.ptp(theirs), 1e-3 * np.abs(theirs).max(), 1e-6)
        gaps[name] = float(np.sqrt(np.mean((values - theirs) ** 2)) / scale)
    tolerance = float(example.annotation["__GridLoop"]["tolerance"].text or 0.01)
    return {name: gap for name, gap in gaps.items() if not gap <= tolerance}


@pytest.mark.slow
def test_an_example_agrees_with_its_study(example):
    plan = plan_of(example)
    parts = cosim.simulate(plan.system, plan.settings)
    assert not disagreements(example, *simulated_whole(example, plan), parts)


@pytest.mark.slow
@pytest.mark.skipif(find_omc() is None, reason="OpenModelica is not installed")
def test_omc_simulates_an_example_as_gridloop_does(example, library, tmp_path, monkeypatch):
    monkeypatch.setenv("MAKEFLAGS", "OMC_CFLAGS_OPTIMIZATION=-O0")  # compiling costs more than simulating
    sizes = SHRUNK_FOR_OMC.get(example.name, {})
    time, signals = simulated_whole(example, plan_of(example), sizes)
    wanted = "|".join(signals).replace("[", ".").replace("]", ".")
    # conda's omc would call the compiler of the machine that built it.
    commands = [*load_commands((library.folder,)), 'setCompiler("cc")']
    for name, size in sizes.items():
        commands.append(f"setElementModifierValue({example.name}, {name}, $Code(= {size}))")
    # All else comes from the example's annotations, as in OMEdit.
    options = f'stopTime = {time[-1]}, fileNamePrefix = "m", variableFilter = "{wanted}"'
    messages = run_script([*commands, f"simulate({example.name}, {options})"], tmp_path)
    log = tmp_path / "m.log"
    said = messages + (log.read_text(encoding="utf-8") if log.exists() else "")
    assert "simulation finished successfully" in said, said
    assert not re.search(f"Warning: (?!{ADVICE_ON_GUESSES})", messages), said
    result = read_recording(tmp_path / "m_res.mat")
    # omc's sample times drift by rounding, and gridloop's rows hold the values after an event.
    assert not disagreements(example, time + 1e-7 - result.attrs["origin"], signals, result)


def test_every_studys_system_has_an_example(examples):
    def models(study):
        return {
            frozenset(part.model for part in case.definition.components.values())
            for case in Study.load(study).cases.values()
        }

    shown = [system for cls in examples for system in models(cls.annotation["__GridLoop"]["study"].string)]
    names = [study["name"] for study in list_studies()]
    assert not [name for name in names if not models(name).intersection(shown)]
