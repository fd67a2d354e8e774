"""How a `Spectrum` changes with each hyperparameter. Symbols and shapes are those of `spectrum`."""

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.base.types import Array, ComplexArray
from estimation.design.beam import PLANES
from estimation.inference.methods.auto.spectrum import Spectrum
from estimation.inference.methods.reduction import LOADS, load_index
from estimation.inference.methods.stacks import adjoint, mix, product


class Terms(NamedTuple):
    """Term t adds slopes[t] (x y^H + y x^H) to the derivative by the hyperparameter names[t].

    x and y are column pairs[t] of `left` and of `right`, both (channels, pairs, omegas). The
    derivative is by the value's logarithm, or by the value itself if it is signed.
    """

    left: ComplexArray
    right: ComplexArray
    pairs: Sequence[int]
    names: Sequence[str]
    slopes: Array


def derivatives(
    spectrum: Spectrum, fed: ComplexArray, picks: ComplexArray, wanted: Container[str]
) -> Iterator[Terms]:
    """All but those of `density_slopes`. `fed` is T P for the feeds, and `picks` the identity."""
    yield _of_patterns(spectrum, fed)
    yield from _of_modes(spectrum)
    yield _of_inertia(spectrum)
    yield _of_headings(spectrum, picks)
    yield from _of_gains(spectrum, picks, wanted)


def density_slopes(spectrum: Spectrum) -> tuple[NDArray[np.int64], list[str], Array]:
    """Columns, names and slopes: the density of each column changes so with the name's logarithm.

    The columns are the feeds, and then each channel's noise.
    """
    model, feeds = spectrum.model, len(spectrum.of_feeds)
    of_errors = [feeds + i for i, channel in enumerate(model.channels) for _ in channel.errors]
    column_of = np.append(model.loads.sharing.argmax(axis=0), of_errors)
    columns, names = column_of[model.kernels.of_terms].tolist(), list(model.kernels.names)
    passed = np.vstack([np.ones_like(spectrum.of_feeds), spectrum.low_passed])
    slopes = [spectrum.kernels.slopes() * passed[columns]]
    for index, channel in enumerate(model.channels):
        own = {channel.key("noise"): np.full(len(spectrum.omega), 2 * spectrum.white[index])}
        by_name = spectrum.low_passes[channel.chain][1]
        own |= {name: 2 * log.real * spectrum.errors[index] for name, log in by_name.items()}
        columns += [feeds + index] * len(own)
        names += own
        slopes += own.values()
    return np.array(columns), names, np.vstack(slopes)


def _of_patterns(spectrum: Spectrum, fed: ComplexArray) -> Terms:
    terms = [
        (index, name, slope)
        for index, feed in enumerate(spectrum.model.loads.feeds)
        for name, slope in feed.slopes(spectrum.values).items()
    ]
    feeds, names, slopes = map(list, zip(*terms, strict=True))
    moved = mix(np.array(slopes), spectrum.transfer)
    return Terms(moved, fed.take(feeds, axis=1), range(len(names)), names, spectrum.of_feeds[feeds])


def _of_modes(spectrum: Spectrum) -> Iterator[Terms]:
    # The copies are in C order, which the terms inherit and the compiled code is quick on.
    on_displacement, on_acceleration, _ = (a.copy()[:, :, None] for a in spectrum.sensor_rows)
    sensing = (on_displacement - spectrum.omega**2 * on_acceleration) * spectrum.passed[:, None]
    right, squared = mix(spectrum.basis.static, spectrum.cross), spectrum.amplification**2
    slopes = {"shift": spectrum.friction - 2 * spectrum.ratio**2, "damping": -spectrum.friction}
    for quantity, slope in slopes.items():
        names = [f"{label}_{quantity}" for label in spectrum.basis.labels]
        yield Terms(
            sensing * (squared * slope), right, range(len(names)), names, np.ones(slope.shape)
        )


def _of_inertia(spectrum: Spectrum) -> Terms:
    """More inertia acts as a hub moment of omega^2 times the top's rotation."""
    turning = spectrum.model.reduction.loads[:, [LOADS.index("moment")] * 2].T
    rows = spectrum.basis.rows(turning, np.eye(2)) * spectrum.basis.is_modal
    left = spectrum.transfer.take([load_index(plane, "moment") for plane in PLANES], axis=1)
    right = product(spectrum.cross, adjoint(spectrum.to_rows(rows)))
    names = [f"{plane}_rotor_inertia" for plane in PLANES]
    slopes = np.outer([spectrum.values[name] for name in names], spectrum.omega**2)
    return Terms(left, right, range(len(names)), names, slopes)


def _of_headings(spectrum: Spectrum, picks: ComplexArray) -> Terms:
    turned = spectrum.to_sensors(*spectrum.model.sensor_rows(spectrum.basis, spectrum.turning))
    channels = spectrum.model.channels
    names = [
        n for c in channels for n in (c.key("turn"), c.chain.key("rotation"), "load_direction")
    ]
    slopes = np.outer([1, 1, -1] * len(channels), np.ones(len(spectrum.omega)))
    pairs = [term // 3 for term in range(len(names))]
    return Terms(picks, product(spectrum.cross, adjoint(turned)), pairs, names, slopes)


def _of_gains(spectrum: Spectrum, picks: ComplexArray, wanted: Container[str]) -> Iterator[Terms]:
    """A filter or a delay is a complex gain: its size acts on `picks`, its phase on i `picks`."""
    terms = [
        (index, name, slope)
        for index, channel in enumerate(spectrum.model.channels)
        for name, slope in (
            {channel.key("gain"): np.ones(len(spectrum.omega))} | spectrum.chains[channel.chain][1]
        ).items()
        if name in wanted
    ]
    for left, part in ((1, np.real), (1j, np.imag)):
        if own := [(index, name, part(slope)) for index, name, slope in terms if part(slope).any()]:
            pairs, names, slopes = zip(*own, strict=True)
            yield Terms(left * picks, spectrum.signal, pairs, names, np.array(slopes))
