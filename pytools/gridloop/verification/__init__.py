"""gridloop's FMU of a model against OpenModelica's own simulation of it."""

from gridloop.verification.api import verify

__all__ = ["verify"]
