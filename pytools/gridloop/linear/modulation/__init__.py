"""The stability of set point modulation.

`units` gives each unit's linear model, and `loop` judges them on their graph by the `loci` of eigenvalues.
The `result` shows itself in `charts`.
"""

from gridloop.linear.modulation.api import modulation_margins

__all__ = ["modulation_margins"]
