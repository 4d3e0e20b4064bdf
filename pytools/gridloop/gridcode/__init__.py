"""Grid-code checks. Each code has a folder of its own, and states its verdicts as `Requirement`s."""

from gridloop.gridcode.api import prequalify
from gridloop.gridcode.nordic.prequalification import Prequalification

__all__ = ["Prequalification", "prequalify"]
