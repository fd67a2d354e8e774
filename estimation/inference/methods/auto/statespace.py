"""The fitted model in state space, for the smoother.

    q'' + 2 zeta omega q' + omega^2 q = omega^2 K P z        (symbols as in `spectrum`)
    y = high-pass(D q + A q'' + R P z) + errors + white noise

The state is q, q', each latent process z, each sensor's coloured errors, and the high-passes
(Hartikainen and Sarkka 2010; Nayek and others 2019). Thresholds here are assumed.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy.linalg import block_diag

from estimation.base.types import Array, ComplexArray, Mask
from estimation.inference.gplfm.modal import drive_modes
from estimation.inference.gplfm.statespace import Process, StateSpace
from estimation.inference.inputs.equalise import NEGLIGIBLE_DELAY, equalise
from estimation.inference.methods.auto.chain import Chain, butterworth
from estimation.inference.methods.auto.filters import Values
from estimation.inference.methods.auto.model import Model
from estimation.inference.methods.auto.spectrum import Spectrum

NEGLIGIBLE_COEFFICIENT = 2e-3
"""Of a high-pass. It would only add a pole below the slowest line of a record."""
HIGHEST_RINGING, MUFFLED = 0.45, 0.3
"""Modes above this share of the sample rate get this damping. A logger filters their ringing out,
where the sampled model would fold it into the band."""


@dataclass(frozen=True, eq=False)
class SampledModel:
    """`coordinates` holds the rows that pick the basis's coordinates from the state."""

    state_space: StateSpace
    coordinates: Array


def sample_model(spectrum: Spectrum, sample_rate: float, kept: Mask) -> SampledModel:
    """`kept` says which of `Model.kernels` get states. A drift always does, for its offset."""
    model, values, basis = spectrum.model, spectrum.values, spectrum.basis
    sources = list(compress(model.loads.sources, kept))
    heard = kept[len(model.loads.sources) :].reshape(len(model.channels), -1)
    errors = [(index, channel.errors[0]) for index, channel in enumerate(model.channels)]
    errors += [(i, model.channels[i].errors[1 + k]) for i, k in np.argwhere(heard[:, 1:]).tolist()]

    loads = np.array([source.pattern(values) for source in sources]).T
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
    on_displacement, on_acceleration, on_loads = spectrum.sensor_rows
    observation = (
        on_displacement @ system.displacement
        + on_acceleration @ system.acceleration
        + on_loads @ loads @ acting
    )
    process, unsettled = system.process, np.empty(0)
    for index, channel in enumerate(model.channels):
        if "high_pass" in channel.chain.stages:
            cutoff, order = (values[channel.chain.key(f"high_pass{q}")] for q in ("", "_order"))
            process, observation = _high_pass(process, observation, index, cutoff, order)
            added = process.size - system.process.size - len(unsettled)
            unsettled = np.append(unsettled, np.full(added, channel.size**2))

    def widen(rows: Array) -> Array:
        return np.pad(rows, ((0, 0), (0, process.size - rows.shape[1])))

    np.add.at(observation, [index for index, _ in errors], widen(erring))
    noise = np.array([values[channel.key("noise")] for channel in model.channels])
    sampled = process.sampled(1 / sample_rate, observation, np.diag(noise**2 * sample_rate / 2))
    # Means were taken off, but gaps and slow bending leave an offset as large as the signal.
    drifts = widen(erring[: len(model.channels)])
    offsets = drifts.T * [channel.size**2 for channel in model.channels] @ drifts
    # Nor need a high-pass have settled: it may have been switched on with the logger.
    offsets += np.diag(np.append(np.zeros(system.process.size), unsettled))
    sampled = replace(sampled, initial_covariance=sampled.initial_covariance + offsets)
    return SampledModel(sampled, widen(coordinates))


def observed_signals(model: Model, values: Values, signals: Array, sample_rate: float) -> Array:
    """(channels, samples) as `sample_model` observes them: free of low-passes and delays.

    Those act above the band of the damage, and would take more states than all the rest.
    """
    observed = signals.copy()
    for chain in model.chains:
        delay = values[chain.key("delay")]
        if "low_pass" in chain.stages or abs(delay) > NEGLIGIBLE_DELAY:
            own = [channel.chain is chain for channel in model.channels]

            def low_pass(omega: Array, chain: Chain = chain) -> ComplexArray:
                return chain.filter("low_pass", omega, values)[0]

            observed[own] = equalise(signals[own], sample_rate, delay, low_pass)
    return observed


def _high_pass(
    process: Process, observation: Array, channel: int, cutoff: float, order: float
) -> tuple[Process, Array]:
    """Append states x_1 to x_n that pass a channel u through 1 / P(w / s), w = 2 pi cutoff.

    The output is y = u - sum of c_k x_k, where x_1' = w y and x_k' = w x_(k-1).
    """
    coefficients = butterworth(order)[0][1:]
    coefficients = coefficients[coefficients > NEGLIGIBLE_COEFFICIENT]
    count, rate = len(coefficients), 2 * np.pi * cutoff
    observation = np.pad(observation, ((0, 0), (0, count)))
    observation[channel, -count:] = -coefficients
    drift = block_diag(process.drift, rate * np.eye(count, k=-1))
    drift[-count] = rate * observation[channel]
    return Process(drift, block_diag(process.diffusion, np.zeros((count, count)))), observation
