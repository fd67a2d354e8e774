"""Is any fitted value far from its prior, and did the fit find what nobody declared?"""

from statistics import fmean

import numpy as np

from estimation.base.findings import Finding, doubt, listed, warning
from estimation.inference.methods.auto.chain import STAGES, Chain
from estimation.inference.methods.auto.channels import Channel
from estimation.inference.methods.auto.scoring import Fit
from estimation.inference.results.summary import Check, failed

# All thresholds here are assumed.
INSTALLATION, FILTERS, LOADS = "Installation", "Undeclared filters", "Plausible loads"
YAW = "Yaw offset"
FAR = 4.0
"""Standard deviations of the prior."""
GRAVE_GAIN, GRAVE_TURN = 1.4, 45.0
"""A factor, and degrees."""
LATE = 0.15
"""Seconds. Anti-aliasing filters explain less."""
OTHER_CUTOFF = 1.4
"""A factor on the declared one."""
YAW_OFFSET = 12.0
"""Degrees by which both the nacelle's sensors and the loads must be off the logged yaw."""


def check_yaw(fit: Fit, declared_offset: float) -> Check | None:
    """A turned sensor leaves the loads along the yaw. A wrong yaw turns them together."""
    turns = [c.turn(fit.values) for c in fit.model.channels if c.sensor.frame == "nacelle"]
    fixed = [c.turn(fit.values) for c in fit.model.on_the_beam if c.sensor.frame != "nacelle"]
    if not turns:
        return None
    # Only differences show, and the prior shares a turn out among all stations.
    tower = float(np.median(fixed or [0]))
    turn, loads = (
        (each - tower + 180) % 360 - 180 for each in (fmean(turns), fit.values["load_direction"])
    )
    if min(abs(turn), abs(loads)) < YAW_OFFSET or abs(turn - loads) > YAW_OFFSET:
        return None
    offset = (declared_offset + turn + 180) % 360 - 180
    reason = (
        f"The yaw seems to read {abs(turn):.0f} degrees too {'high' if turn < 0 else 'low'}: both "
        "the nacelle's sensors and the loads are turned that far from it. If the headings on the "
        f"tower are right, set scada.yaw_offset to {offset:.0f} in the turbine file, or calibrate."
    )
    return failed(YAW, reason, "calibrate", grave=abs(turn) > GRAVE_TURN, size=turn, unit="degrees")


def check_installation(fit: Fit) -> Check:
    faults = [fault for channel in fit.model.channels for fault in _of_channel(fit, channel)]
    faults += [fault for chain in fit.model.chains for fault in _of_chain(fit, chain)]
    if not faults:
        reason = "Gains, headings, delays and cut-offs are within what is usual for such sensors."
        if all(chain.sensor.calibrated for chain in fit.model.chains):
            reason = "Gains, headings, delays and filters are held at their calibrated values."
        return Check(name=INSTALLATION, passed=True, reason=reason)
    faults.sort(key=lambda fault: fault.severity != "doubt")
    reason = (
        f"To fit the record, {'; '.join(list(dict.fromkeys(f.text for f in faults))[:4])}. The "
        "estimate allows for that, but a wrong beam can look the same. Calibrate the sensors."
    )
    worst = faults[0].model_dump(include={"channels", "size", "unit"})
    return failed(INSTALLATION, reason, "calibrate", grave=faults[0].severity == "doubt", **worst)


def check_filters(fit: Fit) -> Check | None:
    """Allowed for, so no failure. What they hide is the matter of the observable band."""
    found: dict[str, list[str]] = {}
    for chain in fit.model.chains:
        for stage, side in zip(STAGES, ("below", "above"), strict=True):
            if chain.key(stage) in fit.model.suspected:
                limit = f"{side} about {fit.values[chain.key(stage)]:.2g} Hz"
                found.setdefault(limit, []).append(chain.name)
    if not found:
        return None
    cuts = "; ".join(f"{listed(names)} {limit}" for limit, names in found.items())
    reason = (
        f"The record shows filters that the turbine file does not declare: they cut {cuts}. The "
        "estimate allows for them. Declare them, or calibrate the sensors."
    )
    return Check(name=FILTERS, passed=True, reason=reason)


def check_loads(fit: Fit) -> Check | None:
    """Calm weather makes any load small, so only one that is far too large is strange."""
    space = fit.model.usual_space
    sizes = [space.index[source.kernel.size] for source in fit.model.loads.sources]
    distances = np.where(fit.free, (fit.vector - space.centre) / space.spread, 0)[sizes]
    if distances.max() <= FAR:
        return None
    strange = space.parameters[sizes[distances.argmax()]]
    reason = (
        f"A fitted load is far larger than is usual: {strange.meaning.lower()}, "
        f"{fit.values[strange.name]:.2g} {strange.unit}. Check the sensors' units and filters."
    )
    return failed(LOADS, reason, "calibrate", size=fit.values[strange.name], unit=strange.unit)


def _of_channel(fit: Fit, channel: Channel) -> list[Finding]:
    name, gain = channel.sensor.name, fit.values[channel.key("gain")]
    turn, faults = (channel.turn(fit.values) + 180) % 360 - 180, []
    if abs(np.log(gain)) > FAR * channel.gain_sd:
        fault = doubt if abs(np.log(gain)) > np.log(GRAVE_GAIN) else warning
        faults.append(fault(f"{name} must read {gain - 1:+.0%} off", name).sized(gain, "times"))
    if abs(turn) > FAR * channel.heading_sd:
        alone = abs(fit.values[channel.key("turn")]) > abs(turn) / 2
        degrees = turn if alone else fit.values[channel.chain.key("rotation")]
        which = name if alone else channel.chain.name
        fault = doubt if abs(turn) > GRAVE_TURN else warning
        text = f"{which} must be turned by {degrees:+.0f} degrees"
        faults.append(fault(text, name).sized(degrees, "degrees"))
    return faults


def _of_chain(fit: Fit, chain: Chain) -> list[Finding]:
    faults, names = [], [c.sensor.name for c in fit.model.channels if c.chain is chain]
    if abs(delay := fit.values[chain.key("delay")]) > LATE:
        when = "late" if delay > 0 else "early"
        text = f"{chain.name} must be {abs(delay):.2f} s {when}"
        faults.append(warning(text, *names).sized(delay, "s"))
    for stage in chain.stages:
        declared, fitted = chain.declared(stage)[0], fit.values[chain.key(stage)]
        if declared and abs(np.log(fitted / declared)) > np.log(OTHER_CUTOFF):
            text = f"{chain.name} must cut off at {fitted:.2g} Hz, not at {declared:g} Hz"
            faults.append(warning(text, *names).sized(fitted, "Hz"))
    return faults
