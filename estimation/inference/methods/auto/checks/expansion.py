"""Is the estimate near a plain modal expansion of the same signals, which fits nothing?"""

from dataclasses import replace
from functools import partial

import numpy as np

from estimation.base.equivalent_load import signal_dels
from estimation.base.errors import InputError
from estimation.base.types import Array, ComplexArray, ignore_progress
from estimation.design.spec import Turbine
from estimation.inference.inputs.band import band_pass
from estimation.inference.inputs.equalise import equalise
from estimation.inference.inputs.selection import Inputs
from estimation.inference.methods.auto.chain import Chain
from estimation.inference.methods.auto.scoring import Fit
from estimation.inference.methods.mde import estimator as mde
from estimation.inference.results.estimate import Point, Shapes
from estimation.inference.results.settings import Band, Settings
from estimation.inference.results.summary import Check, failed

EXPANSION = "Modal expansion"
APART, FAR_APART = 1.8, 3.0
"""Factors between the two DELs. The expansion alone errs by up to 40 % (docs/accuracy.md)."""
SLOWEST = 0.5
"""Times the first mode's frequency. Below it the expansion knows neither filters nor drift."""
FASTEST = 10.0
"""Times that frequency. Little damage is done above it."""


def check_expansion(
    turbine: Turbine, inputs: Inputs, fit: Fit, shapes: Shapes, coordinates: Array, band: Band
) -> Check:
    """Compared at the mudline, in the plane with more damage, where the soil plays no part."""
    low, high = band or (0, np.inf)
    first_mode = fit.model.channels[0].modes[0]
    shared = max(low, SLOWEST * first_mode), min(high, FASTEST * first_mode, inputs.sample_rate / 2)
    stride = max(int(inputs.sample_rate / (4 * FASTEST * first_mode)), 1)
    inputs = replace(
        inputs, values=_decimated(inputs.values, stride), sample_rate=inputs.sample_rate / stride
    )
    stations = tuple(sensor.station for sensor in inputs.sensors)
    try:
        if shared[1] < 2 * shared[0]:
            raise InputError("the band is too narrow.")
        settings = Settings(stations=stations, method="mde", band=shared)
        plain = mde.estimate(turbine, _in_phase(inputs, fit), settings, ignore_progress)
    except InputError as error:
        return Check(name=EXPANSION, passed=None, reason=f"No expansion can be made: {error}")
    points = [Point(turbine.structure.mudline, inputs.yaw + turn) for turn in (0, 90)]
    ours = band_pass(
        _decimated(shapes.strain_rows(points) @ coordinates, stride), shared, inputs.sample_rate
    )
    theirs = plain.shapes.strain_rows(points) @ plain.coordinates
    dels = [signal_dels(strains, inputs.duration).max() for strains in (ours, theirs)]
    ratio = max(dels[0], 1e-300) / max(dels[1], 1e-300)
    factor = max(ratio, 1 / ratio)
    reason = (
        f"From {shared[0]:.2g} to {shared[1]:.2g} Hz, the DEL at the mudline is {ratio:.2g} times "
        "that of a plain modal expansion of the same signals."
    )
    if factor <= APART:
        return Check(name=EXPANSION, passed=True, reason=reason)
    reason += " One of the two is misled: calibrate the sensors, and tune the model."
    return failed(
        EXPANSION, reason, "calibrate", grave=factor > FAR_APART, size=ratio, unit="times"
    )


def _decimated(signals: Array, stride: int) -> Array:
    """By block means, which keep gaps as gaps."""
    whole = signals[:, : signals.shape[1] // stride * stride]
    return whole.reshape(len(signals), -1, stride) @ np.full(stride, 1 / stride)


def _in_phase(inputs: Inputs, fit: Fit) -> Inputs:
    """Headings and phases as fitted, which an expansion cannot do without. Sizes as recorded."""
    channels, values = fit.model.channels, inputs.values.copy()

    def phase(chain: Chain, omega: Array) -> ComplexArray:
        return np.exp(1j * np.angle(chain.response(np.maximum(omega, 1e-6), fit.values)[0]))

    for chain in fit.model.chains:
        if chain.stages or abs(fit.values[chain.key("delay")]) > 0.1 / inputs.sample_rate:
            own = [channel.chain is chain for channel in channels]
            values[own] = equalise(values[own], inputs.sample_rate, 0, partial(phase, chain))
    turned = fit.values | {"load_direction": 0} | {c.key("gain"): 1 for c in channels}
    return replace(inputs, values=values, weights=fit.model.weights(turned)[0])
