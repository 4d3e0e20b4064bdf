"""Grid-code checks: the Nordic prequalification tests for frequency containment reserves.

Simulated and measured tests both become `logs`, in which `locating` finds the tests. `time_domain` and
`frequency_domain` judge those by the `rules`, and `assessment` gives the verdict.
"""

from gridloop.gridcode.api import prequalify
from gridloop.gridcode.nordic.assessment import Prequalification

__all__ = ["Prequalification", "prequalify"]
