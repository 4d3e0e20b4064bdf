"""What verifying one model gives."""

import json
import math
from dataclasses import asdict, dataclass, field
from typing import Literal, Self, get_args

Verdict = Literal["right", "differs", "handed to omc", "refused", "omc fails"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)


@dataclass(frozen=True)
class Row:
    """A model's row of the table; `gridloop.verify` describes the columns."""

    model: str
    verdict: Verdict
    cause: str = ""
    signal: str = ""
    error: float = math.nan
    time: float = math.nan
    signals: int = 0
    floored: int = 0
    hidden: int = 0
    tolerance: float = math.nan
    seconds: float = math.nan
    omc_seconds: float = math.nan
    export_seconds: float = math.nan
    fmu_bytes: float = math.nan


@dataclass(frozen=True)
class Overlay:
    """One signal from both tools, thinned for a figure."""

    signal: str
    unit: str
    error: float
    times: list[float]
    ours: list[float]
    omc: list[float]


@dataclass(frozen=True)
class Outcome:
    """`fingerprint` is a hash of all that it depends on; empty if another try might give another outcome.

    `timeout` is the time limit that it exceeded, if it did.
    """

    row: Row
    overlays: list[Overlay] = field(default_factory=list)
    fingerprint: str = ""
    timeout: float = math.inf

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: bytes) -> Self:
        """May raise ValueError, TypeError or KeyError."""
        found = json.loads(text)
        overlays = [Overlay(**one) for one in found["overlays"]]
        return cls(Row(**found["row"]), overlays, found["fingerprint"], float(found["timeout"]))


def percent(error: float) -> str:
    """An error as the terminal and the report give it; empty if there is none."""
    if not math.isfinite(error):
        return "" if math.isnan(error) else "not finite"
    return "< 0.001 %" if error < 1e-5 else f"{100 * error:,.0f} %" if error >= 1 else f"{100 * error:.3g} %"


def tally(verdicts: list[str]) -> str:
    """Such as "3 right, 1 refused"."""
    return ", ".join(f"{verdicts.count(one):,} {one}" for one in VERDICTS if one in verdicts)
