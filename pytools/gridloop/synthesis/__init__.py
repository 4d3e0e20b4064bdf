"""Linear models of FMUs, and the design of a dynamic virtual power plant's controllers.

`linear` linearises. A `specification` gives each device's `plant`, and `sharing` its factor. `matching`
finds a law by `pid` or `hinf` and checks it on the `closed_loop`. `modelica` writes the laws as blocks, and
`bench_study` tries those on the nonlinear devices.
"""

from gridloop.synthesis.api import Design, design

__all__ = ["Design", "design"]
