"""Linear models of an FMU or a study.

An `experiment` brings the system to its operating point, where `derivatives` joins the Jacobians of its FMUs.
Where states are hidden, `multisine` measures the response and `vector_fit` fits it. `analysis` chooses
between the two ways. The `report` shows the `approximation`, and `model` writes both to files.
"""

from gridloop.linear.api import linearization, linearize
from gridloop.linear.model import Linearization

__all__ = ["Linearization", "linearization", "linearize"]
