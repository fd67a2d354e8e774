"""Is what the model could not predict as white and as steady as it should be?"""

import numpy as np

from estimation.base.types import Array
from estimation.inference.inputs.band import band_pass
from estimation.inference.inputs.selection import Inputs
from estimation.inference.methods.auto.scoring import Fit
from estimation.inference.results.summary import Check, failed

WHITENESS, STEADINESS = "Whiteness", "Steadiness"
MATTERS = 0.1
"""The share of the fatigue from which an octave is tested."""
TOO_STRONG = 4.0
BLOCK_PERIODS = 20
UNSTEADY = 12.0


def check_whiteness(fit: Fit, damage: Array) -> Check:
    """Any real record fails a formal test, so this asks how large the excess is, and where.

    The innovations' spectrum is the data's, whitened by the model's.
    """
    centres = fit.data.centre
    whitened = fit.whittle.whitened
    power = whitened.trace().real / len(whitened)
    worst, where = 0.0, 0.0
    for low in 2.0 ** np.arange(-6, 3, 0.5):
        octave = (centres >= low) & (centres < 2 * low)
        if octave.sum() >= 5 and damage[octave].sum() > MATTERS:
            mean = np.average(power[octave], weights=fit.data.width[octave])
            worst, where = max((worst, where), (mean, low))
    if worst <= TOO_STRONG:
        reason = "What the model cannot predict is close to white noise where fatigue is done."
        return Check(name=WHITENESS, passed=True, reason=reason)
    reason = (
        f"Between {where:.2g} and {2 * where:.2g} Hz the signals hold {worst:.0f} times more "
        "unpredicted power than the model allows: a load or a mode is missing from it."
    )
    return failed(WHITENESS, reason, size=worst, unit="times")


def check_steadiness(
    innovations: Array, inputs: Inputs, first_mode: float, follows_thrust: bool
) -> Check:
    """One set of hyperparameters serves the whole record, so its loads must not change in kind."""
    if event := inputs.conditions.event:
        if follows_thrust:
            reason = f"The rotor {event}s in this record, and SCADA's thrust follows it."
            return Check(name=STEADINESS, passed=True, reason=reason)
        reason = (
            f"The rotor {event}s in this record. The fit assumes steady loads, so the interval "
            "is widened, and may still be too narrow."
        )
        return failed(STEADINESS, reason)
    block = int(BLOCK_PERIODS * inputs.sample_rate / first_mode)
    if len(innovations) < 3 * block:
        return Check(name=STEADINESS, passed=None, reason="The record is too short to tell.")
    squares = band_pass(innovations.T, (0, 4 * first_mode), inputs.sample_rate) ** 2
    parts = np.array_split(squares, len(innovations) // block, axis=1)
    levels = np.array([known.mean() for part in parts if (known := part[~np.isnan(part)]).size])
    if levels.max() <= UNSTEADY * levels.min():
        return Check(name=STEADINESS, passed=True, reason="The loads keep their size throughout.")
    reason = (
        f"The loads' power changes {levels.max() / levels.min():.0f}-fold within the record, as "
        "in a start, a stop or an impact. The interval may be too narrow."
    )
    return failed(STEADINESS, reason, size=levels.max() / levels.min(), unit="times")
