"""The causes in a joint fit that are large enough to name."""

from dataclasses import replace

import numpy as np

from estimation.base.types import Array
from estimation.inference.calibration.attribution import Effect
from estimation.inference.calibration.causes import Cause, wrapped
from estimation.inference.calibration.hidden_filters import is_felt, lag
from estimation.inference.calibration.joint import JointFit
from estimation.inference.methods.auto.chain import STAGES
from estimation.inference.methods.auto.channels import Channel
from estimation.inference.methods.auto.scoring import Fit

# Less than this is corrected without being called a fault. All assumed.
LEAST_TURN = 12.5
"""Degrees: 2.5 times an accelerometer's usual error."""
LEAST_GAIN, LEAST_CUTOFF_CHANGE, LEAST_DELAY = 1.1, 1.4, 0.02
NOISY = 5.0
"""Times the amplitude of the other sensors of its kind."""
NOISE_FREQUENCIES = np.array([0.05, 0.1, 0.2, 1.0, 3.0, 8.0])
AUDIBLE = 0.4
"""Of the measured amplitude. Noise far under the signal may be the model's error."""
WEAK_LOADS = Cause("filter", ())
"""The rival of a filter that every sensor has."""
SOIL = Cause("wrong_gain", ())
"""Stands for the soil as the rival of a wrong gain."""


def fitted_faults(joint: JointFit) -> list[Cause]:
    found = []
    for fault in joint.attribution.faults:
        cause = _sized(joint, fault.effect, fault.size)
        if cause != SOIL and _is_large(joint, cause, fault.size):
            rivals = [_sized(joint, effect, size) for effect, size in fault.rivals]
            # Loggers are late far more often than early.
            if cause.kind == "delay" and cause.size < 0 and rivals and rivals[0].size > 0:
                cause, rivals[0] = rivals[0], cause
            found.append(replace(cause, rivals=tuple(rivals)))
    return [*found, *_hidden_filters(joint), *_noisy_channels(joint)]


def blames_soil(joint: JointFit) -> bool:
    return any(fault.effect.cause is None for fault in joint.attribution.faults)


def _sized(joint: JointFit, effect: Effect, size: float) -> Cause:
    if (cause := effect.cause) is None:
        return SOIL
    if cause.kind == "filter":
        key = joint.deviations.names[int(effect.direction.argmax())]
        values = joint.deviations.values(joint.attribution.mean)
        return replace(cause, size=values[key], order=cause.order * round(values[f"{key}_order"]))
    if cause.kind == "wrong_gain":
        return replace(cause, size=float(np.exp(size)))
    return replace(cause, size=size if cause.kind == "delay" else wrapped(size))


def _is_large(joint: JointFit, cause: Cause, size: float) -> bool:
    # An undeclared low-pass is known only roughly, and a delay makes up the rest of its lag.
    values = joint.deviations.values(joint.attribution.mean)
    hidden = [chain for group in joint.deviations.low_passes for chain in group]
    least = {
        "wrong_gain": np.log(LEAST_GAIN),
        "filter": np.log(LEAST_CUTOFF_CHANGE),
        "delay": LEAST_DELAY + max((lag(chain, values) for chain in hidden), default=0) / 2,
    }
    return bool(abs(size) > least.get(cause.kind, LEAST_TURN))


def _hidden_filters(joint: JointFit) -> list[Cause]:
    """Stations with about the same undeclared filter make one finding."""
    deviations, found = joint.deviations, []
    values = deviations.values(joint.attribution.mean)
    for stage in STAGES:
        chains = deviations.chains.values()
        hidden = [
            chain
            for chain in chains
            if stage in chain.stages
            and not deviations.declared_cutoff(chain, stage)
            and is_felt(stage, values[chain.key(stage)])
        ]
        while hidden:
            lowest = min(values[chain.key(stage)] for chain in hidden)
            alike = [c for c in hidden if values[c.key(stage)] <= LEAST_CUTOFF_CHANGE * lowest]
            hidden = [chain for chain in hidden if chain not in alike]
            cutoff, order = (
                float(np.median([values[chain.key(key)] for chain in alike]))
                for key in (stage, f"{stage}_order")
            )
            names = deviations.sensor_names(c for chain in alike for c in deviations.on(chain))
            found.append(
                Cause("filter", names, cutoff, round(order) * (-1) ** (stage == STAGES[0]))
            )
    everyone = set(deviations.sensor_names(deviations.channels))
    return [replace(c, rivals=(WEAK_LOADS,) * (set(c.sensors) == everyone)) for c in found]


def _noisy_channels(joint: JointFit) -> list[Cause]:
    deviations, found = joint.deviations, []
    levels = {
        channel: np.median([_noise(f, channel) for f in joint.fits if _has(f, channel)], axis=0)
        for channel in deviations.channels
    }
    for channel, level in levels.items():
        kind = channel.sensor.kind
        peers = [v for c, v in levels.items() if c is not channel and c.sensor.kind == kind]
        # A peer's noise that lies under its signal can be fitted at any lower level.
        usual = np.maximum(np.median(peers or [level], axis=0), channel.sensor.traits.noise)
        quietest = np.min([_measured(f, channel) for f in joint.fits if _has(f, channel)], axis=0)
        if (ratio := float((level / usual * (level > AUDIBLE * quietest)).max())) > NOISY:
            found.append(Cause("noisy_channel", deviations.sensor_names([channel]), ratio))
    return found


def _has(fit: Fit, channel: Channel) -> bool:
    return channel.key("noise") in fit.values


def _measured(fit: Fit, channel: Channel) -> Array:
    """Amplitude per root hertz of the signal, around each of NOISE_FREQUENCIES."""
    column = [each.sensor.name for each in fit.model.channels].index(channel.sensor.name)
    nearest = np.abs(np.log(fit.data.centre / NOISE_FREQUENCIES[:, None])).argsort(axis=1)[:, :9]
    return np.sqrt(np.median(fit.data.power[nearest, column], axis=1))


def _noise(fit: Fit, channel: Channel) -> Array:
    """Amplitude per root hertz at NOISE_FREQUENCIES, without what the beam fails to explain."""
    omega = 2 * np.pi * NOISE_FREQUENCIES
    slow = [kernel for kernel in channel.errors if kernel.size not in channel.misfit_names]
    density = np.sum([kernel.density(omega, fit.values) for kernel in slow], axis=0)
    return np.sqrt(density + fit.values[channel.key("noise")] ** 2)
