"""The kinds of work that fill a folder."""

from collections.abc import Mapping
from typing import Literal

Kind = Literal["run", "sweep", "comparison", "calibration", "prequalification", "design", "verification"]

REPORT = "report.html"
# The file by which a folder shows what kind of work it holds.
RECORDS: Mapping[Kind, str] = {
    "run": "run.json",
    "sweep": "runs.parquet",
    "comparison": "comparison.json",
    "calibration": "calibration.json",
    "prequalification": "prequalification.json",
    "design": "design.json",
    "verification": "verification.csv",
}
