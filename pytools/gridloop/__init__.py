"""From Modelica models to FMUs, co-simulations and reports, for power-system control engineers."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# The public names and their modules. They load on first use, so that the command line starts at once.
_PUBLIC = {
    "GridloopError": "errors",
    "InputError": "errors",
    "SimulationError": "errors",
    "UnsupportedError": "errors",
    "export": "compiler",
    "export_controllers": "compiler",
    "doctor": "compiler.installation",
    "read_recording": "recordings",
    "convert_recording": "recordings",
    "compare": "lab",
    "Comparison": "lab",
    "calibrate": "lab",
    "Calibration": "lab",
    "Study": "study",
    "Result": "study",
    "Simulation": "study.simulation",
    "list_studies": "study",
    "new_study": "study",
    "export_ssp": "study.ssp",
    "realtime": "study.real_time",
    "RealTimeResult": "study.real_time",
    "RunError": "cosim",
    "design": "synthesis",
    "linearize": "linear",
    "linearization": "linear",
    "modulation_margins": "linear.modulation",
    "sweep": "sweeps",
    "prequalify": "gridcode",
    "Prequalification": "gridcode",
    "verify": "verification",
}

__all__ = sorted(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'gridloop' has no attribute {name!r}")
    return getattr(import_module(f"gridloop.{_PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return __all__
