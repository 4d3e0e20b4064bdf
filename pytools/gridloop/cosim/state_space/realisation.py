"""From transfer functions to state-space matrices.

python-control needs Slycot for several inputs or outputs, and SciPy drops a numerator's small coefficients.
"""

from collections.abc import Sequence

import numpy as np

from gridloop.cosim.state_space.block import check_size
from gridloop.cosim.trace import Array
from gridloop.errors import InputError

Ratio = tuple[Array, Array]  # numerator and denominator, the highest power first


def realised(ratios: Sequence[Sequence[Ratio]], is_sampled: bool = False) -> Array:
    """[A B; C D] of the transfer functions to each output from each input."""
    with np.errstate(all="ignore"):  # what is not finite is refused with the block
        monic = [[_monic(*ratio, is_sampled) for ratio in row] for row in ratios]
        matrix = _by_inputs(monic)
        if len(monic) == len(monic[0]) == 1:
            return matrix
        matrix = min(matrix, _by_inputs(list(zip(*monic, strict=True))).T, key=len)
    if np.isfinite(matrix).all():
        _refuse_hidden_growth(matrix, len(matrix) - len(monic), is_sampled)
    return matrix


def _monic(above: Array, below: Array, is_sampled: bool) -> Ratio:
    """With a numerator as long as the denominator."""
    above, below = np.trim_zeros(above, "f"), np.trim_zeros(below, "f")
    if not len(below):
        raise InputError("its denominator is 0.")
    if not len(above):
        return np.zeros(1), np.ones(1)
    if len(above) > len(below):
        way_out = "Delay it by a sample" if is_sampled else "Filter its derivative, as in s/(1 + 0.01*s)"
        raise InputError(
            f"it is improper: the numerator has degree {len(above) - 1} and the denominator "
            f"{len(below) - 1}, so its output would need future inputs. {way_out}."
        )
    return np.append(np.zeros(len(below) - len(above)), above) / below[0], below / below[0]


def _by_inputs(ratios: Sequence[Sequence[Ratio]]) -> Array:
    """A controllable canonical form for each input and each of its distinct denominators."""
    first: dict[tuple[int, bytes], int] = {}
    order = 0
    for row in ratios:
        for column, (_, below) in enumerate(row):
            if (column, below.tobytes()) not in first:
                first[column, below.tobytes()], order = order, order + len(below) - 1
    if order > 10_000:
        check_size(states=order)
    matrix = np.zeros((order + len(ratios), order + len(ratios[0])))
    for output, row in enumerate(ratios, order):
        for column, (above, below) in enumerate(row):
            matrix[output, order + column] = above[0]
            if size := len(below) - 1:
                start = first[column, below.tobytes()]
                own = slice(start, start + size)
                matrix[own, own] = np.eye(size, k=-1)
                matrix[start, own], matrix[start, order + column] = -below[1:], 1.0
                matrix[output, own] = above[1:] - above[0] * below[1:]
    return matrix


def _refuse_hidden_growth(matrix: Array, order: int, is_sampled: bool) -> None:
    """A second copy of an unstable pole that no feedback can reach would grow until it drowns the outputs."""
    check_size(states=order)
    poles = np.linalg.eigvals(matrix[:order, :order])
    for pole in poles[abs(poles) > 1 + 1e-5] if is_sampled else poles[poles.real > 1e-5 * (1 + abs(poles))]:
        if (abs(poles - pole) < 1e-5 * abs(pole)).sum() < 2:
            continue
        pencil = matrix.astype(complex)
        pencil[:order, :order] -= pole * np.eye(order)
        for side in (pencil[:order], pencil[:, :order].T):  # the test of Popov, Belevitch and Hautus
            sizes = np.linalg.svd(side, compute_uv=False)
            if sizes[-1] < 1e-9 * sizes[0]:
                shown = pole.real if abs(pole.imag) < 1e-5 * abs(pole) else pole
                raise InputError(
                    f"several of its transfer functions share the unstable pole {shown:.4g}, and each would "
                    "get a copy that no feedback can steady. Give it in state-space form."
                )
