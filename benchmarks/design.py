"""H∞ design with dead time and a binding rate limit: Riccati equations beside matrix inequalities.

Both sides are `gridloop.design` without a folder, on the same specification, in CPU seconds. For the second,
the size up to which gridloop takes the inequalities is lifted. The growth compares two dead times.
"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from ratios import Ratio, show

import gridloop
from gridloop.synthesis.matching import hinf
from gridloop.synthesis.matching.controller import Matching

SPECIFICATION = """
sample_period = 0.025

[desired.p]
following = "-(8 + 3*s)/(1 + 0.25*s)"
step = -0.1

[devices.engine.p]
factor = "low_pass"
tau = 4
plant = "1/((1 + 0.6*s)*(1 + 0.1*s))"
delay = {delay}
rate = 0.6
time_limit = 3600

[devices.flywheel.p]
factor = "high_pass"
"""


def designed(delay: float) -> tuple[float, Matching]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "engine.toml")
        path.write_text(SPECIFICATION.format(delay=delay), encoding="utf-8")
        before = time.process_time()
        made = gridloop.design(path)
        return time.process_time() - before, made.members[0].matchings[0]


def ratios() -> Iterator[Ratio]:
    designed(0)  # for the imports
    seconds, ours = designed(0.25)
    with mock.patch.object(hinf, "_MOST_STATES_OF_INEQUALITIES", hinf.MAX_STATES):
        longer, theirs = designed(0.25)
    yield Ratio(
        "H∞ design of 16 states: time of matrix inequalities over Riccati equations",
        longer / seconds,
        f"{longer:.1f} and {seconds:.2f} s",
        at_least=5,
    )
    for what, new, old, most in (
        ("step error", ours.step_error, theirs.step_error, 1),
        ("peak error", ours.peak_error, theirs.peak_error, None),
        ("margin", ours.margin, theirs.margin, None),
    ):
        name = f"Its {what}, Riccati equations over matrix inequalities"
        yield Ratio(name, new / old, f"{new:.3g} and {old:.3g}", at_most=most)
    late = designed(1.0)[0]
    sides = f"{late:.2f} and {seconds:.2f} s"
    yield Ratio("H∞ design: time with 1 s of dead time over 0.25 s", late / seconds, sides, at_most=4)


if __name__ == "__main__":
    show(ratios())
