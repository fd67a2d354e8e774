"""Turning each channel's bad samples into gaps, and saying so."""

from collections.abc import Collection, Sequence

import numpy as np

from estimation.base.findings import Finding, counted, doubt, warning
from estimation.base.types import Array, Mask
from estimation.field_data.grid import Grid
from estimation.field_data.quality.faults import (
    clipped,
    fill_values,
    flat_stretches,
    noise_bursts,
    outlying_constants,
    runs_of,
    spikes_and_jumps,
)
from estimation.field_data.quality.settling import switch_on_transients
from estimation.field_data.quality.slow_columns import at_full_rate, own_rows, slow_grid
from estimation.field_data.rates import SLOWEST_SIGNAL

# Clipping takes exactly the peaks that fatigue hangs on, so far less of it is too much.
_DOUBTFUL_CLIPPING = 0.01
_DOUBTFUL_GAPS = 0.25
_LEAST_USABLE = 0.25


def clean_samples(
    grid: Grid, names: Sequence[str], moving: Collection[str], origin: int, findings: list[Finding]
) -> None:
    """Changes `grid.values` in place. `moving` names the sensors that feel motion.

    Times in findings count from `origin`.
    """
    motions = [values for name, values in zip(names, grid.values, strict=True) if name in moving]
    lead = (grid.start - origin) / 1e9
    if not grid.present.all():
        extent = _extent(~grid.present, grid.rate, lead)
        findings.append(warning(f"Rows are missing for {extent}; they are treated as a gap."))
    for name, values in zip(names, grid.values, strict=True):
        if rows := own_rows(values):
            findings += _clean_slow_column(name, values, slow_grid(grid, values, rows), grid, lead)
        else:
            findings += _Channel(name, values, grid, lead).clean(motions)
    if _DOUBTFUL_GAPS < (blind := np.isnan(grid.values).all(axis=0).mean()) < 1:
        text = f"nothing usable was recorded for {blind:.0%} of the time."
        findings.append(doubt(text, *names).sized(100 * blind, "%"))


def _clean_slow_column(
    name: str, values: Array, slow: Grid, grid: Grid, lead: float
) -> list[Finding]:
    if slow.rate < SLOWEST_SIGNAL:
        values[:] = np.nan
        return [warning(f"left out, as it has values at only {slow.rate:.3g} Hz.", name)]
    findings = _Channel(name, slow.values[0], slow, lead).clean(())
    values[:] = at_full_rate(slow, grid)
    return [*findings, warning(f"resampled from {slow.rate:g} to {grid.rate:g} Hz.", name)]


class _Channel:
    def __init__(self, name: str, values: Array, grid: Grid, lead: float) -> None:
        self.name, self.values, self.grid, self.lead = name, values, grid, lead
        self.findings: list[Finding] = []

    def clean(self, motions: Sequence[Array]) -> list[Finding]:
        values, rate = self.values, self.grid.rate
        if not (finite := np.isfinite(values)).any():
            return self._left_out("it holds no numbers")
        self._reject(~finite & self.grid.present, "no value")
        filled = fill_values(values)
        if not filled.any():
            filled = outlying_constants(values)
        if filled.any():
            fill = f"the fill value {values[filled][0]:g}"
            self._reject(filled, fill)
            if not np.isfinite(values).any():
                return self._left_out(f"it holds only {fill}")
        if np.fmin.reduce(values) == np.fmax.reduce(values):
            return self._left_out(
                f"it is a flat line at {np.fmin.reduce(values):g}, as from a dead sensor"
            )
        flat, peaks = flat_stretches(values, rate), clipped(values)
        if is_flat := flat.any():
            self._reject(flat & (values == 0), "zero fill")
        self._reject(noise_bursts(values, rate), "a burst of wild values")
        spikes, jumps = spikes_and_jumps(
            np.where(flat, np.nan, values) if is_flat else values, rate
        )
        if is_flat:
            self._reject(flat & ~peaks & np.isfinite(values), "a flat line")
        if spikes.any():
            self._reject(spikes, "spikes" if len(runs_of(spikes)) > 1 else "a spike")
            peaks = (peaks | clipped(values)) & ~spikes
        if peaks.any():
            self._reject_clipping(peaks & np.isfinite(values))
        settling = switch_on_transients(values, rate, motions)
        self._reject(settling, "a switch-on transient")
        self._report_jumps([at for at in jumps if not settling[at]])
        usable = np.count_nonzero(np.isfinite(values)) / np.count_nonzero(self.grid.present)
        if usable < _LEAST_USABLE:
            return self.findings + self._left_out(f"only {usable:.0%} of its samples are usable")
        return self.findings

    def _reject(self, bad: Mask, cause: str) -> None:
        if bad.any():
            self.values[bad] = np.nan
            text = f"{cause} for {_extent(bad, self.grid.rate, self.lead)}; treated as a gap."
            self.findings.append(warning(text, self.name))

    def _reject_clipping(self, peaks: Mask) -> None:
        if (share := peaks.mean()) > _DOUBTFUL_CLIPPING:
            text = f"clipped for {share:.0%} of the record, so its largest cycles are unknown."
            self.findings.append(doubt(text, self.name).sized(100 * share, "%"))
        self._reject(peaks, "clipping")

    def _report_jumps(self, jumps: Sequence[int]) -> None:
        if jumps:
            text = (
                f"its level jumps {'at' if len(jumps) == 1 else f'{len(jumps)} times, first at'} "
                f"{self.lead + jumps[0] / self.grid.rate:.1f} s, as when a sensor slips or is "
                "zeroed. A jump is kept, and counts as a load cycle."
            )
            self.findings.append(
                doubt(text, self.name) if self._jumps_matter(jumps) else warning(text, self.name)
            )

    def _jumps_matter(self, jumps: Sequence[int]) -> bool:
        """Whether one is as large as the signal's own swings."""
        for at in jumps[:20]:
            before, after = (side[np.isfinite(side)] for side in np.split(self.values, [at]))
            if (
                len(before)
                and len(after)
                and abs(after[0] - before[-1]) > 4 * max(before.std(), after.std())
            ):
                return True
        return False

    def _left_out(self, reason: str) -> list[Finding]:
        self.values[:] = np.nan
        return [warning(f"left out, as {reason}.", self.name)]


def _extent(bad: Mask, rate: float, lead: float) -> str:
    stretches = runs_of(bad)
    size = counted(int(bad.sum()), "sample") if bad.sum() < rate else f"{bad.sum() / rate:.1f} s"
    first = f"{max(lead + stretches[0, 0] / rate, 0):.1f} s"
    return (
        f"{size} at {first}"
        if len(stretches) == 1
        else f"{size} in {len(stretches):,} places, first at {first}"
    )
