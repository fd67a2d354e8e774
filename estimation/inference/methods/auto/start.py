"""First values for the fit, read off the data. Every setting here is assumed."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from estimation.base.types import Array
from estimation.design.beam import PLANES
from estimation.inference.methods.auto.basis import Basis
from estimation.inference.methods.auto.filters import Values
from estimation.inference.methods.auto.model import Model
from estimation.inference.methods.auto.periodogram import Lines, Periodogram
from estimation.inference.methods.auto.spectrum import Spectrum

PEAK_SEARCH = 0.1
"""The standard deviation, in log frequency, of where a mode's peak is looked for."""
NEAR = 0.02
FLEXIBLE_ROTOR = 0.05
"""The share of a rigid rotor's inertia that the second start assumes."""
LOAD_BAND = 6.0
"""Up to this many times the first mode's frequency, the data bound a load's first size."""
HEADROOM = 3.0
"""Loads start too large: one that starts too small has no gradient, and stays switched off."""


def structural_starts(model: Model, lines: Lines, harmonics: Array) -> list[dict[str, float]]:
    """A rigid rotor; and a flexible one too, if that could explain peaks away from the beam's."""
    typical = model.space.values(model.space.centre)
    rigid = {f"{plane}_rotor_inertia": typical[f"{plane}_rotor_inertia"] for plane in PLANES}
    peaks = _find_peaks(model, model.basis(rigid), lines, harmonics)
    flexible = {name: FLEXIBLE_ROTOR * inertia for name, inertia in rigid.items()}
    basis = model.basis(flexible)
    moved = dict(zip(basis.labels, basis.omega / model.nominal.omega, strict=True))
    if any(
        moved[label] > 1 + NEAR and abs(peaks[f"{label}_shift"] - 1) > NEAR
        for label in ("fa2", "ss2")
        if f"{label}_shift" in peaks
    ):
        return [rigid | peaks, flexible | _find_peaks(model, basis, lines, harmonics)]
    return [rigid | peaks]


def _find_peaks(model: Model, basis: Basis, lines: Lines, harmonics: Array) -> dict[str, float]:
    """Each mode's strongest peak near the beam's frequency, passing over rotor harmonics."""
    nominal = np.array([channel.nominal for channel in model.channels])
    on_displacement, on_acceleration, _ = model.sensor_rows(basis, nominal)
    shapes = on_displacement - basis.omega**2 * on_acceleration
    found, every, powers = {}, lines.frequency, np.abs(lines.terms) ** 2
    for label, shape, omega in zip(basis.labels, shapes.T, basis.omega, strict=True):
        expected = omega / (2 * np.pi)
        near = slice(*np.searchsorted(every, expected * (1 + 3 * PEAK_SEARCH * np.array([-1, 1]))))
        frequency, terms = every[near], lines.terms[near]
        if len(frequency) < 3 or frequency[-1] < 1.1 * expected or not shape.any():
            continue
        power = np.abs(terms @ (shape / powers[near].mean(axis=0))) ** 2
        on_harmonic = (np.abs(frequency / harmonics[:, None] - 1) < 0.02).any(axis=0)
        if on_harmonic.any() and not label.endswith("1"):
            power[on_harmonic] = np.minimum(power[on_harmonic], np.median(power))
        power = uniform_filter1d(power, 1 + 2 * round(0.012 * expected / lines.spacing))
        plausible = np.exp(-((np.log(frequency / expected) / PEAK_SEARCH) ** 2) / 2)
        found[f"{label}_shift"] = float(frequency[(power * plausible).argmax()] / expected)
    return found


def first_values(model: Model, data: Periodogram, known: Values) -> dict[str, float]:
    """Noise at each channel's floor, and every load as large as the data leave room for."""
    span = max(1, min(9, len(data.centre) // 8))
    smooth = np.exp(uniform_filter1d(np.log(data.power + 1e-300), span, axis=0))
    floors = np.sqrt(smooth.min(axis=0) / 2)
    values = {c.key("noise"): floor for c, floor in zip(model.channels, floors, strict=True)}
    values |= known
    typical = model.space.values(model.space.vector(values))
    spectrum = Spectrum(model, typical, 2 * np.pi * data.centre)
    modelled = np.moveaxis(np.abs(spectrum.by_source(spectrum.transfer)) ** 2, 2, 0)
    shares = uniform_filter1d(modelled / smooth[:, :, None], span, axis=0).max(axis=1)
    excess = shares[2 * np.pi * data.centre < LOAD_BAND * model.nominal.omega[0]].max(axis=0)
    for source, too_large in zip(model.loads.sources, excess, strict=True):
        name = source.kernel.size
        values.setdefault(name, typical[name] * min(np.sqrt(HEADROOM / max(too_large, 1e-30)), 100))
    return values
