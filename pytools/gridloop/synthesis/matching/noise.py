"""What noise on a controller's measurements does to its set point. It is white: new at every sample."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from gridloop.linear.systems import Array, Linear, signals
from gridloop.synthesis.matching.closed_loop import Problem
from gridloop.synthesis.matching.laws import Law
from gridloop.synthesis.participation import Shares


def noise_gains(problem: Problem, law: Law, points: Sequence[Shares]) -> dict[str, float]:
    """The set point's RMS for an RMS of 1 on each measurement, by the keys of `noise`; the worst of `points`.

    Set point and output are in the device's own units. An unstable loop has infinite gains.
    """
    gains = np.max([_rms_gains(_noisy(problem, law, shares)) for shares in points], axis=0)
    gains[1] *= abs(problem.plant.scale)
    return dict(zip(("signal", "output", *problem.plant.measured), map(float, gains), strict=True))


def set_point_noise(problem: Problem, law: Law, points: Sequence[Shares]) -> float:
    """The RMS that the specified noise gives on the set point; 0 if none is specified."""
    if not any(problem.table.noise.values()):
        return 0.0
    gains = noise_gains(problem, law, points)
    return float(np.linalg.norm([gains[name] * rms for name, rms in problem.table.noise.items() if rms]))


def noise_use(problem: Problem, law: Law, points: Sequence[Shares]) -> float:
    """The part of the allowed noise that a law takes: above 1 it breaks the bound; without one it is 0."""
    allowed = problem.table.set_point_noise
    return 0.0 if allowed is None else set_point_noise(problem, law, points) / allowed


def _noisy(problem: Problem, law: Law, shares: Shares) -> Linear:
    """From w and the noise on each measured output to the set point."""
    plant, reference, sizes = problem.plant.sensed, problem.reference.at(shares), problem.sizes
    control = law.linear(shares, sizes)
    x, x_r, x_c, w, noise = signals(plant.order, reference.order, control.order, 1, sizes.measured)
    known = np.vstack([w, reference.outputs(x_r, w), x_r])
    through = (control.D[:, -sizes.measured :] @ plant.D).item()
    u = control.outputs(x_c, np.vstack([known, plant.C @ x + noise])) / (1 - through)
    read = np.vstack([known, plant.outputs(x, u) + noise])
    slopes = [plant.slopes(x, u), reference.slopes(x_r, w), control.slopes(x_c, read)]
    return Linear.of_rows(np.vstack(slopes), u, sizes.period)


def _rms_gains(system: Linear) -> Array:
    """The H2 norm from each input of a sampled system to its one output."""
    return np.array([_rms_gain(system.part([0], [n])) for n in range(system.B.shape[1])])


def _rms_gain(system: Linear) -> float:
    if not system.is_stable():  # a forming device's reference may integrate, unseen by the other inputs
        system = system.minimal()
        if not system.is_stable():
            return np.inf
    if not system.order:
        return abs(system.D.item())
    # The sampled Lyapunov equation, as a continuous one in delta form: that loses no digits near z = 1.
    mean = np.eye(system.order) + system.period / 2 * system.A
    A, B = np.linalg.solve(mean, system.A), np.linalg.solve(mean, system.B)
    covariance = linalg.solve_continuous_lyapunov(A, -system.period * B @ B.T)
    return float(np.sqrt(max((system.C @ covariance @ system.C.T).item(), 0) + system.D.item() ** 2))
