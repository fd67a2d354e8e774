"""Which latent processes get states. The smoother's cost goes as the cube of their number.

Each mask is over `Model.kernels`. Whitened by the model's spectrum, a process adds u u^H to the
sensors' identity matrix, and the Wiener filter X misses e = t - X u of its effect t on the results.
Leaving one more out changes the sensors' precision Z, and the filter's change so far D, by

    v = Z u,  n = 1 - u^H v,  Z <- Z + v v^H / n,  D <- D + (D u - e) v^H / n

(Sherman and Morrison 1950). Every limit here is assumed.
"""

import numpy as np

from estimation.base.types import Array, ComplexArray, Mask
from estimation.inference.methods.auto.filters import Peak
from estimation.inference.methods.auto.scoring import Fit
from estimation.inference.methods.auto.spectrum import Spectrum
from estimation.inference.methods.auto.statespace import HIGHEST_RINGING
from estimation.inference.methods.stacks import adjoint, gram, inverse_root, product
from estimation.inference.results.settings import Band

NEGLIGIBLE_SHARE = 0.02
"""A process that stays below this share of the spectrum, in every direction, is not audible."""
ADDED_ERROR, LEAST_ERROR = 0.01, 1e-4
"""The estimate may change by that share of its own error's power, taken as at least this share of
the signal's."""
MOMENT_CHANGE = 0.001
"""Nor may a moment change by more than this share of its size."""
ADDED_INNOVATION = 0.25
"""What the model cannot predict may grow by this share. A record's ends would suffer from more."""
SLOW = 4.0
"""Times the first mode's frequency. Innovations below it are held to that share on their own."""
HEIGHTS = np.array([-0.1, 0, 0.5, 0.9])
"""Where the moment is watched, as shares of the height above the mudline."""


def audible(spectrum: Spectrum) -> Mask:
    """The loudest source always counts."""
    return _audible(spectrum, _shares(_whitened(spectrum)[1]))


def _audible(spectrum: Spectrum, shares: Array) -> Mask:
    kept, sources = shares > NEGLIGIBLE_SHARE, len(spectrum.of_sources)
    kept[shares[:sources].argmax()] = True
    return kept


def needed(fit: Fit, signals: Array, sample_rate: float, band: Band) -> Mask:
    """The audible ones, without the peaks that the estimate from `signals` hardly owes anything to.

    The spectrum cannot tell that across a gap, nor where the sampled model folds a mode.
    """
    highest = fit.spectrum.basis.omega.max() / (2 * np.pi)
    if np.isnan(signals).any() or highest > HIGHEST_RINGING * sample_rate:
        return audible(fit.spectrum)
    return _pruned(fit, fit.data.damage_weights(band, sample_rate))


def _pruned(fit: Fit, damage_weights: Array) -> Mask:
    spectrum, data = fit.spectrum, fit.data
    whitening, heard = _whitened(spectrum)
    observed = gram(product(whitening, data.stack), whitening)
    rows = _watched(spectrum)
    effects = np.zeros((len(rows), *heard.shape[1:]), dtype=complex)
    effects[:, : len(spectrum.of_sources)] = spectrum.by_source(spectrum.to_rows(rows))
    wiener = product(effects, adjoint(heard))
    missed = effects - product(wiener, heard)
    signal, seen = ((np.abs(each) ** 2).sum(axis=1) for each in (effects, wiener))
    error_room = ADDED_ERROR * (signal - seen + LEAST_ERROR * signal) @ damage_weights
    is_moment = rows[:, spectrum.basis.is_modal].any(axis=1)
    most = np.where(is_moment, MOMENT_CHANGE**2 * signal @ damage_weights, np.inf)
    error_room = np.minimum(error_room, most)
    is_slow = data.centre < SLOW * fit.model.channels[0].modes[0]
    bands = np.array([data.width, data.width * is_slow])
    innovation_room = ADDED_INNOVATION * bands @ observed.trace().real

    shares = _shares(heard)
    kept = _audible(spectrum, shares)
    peaks = np.array([isinstance(kernel.filters[0], Peak) for kernel in fit.model.kernels.kernels])
    peaks[shares[: len(spectrum.of_sources)].argmax()] = False
    precision = np.zeros_like(whitening) + np.eye(len(whitening))[:, :, None]
    change = np.zeros_like(wiener)
    for index in sorted(np.flatnonzero(kept & peaks), key=shares.__getitem__):
        u = heard.take([index], axis=1)
        v = product(precision, u)
        rest = np.maximum(1 - (u.conj() * v).real.sum(axis=(0, 1)), 1e-9)
        with_data = product(observed, v)
        power = (v.conj() * with_data).real.sum(axis=(0, 1))
        if ((innovation := bands @ (power / rest)) > innovation_room).any():
            continue
        step = (product(change, u) - missed[:, index, None]) / rest
        error = (step.conj() * (2 * product(change, with_data) + step * power)).real[:, 0]
        if (error @ damage_weights <= error_room).all():
            kept[index] = False
            error_room -= error @ damage_weights
            innovation_room -= innovation
            precision += product(v / rest, adjoint(v))
            change += product(step, adjoint(v))
    return kept


def _whitened(spectrum: Spectrum) -> tuple[ComplexArray, ComplexArray]:
    """The whitening, and u for every process, (channels, kernels, bins)."""
    whitening = inverse_root(spectrum.signal, spectrum.noise)
    errors = spectrum.kernels.densities[len(spectrum.of_sources) :]
    each = len(errors) // len(whitening)
    errors = np.sqrt(errors * spectrum.low_passed.repeat(each, axis=0))
    of_sources = spectrum.by_source(product(whitening, spectrum.transfer))
    return whitening, np.hstack([of_sources, whitening.repeat(each, axis=1) * errors])


def _shares(heard: ComplexArray) -> Array:
    return (heard.real**2 + heard.imag**2).sum(axis=0).max(axis=1)


def _watched(spectrum: Spectrum) -> Array:
    """Rows over the coordinates: every load, and both planes' moments."""
    basis, reduction = spectrum.basis, spectrum.model.reduction
    structure = reduction.beam.structure
    elevations = structure.mudline + HEIGHTS * (structure.top - structure.mudline)
    moments = reduction.beam.moment(np.maximum(elevations, structure.tip)) @ reduction.vectors
    planes = basis.rows(np.tile(moments, (2, 1)), np.eye(2).repeat(len(HEIGHTS), axis=0))
    return np.vstack([np.eye(len(basis.is_modal))[~basis.is_modal], planes])
