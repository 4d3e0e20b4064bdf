"""The frequency response of a black box: a step shows how long it takes, and a multisine how it answers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from gridloop.errors import SimulationError
from gridloop.linear.experiment import Experiment
from gridloop.linear.systems import MAX_DELAY_SAMPLES, Array, Complex, Linear
from gridloop.linear.vector_fit import first_good, fit

LENGTHS = (1 << 10, 1 << 12, 1 << 14, 1 << 16, 1 << 18)

_LINES = 90
_SHORTER, _CLOSE = (0, 1, 2, 4, 8, 16, 32), 0.01
_SETTLED, _NOISY = 1e-4, 0.05
_STRAIGHT = 1e-6  # a slow lag starts as a ramp too, so only a very straight one counts at once


@dataclass(frozen=True, eq=False)
class Measured:
    """From one input to each output, a column each. `error` is the largest relative one of the fit."""

    omega: Array
    values: Complex
    error: float


def measure(experiment: Experiment, amplitudes: Mapping[str, float]) -> tuple[Linear, dict[str, Measured]]:
    """The fitted model, sampled at the communication step, and what it was fitted to."""
    period, models, measured = experiment.settings.step, [], {}
    for name, amplitude in amplitudes.items():
        response, settles = _step_response(experiment, name, amplitude)
        omega, values = _multisine(experiment, name, amplitude, len(response))
        if settles:
            omega, values = (
                np.append(0.0, omega),
                np.vstack([response[-len(response) // 8 :].mean(axis=0), values]),
            )
        model, errors = _fitted(omega, values, response, period)
        models.append(model)
        measured[name] = Measured(omega, values, float(errors.max()))
    A, B = (linalg.block_diag(*(getattr(model, letter) for model in models)) for letter in "AB")
    C, D = (np.hstack([getattr(model, letter) for model in models]) for letter in "CD")
    return Linear(
        A.reshape(C.shape[1], C.shape[1]), B.reshape(C.shape[1], len(models)), C, D, period
    ), measured


def _fitted(omega: Array, values: Complex, step: Array, period: float) -> tuple[Linear, Array]:
    """A dead time would cost the fit many poles, so it is read off the `step` response.

    That step may have waited longer for a sampler than others do, so shorter dead times are tried too.
    """
    silent = int(np.argmax(abs(step).max(axis=1) > 1e-12 * abs(step).max()))
    longest, tried = min(max(silent - 1, 0), MAX_DELAY_SAMPLES), []
    for dead in dict.fromkeys(max(longest - less, 0) for less in _SHORTER):
        prompt = values * np.exp(1j * omega * dead * period)[:, None]
        model, errors = fit(omega, prompt, period, step[dead] != 0)
        tried.append((model.delayed(dead), errors))
        if errors.max() < _CLOSE:
            break
    return first_good(tried)


def unsettled(response: Array) -> float:
    """How much the second half of any column still varies, as a part of all its variation."""
    whole = np.maximum(np.ptp(response, axis=0), abs(response - response[0]).max(axis=0))
    return float((np.ptp(response[len(response) // 2 :], axis=0) / np.maximum(whole, 1e-300)).max())


def _odd_part(experiment: Experiment, samples: int, name: str, change: Array) -> Array:
    """Half the difference of two opposite runs, in which drift and even distortion cancel."""
    return (experiment.run(samples, name, change) - experiment.run(samples, name, -change)) / 2


def _step_response(experiment: Experiment, name: str, amplitude: float) -> tuple[Array, bool]:
    """Long enough to settle, or else to become a ramp. Also says whether it settles."""
    for samples in LENGTHS:
        response = _odd_part(experiment, samples, name, np.array([amplitude])) / amplitude
        from_rest = np.vstack([0 * response[:1], response])
        if response.any() and unsettled(from_rest) < _SETTLED:
            return response, True
        slopes = np.diff(from_rest, axis=0, prepend=0)
        if unsettled(from_rest) > _NOISY and unsettled(slopes) < _STRAIGHT:
            return response, False
    if unsettled(from_rest) < _NOISY:
        return response, True
    for samples in LENGTHS if unsettled(slopes) < 100 * _SETTLED else ():
        if unsettled(slopes[:samples]) < 100 * _SETTLED:
            return response[:samples], False
    raise SimulationError(
        f'the response to "{name}" cannot be measured: it has not settled after {LENGTHS[-1]:,} steps of '
        f"{experiment.settings.step:g} s. If the system is slow, take a longer step; if it is unstable, "
        "close a loop around it."
    )


def _multisine(experiment: Experiment, name: str, amplitude: float, settling: int) -> tuple[Array, Complex]:
    samples = 2 * settling
    lines = np.unique(np.geomspace(0.5, 0.24 * samples, _LINES).astype(int)) * 2 + 1
    spectrum = np.zeros(samples // 2 + 1, complex)
    spectrum[lines] = np.exp(2j * np.pi * np.random.default_rng(0).random(len(lines)))
    wave = np.fft.irfft(spectrum)
    wave *= amplitude / abs(wave).max()
    response = _odd_part(experiment, settling + samples, name, np.append(wave[-settling:], wave))[settling:]
    values = np.fft.rfft(response, axis=0)[lines] / np.fft.rfft(wave)[lines, None]
    return 2 * np.pi * lines / (samples * experiment.settings.step), values
