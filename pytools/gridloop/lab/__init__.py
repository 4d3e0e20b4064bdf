"""Comparing a study with recordings, and calibrating it to them.

An `Experiment` is a study driven by a recording. `alignment` finds the offset between their clocks, and
`scores` says how well they agree. `compare` does that once; `calibrate` repeats it in a least-squares fit.
"""

from gridloop.lab.calibration import Calibration, calibrate
from gridloop.lab.comparison import Comparison, compare

__all__ = ["Calibration", "Comparison", "calibrate", "compare"]
