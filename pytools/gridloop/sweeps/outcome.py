"""What became of one point of a sweep, in each variant."""

import math
from dataclasses import dataclass, field
from typing import Any

OK, FAILED, CRASHED, TIMEOUT = "ok", "failed", "crashed", "timeout"


@dataclass
class Row:
    """One run. `passed` covers its own expectations and those across the point's variants.

    `margin` is the least by which they hold, and `signals` a Parquet file's content, if it was asked for.
    """

    status: str = OK
    message: str = ""
    metrics: dict[str, float] = field(default_factory=dict)
    tied: dict[str, Any] = field(default_factory=dict)
    passed: bool = False
    margin: float = math.nan
    signals: bytes | None = None


@dataclass
class Outcome:
    """The point at `position`, with a row for each variant."""

    position: int
    rows: list[Row]
