"""Fit the units of the set point modulation studies to the paper's figures without modulation.

    python fit.py ac

prints the fitted values, and each figure beside ours. Only the variant `none` runs. Its targets are the
published figures that the study files mark as `fitted`. The search is local, from the files' values.
"""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from gridloop import Study
from gridloop.study.results.record import Comparison

# Each fit's studies and what it may change. The later fits on the AC network build on the first.
FITS = {
    "ac": (
        ["ac_simultaneous", "ac_disturbance"],
        [f"unit{i}.{name}" for i in range(1, 6) for name in ("omega", "zeta", "k_v")],
    ),
    "ac_staggered": (["ac_staggered"], [f"unit{i}.zeta" for i in range(1, 6)]),
    "ac_x10": (["ac_disturbance_x10"], [f"unit{i}.k_v" for i in range(1, 6)]),
    "lab": (["lab_comparison"], ["unit3.omega", "unit3.zeta", "unit3.k_v"]),
    "dc": (
        ["dc_simultaneous", "dc_staggered", "dc_disturbance"],
        [
            "T_stage",
            *(f"microgrid.unit{i}.{name}" for i in range(1, 5) for name in ("kp", "ki", "C")),
            *(f"microgrid.unit{i}.overload" for i in range(1, 4)),
        ],
    ),
}


def targets(studies: Sequence[Study], values: Mapping[str, float]) -> list[Comparison]:
    """The figures to fit, each beside ours at these values."""
    results = (study.with_values(values).run(variants=["none"]) for study in studies)
    return [figure for result in results for figure in result.record.published if figure.fitted]


def fit(studies: Sequence[Study], keys: Sequence[str]) -> dict[str, float]:
    """The values of `keys` with the least squared relative error, within a factor of 3 of their start."""
    start = np.array([studies[0].case("none").value(key) for key in keys], float)

    def values(factors: NDArray[np.float64]) -> dict[str, float]:
        return dict(zip(keys, (start * factors).tolist(), strict=True))

    def errors(factors: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.array([figure.ours / figure.published - 1 for figure in targets(studies, values(factors))])

    # The differences must be wide against the solvers' tolerance.
    ones = np.ones(len(keys))
    best = least_squares(errors, ones, bounds=(1 / 3, 3), diff_step=ones / 1000, xtol=1e-3, gtol=1e-4)
    return values(best.x)


def main() -> None:
    """Run the fit that the command line names."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("fit", choices=FITS)
    names, keys = FITS[parser.parse_args().fit]
    studies = [Study.load(Path(__file__).with_name(f"{name}.toml")) for name in names]
    fitted = fit(studies, keys)
    for key, value in fitted.items():
        print(f"{key} = {value:.4g}")
    for study in studies:
        for figure in targets([study], fitted):
            print(f"{study.name}: {figure.metric} is {figure.ours:.4g}, published {figure.published:g}")


if __name__ == "__main__":
    main()
