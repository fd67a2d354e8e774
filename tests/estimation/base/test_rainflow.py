from collections import Counter

import numpy as np
import pytest
import rainflow

from estimation.base.errors import InputError
from estimation.base.rainflow import count_cycles, join_cycles


def table(cycles):
    totals = Counter()
    for size, count in zip(cycles.ranges, cycles.counts, strict=True):
        totals[size] += count
    return dict(totals)


def random_signal(seed):
    """Smooth or rough, and every second one coarse enough for ties and plateaus."""
    random = np.random.default_rng(seed)
    signal = random.standard_normal(random.integers(5, 1500))
    if seed % 3 == 0:
        signal = np.cumsum(signal)
    return np.round(2 * signal) if seed % 2 else signal


def test_the_astm_example_gives_the_standards_table():
    cycles = count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    assert table(cycles) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


@pytest.mark.parametrize("signal", [[], [3.0], [3.0] * 100])
def test_a_flat_signal_has_no_cycles(signal):
    assert table(count_cycles(signal)) == {}


@pytest.mark.parametrize("signal", [np.arange(8), [7, 0], [0, 0, 3, 3, 7, 7]])
def test_a_ramp_is_one_half_cycle(signal):
    assert table(count_cycles(signal)) == {7: 0.5}


def test_plateaus_at_peaks_count_once():
    assert table(count_cycles([0, 0, 5, 5, 5, 1, 1, 4, 4, 0, 0])) == {3: 1, 5: 1}


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [([0, 5], [5, 1], {5: 0.5, 4: 0.5}), ([0, 3], [3, 7], {7: 0.5}), ([2, 2], [2, 2], {})],
)
def test_a_plateau_where_two_residues_join_adds_no_cycle(first, second, expected):
    assert table(join_cycles([count_cycles(first), count_cycles(second)])) == expected


@pytest.mark.parametrize("dtype", [np.int16, np.int32, np.uint16])
def test_integers_near_their_limits_do_not_wrap(dtype):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    signal = np.array([low, high, low + 1, high - 1, low], dtype=dtype)
    assert table(count_cycles(signal)) == {high - low: 1, high - low - 2: 1}


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("where", [0, 50, 99])
def test_a_missing_value_is_refused(bad, where):
    signal = np.sin(np.arange(100.0))
    signal[where] = bad
    with pytest.raises(InputError, match="missing"):
        count_cycles(signal)


def test_counts_agree_with_the_rainflow_package():
    for seed in range(200):
        signal = random_signal(seed)
        assert table(count_cycles(signal)) == dict(rainflow.count_cycles(signal)), seed


def test_slow_sways_with_plateaus_agree_with_the_rainflow_package():
    for seed in range(200):
        random = np.random.default_rng(seed)
        steps = np.repeat(np.resize([1, 0, -2, 3, 0, 1, -1], 30), random.integers(1, 20, 30))
        signal = np.cumsum(steps)
        assert table(count_cycles(signal)) == dict(rainflow.count_cycles(signal)), seed


@pytest.mark.parametrize("envelope", [np.ones(400), np.arange(400), abs(np.arange(-200, 200))])
def test_steady_growing_and_nested_swings_agree_with_the_rainflow_package(envelope):
    signal = envelope * (-1.0) ** np.arange(400)
    assert table(count_cycles(signal)) == dict(rainflow.count_cycles(signal))


def test_joined_residues_equal_counting_the_whole_signal():
    for seed in range(200):
        signal = random_signal(seed)
        cuts = np.sort(np.random.default_rng(seed).integers(0, len(signal), 6))
        joined = join_cycles(count_cycles(part) for part in np.split(signal, cuts))
        assert table(joined) == table(count_cycles(signal)), seed


@pytest.mark.parametrize("length", [3, 4, 63, 64, 65, 66, 127, 128, 129, 130])
def test_a_turn_is_found_at_every_sample(length):
    for peak in range(1, length - 1):
        signal = -np.abs(np.arange(length) - peak)
        assert count_cycles(signal).residue.tolist() == [-peak, 0, peak + 1 - length]
