"""Modelica to FMU: the embedded and OpenModelica back ends, the C toolchain and the build cache."""

from gridloop.compiler.api import bundled_controllers, export, export_controllers
from gridloop.compiler.build import build_fmu, compiled_in, fixed_in, serves
from gridloop.compiler.request import Request

__all__ = [
    "Request",
    "build_fmu",
    "bundled_controllers",
    "compiled_in",
    "export",
    "export_controllers",
    "fixed_in",
    "serves",
]
