"""Finding the bad samples of one channel. Each test looks at the channel's own behaviour, so
none needs to know its unit, and a coarse converter or a violent shutdown is no fault."""

import numpy as np

from estimation.base.types import Array, Mask

_FILL_VALUES = np.array([-999, -999.9, -999.99, -999.25, 999.9, 999.99, -6999, -7999, 7999, 999])
_LARGE_FILL_VALUES = np.array(
    [9999, 9999.9, 9999.99, 99999, 999999, 1e6, 9999999, 32767, 32768, 65535]
)
_FILLS = np.concatenate([_FILL_VALUES, _LARGE_FILL_VALUES, -_LARGE_FILL_VALUES])
_BLOCK = 64
# Times the median step. Gaussian steps stay under 8.
_WILD = 15


def runs_of(mask: Mask) -> np.ndarray:
    """Start and stop of each stretch of true values, (stretches, 2)."""
    padded = np.concatenate([[False], mask, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def fill_values(values: Array) -> Mask:
    """Loggers' stand-ins for no reading, unless the signal itself passes through them."""
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    if low > -999 and high < 999:
        return np.zeros(len(values), bool)
    filled, large = np.abs(values) > 1e30, np.flatnonzero(np.abs(values) >= 999)
    for fill in _FILLS[(low - 1 <= _FILLS) & (high + 1 >= _FILLS)]:
        hits = large[np.abs(values[large] - fill) < 1e-7 * abs(fill)]
        if len(hits):
            others = np.delete(values, hits)
            others = others[np.abs(others) < 1e30]
            spread = np.ptp(np.percentile(others, (5, 95))) if len(others) else 0.0
            filled[hits] = not (np.abs(others - fill) <= spread / 4).any()
    return filled


def outlying_constants(values: Array) -> Mask:
    """A fill value of the logger's own choice: one number but 0, often, far from the rest."""
    found = np.zeros(len(values), bool)
    for extreme in np.fmin.reduce(values), np.fmax.reduce(values):
        hits = values == extreme
        if extreme and np.count_nonzero(hits) >= 5 and np.isfinite(others := values[~hits]).any():
            span = _range(others)
            if np.nanmin(np.abs(others - extreme)) > span > 20 * smallest_step(others):
                found |= hits
    return found


def noise_bursts(values: Array, rate: float) -> Mask:
    """Wild values, as from a loose contact. A structure rings out; these stop at once."""
    bursts = np.zeros(len(values), bool)
    sizes = _step_sizes(values)
    sample = sizes[:: len(sizes) // 2000 | 1]
    sample = sample[np.isfinite(sample)]
    if len(sample) < _BLOCK or np.fmax.reduce(sizes) <= _WILD * (usual := median(sample)):
        return bursts
    usual, second = max(usual, smallest_step(values)), max(int(rate), 8)
    edges = np.flatnonzero(sizes > _WILD * usual)
    low, high = np.nanpercentile(values, (10, 90))
    for group in np.split(edges, np.flatnonzero(np.diff(edges) > second // 4) + 1):
        if len(group) < 5 or 3 * len(group) < group[-1] - group[0]:
            continue
        inside, after = slice(group[0] + 1, group[-1] + 1), sizes[group[-1] + 1 :][:second]
        stops = len(after) >= 8 and 2 * np.count_nonzero(after > _WILD / 5 * usual) < len(after)
        is_rough = np.nanmedian(sizes[inside]) > np.nanstd(values[inside]) / 2
        bursts[inside] = stops and is_rough and _range(values[inside]) > 2 * (high - low)
    return bursts & np.isfinite(values)


def flat_stretches(values: Array, rate: float) -> Mask:
    """Where the value stands still while it moves through many levels on both sides."""
    flat = np.zeros(len(values), bool)
    repeats = values[1:] == values[:-1]
    if not (repeats[1:] & repeats[:-1]).any():
        return flat
    runs = runs_of(repeats)
    runs = runs[runs[:, 1] - runs[:, 0] >= 4]
    if not len(runs):
        return flat
    level = smallest_step(values)
    for start, stop in runs + (0, 1):
        seconds, margin = (stop - start) / rate, min(stop - start, int(30 * rate) + 5)
        sides = values[max(start - margin, 0) : start], values[stop : stop + margin]
        ranges = [_range(side) for side in sides if np.isfinite(side).sum() >= min(margin, 5)]
        levels = 4 if seconds >= 30 else 12 if seconds >= 1 else 50
        flat[start:stop] = min(ranges, default=0) > levels * level
    return flat


def clipped(values: Array) -> Mask:
    """Samples piled up at an extreme, far more than at the levels just inside it."""
    found = np.zeros(len(values), bool)
    for extreme in np.fmin.reduce(values), np.fmax.reduce(values):
        hits = values == extreme
        if np.count_nonzero(hits) >= 5 and (hits[1:] & hits[:-1]).any():
            # A rounded peak has at least as many samples on the next four levels as on its top.
            levels = np.abs(values - extreme) / smallest_step(values)
            just_inside = np.count_nonzero(levels < 4.5) - hits.sum()
            if np.fmax.reduce(levels) > 20 and hits.sum() >= 5 + 2 * just_inside:
                found |= hits
    return found


def spikes_and_jumps(values: Array, rate: float) -> tuple[Mask, list[int]]:
    """Steps far larger than those around them: a spike comes back within a second, a jump stays."""
    spikes = np.zeros(len(values), bool)
    jumps: list[int] = []
    finite = np.isfinite(values)
    sizes = _step_sizes(kept := values if finite.all() else values[finite])
    if len(sizes) < _BLOCK:
        return spikes, jumps
    if len(kept) < len(values):
        sizes = sizes / np.diff(np.flatnonzero(finite))  # a gap leaves the signal time to move
    if sizes.max() <= 8 * median(sizes[:: len(sizes) // 1000 | 1]):
        return spikes, jumps
    places, steps = np.flatnonzero(finite), np.diff(kept)
    edges = np.flatnonzero(sizes > 4 * np.maximum(_usual_step(sizes), smallest_step(values)))
    for group in np.split(edges, np.flatnonzero(np.diff(edges) > max(rate, 3)) + 1):
        opened = None
        for edge in group:
            if opened is None:
                opened, height, largest = edge, 0.0, 0.0
            height += steps[edge]
            largest = max(largest, abs(steps[edge]))
            if abs(height) < largest / 2:
                spikes[places[opened + 1 : edge + 1]] = True
                opened = None
        if opened is None:
            continue
        # A lone edge: a spike at an end of the record, one with a faint second edge, or a jump.
        around = steps[max(opened - 3, 0) : group[-1] + 4]
        if group[-1] < 3:
            spikes[places[: group[-1] + 1]] = True
        elif opened >= len(steps) - 3:
            spikes[places[opened + 1 :]] = True
        elif abs(around.sum()) < 0.75 * largest or (-np.sign(height) * around).max() > largest / 2:
            spikes[places[opened : group[-1] + 2]] = True
        else:
            jumps.append(int(places[opened + 1]))
    return spikes, jumps


def smallest_step(values: Array) -> float:
    """The converter's resolution where the signal is quantised; next to nothing where it is not."""
    steps = _step_sizes(values)
    return float(steps[steps > 0].min(initial=np.inf))


def median(values: Array) -> float:
    """Of a few values without NaN, which are sorted sooner than `np.median` gets started."""
    ranked = np.sort(values)
    return float(ranked[(len(ranked) - 1) // 2] + ranked[len(ranked) // 2]) / 2


def _step_sizes(values: Array) -> Array:
    steps = values[1:] - values[:-1]
    return np.abs(steps, out=steps)


def _usual_step(sizes: Array) -> Array:
    """The ninth decile of each block, or of a livelier block beside it."""
    blocks = np.pad(sizes, (0, -len(sizes) % _BLOCK), "reflect").reshape(-1, _BLOCK)
    rank = int(0.9 * _BLOCK)
    decile = np.pad(np.partition(blocks, rank, axis=1)[:, rank], 1)
    return np.repeat(np.max([decile[:-2], decile[1:-1], decile[2:]], axis=0), _BLOCK)[: len(sizes)]


def _range(values: Array) -> float:
    return float(np.fmax.reduce(values) - np.fmin.reduce(values))
