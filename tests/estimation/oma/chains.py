"""Records of mass-spring chains, whose modes are known exactly."""

import numpy as np
from scipy.linalg import eigh

from estimation.records.record import Record


def chain_modes(masses, top_frequency, rng=None, both_ends_fixed=False):
    """Frequencies in Hz and shapes, (masses, modes). With `rng`, masses and springs vary."""
    mass, spring = np.ones(masses), np.ones(masses + 1)
    if rng is not None:
        mass, spring = rng.uniform(0.7, 1.4, masses), rng.uniform(0.7, 1.4, masses + 1)
    spring[-1] *= both_ends_fixed
    coupling = np.diag(spring[1:-1], 1)
    squares, shapes = eigh(np.diag(spring[:-1] + spring[1:]) - coupling - coupling.T, np.diag(mass))
    return top_frequency * np.sqrt(squares / squares[-1]), shapes


def shake(frequencies, shapes, rng, rate=50.0, duration=600.0, damping=0.02, noise=0.05):
    """Accelerations under independent white modal forces, with noise relative to each channel."""
    count = int(rate * duration)
    ratio = np.fft.rfftfreq(2 * count, 1 / rate) / np.asarray(frequencies)[:, None]
    forces = np.fft.rfft(rng.standard_normal((len(ratio), 2 * count)))
    modal = np.fft.irfft(forces * ratio**2 / (ratio**2 - 1 - 2j * damping * ratio))[:, :count]
    signals = shapes @ modal
    return signals + noise * signals.std(axis=1, keepdims=True) * rng.standard_normal(signals.shape)


def as_record(signals, rate=50.0, **extra):
    return Record("chain", rate, {f"a{index}": row for index, row in enumerate(signals)}, **extra)
