"""The study file, its inputs, metrics and expectations, and the results of a run.

A file's `document` and a variant's overrides make a `Case`, which the `schema` checks. A `Plan` is a case
with its FMUs built. `Study.run` simulates each plan into a `Result`; a `Runner` reruns one many times.
"""

from gridloop.study.files import list_studies
from gridloop.study.new import new_study
from gridloop.study.plan import Plan
from gridloop.study.results.result import Result
from gridloop.study.runner import Runner
from gridloop.study.study import Study

__all__ = ["Plan", "Result", "Runner", "Study", "list_studies", "new_study"]
