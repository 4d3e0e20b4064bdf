"""The design of a dynamic virtual power plant's controllers.

A `specification` gives each device's `plant`, and `participation` its factor. `matching` finds a law by `pid`
or `hinf` and checks it on the `closed_loop`. `modelica` writes the laws as blocks, and `bench_study` tries
those on the nonlinear devices. The `report` shows the `result`.
"""

from gridloop.synthesis.api import design
from gridloop.synthesis.result import Design

__all__ = ["Design", "design"]
