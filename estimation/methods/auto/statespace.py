"""The fitted model in state space, for the smoother."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from estimation.gplfm.modal import drive_modes
from estimation.gplfm.statespace import Process, StateSpace
from estimation.methods.auto.spectrum import Spectrum
from estimation.types import Array

NEGLIGIBLE_SHARE = 0.02
"""A process that stays below this share of the spectrum, in every direction, gets no states."""
HIGHEST_RINGING, MUFFLED = 0.45, 0.3
"""Modes above this share of the sample rate get this damping. A logger filters their ringing out,
where the sampled model would fold it into the band."""


@dataclass(frozen=True, eq=False)
class SampledModel:
    """`coordinates` holds the rows that pick the basis's coordinates from the state."""

    state_space: StateSpace
    coordinates: Array


def sample_model(spectrum: Spectrum, sample_rate: float) -> SampledModel:
    model, values, basis = spectrum.model, spectrum.values, spectrum.basis
    precision = np.linalg.inv(spectrum.density)
    shares = (spectrum.columns.conj() * (precision @ spectrum.columns)).real.sum(axis=1).max(axis=0)
    felt = shares >= min(NEGLIGIBLE_SHARE, shares.max())
    sources = [source for source, keep in zip(model.loads.sources, felt, strict=True) if keep]
    errors = [(index, channel.errors[0]) for index, channel in enumerate(model.channels)]
    errors += [
        (index, kernel)
        for index, channel in enumerate(model.channels)
        for kernel in channel.errors[1:]
        if (kernel.density(spectrum.omega, values)[0] * precision[:, index, index].real).max()
        > NEGLIGIBLE_SHARE
    ]

    loads = np.array([source.pattern(values)[0] for source in sources]).T
    omega, damping = model.modes(basis, values)
    unheard = omega > 2 * np.pi * HIGHEST_RINGING * sample_rate
    damping = np.where(unheard, np.maximum(damping, MUFFLED), damping)
    kernels = [*(source.kernel for source in sources), *(kernel for _, kernel in errors)]
    forcing = np.pad(omega[:, None] ** 2 * basis.static @ loads, ((0, 0), (0, len(errors))))
    system = drive_modes(omega, damping, [kernel.process(values) for kernel in kernels], forcing)
    acting, erring = np.split(system.latent, [len(sources)])

    coordinates = np.empty((len(basis.is_modal), system.process.size))
    coordinates[basis.is_modal] = system.displacement
    coordinates[~basis.is_modal] = loads @ acting
    weights = np.array([channel.weights(values)[0] for channel in model.channels])
    on_displacement, on_acceleration, on_loads = model.sensor_rows(basis, weights)
    observation = (
        on_displacement @ system.displacement
        + on_acceleration @ system.acceleration
        + on_loads @ loads @ acting
    )
    process = system.process
    for index, channel in enumerate(model.channels):
        if channel.sensor.lowest_frequency:
            process, observation = _high_pass(
                process, observation, index, channel.high_pass(values)
            )

    def widen(rows: Array) -> Array:
        return np.pad(rows, ((0, 0), (0, process.size - rows.shape[1])))

    np.add.at(observation, [index for index, _ in errors], widen(erring))
    noise = np.array([values[channel.key("noise")] for channel in model.channels])
    sampled = process.sampled(1 / sample_rate, observation, np.diag(noise**2 * sample_rate / 2))
    # Means were taken off, but gaps and slow bending leave an offset as large as the signal.
    drifts = widen(erring[: len(model.channels)])
    offsets = drifts.T * [channel.size**2 for channel in model.channels] @ drifts
    sampled = replace(sampled, initial_covariance=sampled.initial_covariance + offsets)
    return SampledModel(sampled, widen(coordinates))


def _high_pass(
    process: Process, observation: Array, channel: int, coefficients: tuple[float, float]
) -> tuple[Process, Array]:
    """Append two states that pass one channel through s^2 / (s^2 + a s + b)."""
    a, b = coefficients
    observation = np.pad(observation, ((0, 0), (0, 2)))
    observation[channel, -2:] = -b, -a
    drift = block_diag(process.drift, np.eye(2, k=1))
    drift[-1] = observation[channel]
    return Process(drift, block_diag(process.diffusion, np.zeros((2, 2)))), observation
