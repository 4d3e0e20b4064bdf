"""Linear models of an FMU or a study.

An `experiment` brings the system to its operating point. There each FMU is a `part`, whose `slopes` the
`network` joins; `trimming` moves the point to a steady state. Where states are hidden, `measuring` and
`fitting` take over. `analysis` chooses between the two ways.
"""

from gridloop.linear.api import linearization, linearize
from gridloop.linear.model import Linearization

__all__ = ["Linearization", "linearization", "linearize"]
