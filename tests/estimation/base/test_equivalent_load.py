import numpy as np
import pytest
import rainflow

from estimation.base.equivalent_load import (
    DelSum,
    combine_dels,
    damage_equivalent_load,
    del_across_gaps,
    heading_dels,
    signal_dels,
)
from estimation.base.errors import InputError
from estimation.base.rainflow import count_cycles

RATE = 40


def wave(amplitude, seconds=100):
    return amplitude * np.cos(2 * np.pi * np.arange(seconds * RATE + 1) / RATE)


@pytest.mark.parametrize("exponent", [3, 4, 5])
def test_the_del_of_a_one_hertz_wave_is_its_range_not_its_amplitude(exponent):
    assert damage_equivalent_load(count_cycles(wave(3)), 100, exponent) == pytest.approx(6)


def test_a_flat_signal_has_a_del_of_zero():
    assert damage_equivalent_load(count_cycles(np.ones(50)), 1) == 0
    assert signal_dels(np.ones((1, 50)), 1) == [0]


@pytest.mark.parametrize("exponent", [3, 4, 4.5])
def test_many_signals_at_once_agree_with_the_rainflow_package(exponent):
    signals = np.random.default_rng(1).standard_normal((4, 900)).cumsum(axis=1)
    sums = [sum(n * size**exponent for size, n in rainflow.count_cycles(s)) for s in signals]
    expected = (np.array(sums) / 18) ** (1 / exponent)
    assert signal_dels(signals, 18, exponent) == pytest.approx(expected, rel=1e-12)


def test_a_missing_value_among_many_signals_is_refused():
    with pytest.raises(InputError, match="missing"):
        signal_dels([[0, 1, 0], [0, np.nan, 0]], 1)


def test_a_gap_does_not_count_as_quiet_time():
    signal = wave(3)
    signal[20 * RATE : 60 * RATE] = np.nan
    assert del_across_gaps(signal, RATE) == pytest.approx(6, rel=1e-3)


def test_scattered_lost_samples_do_not_shorten_the_record():
    signal = wave(3)
    signal[1::4] = np.nan
    assert del_across_gaps(signal, RATE) == pytest.approx(6, rel=1e-3)


def test_a_mostly_lost_signal_has_no_del():
    signal = wave(3)
    signal[30 * RATE :] = np.nan
    assert del_across_gaps(signal, RATE) is None


def test_records_combine_by_the_mean_of_their_damage():
    assert combine_dels([1, 3]) == pytest.approx(41**0.25)
    assert combine_dels([1, 2], exponent=3, durations=[600, 200]) == pytest.approx(2.75 ** (1 / 3))


@pytest.mark.parametrize("dels", [[], [1, np.nan]])
def test_missing_dels_do_not_combine(dels):
    with pytest.raises(InputError):
        combine_dels(dels)


def test_records_combine_alike_one_at_a_time_and_all_at_once():
    each = DelSum(3).add(1.0, 600, (0.5, 2.0)).add(2.0, 200, (1.0, 4.0))
    dels = np.array([1.0, 2.0])
    at_once = DelSum(3).add(dels, np.array([600.0, 200.0]), (dels / 2, dels * 2))
    expected = 2.75 ** (1 / 3)
    for total in (each, at_once):
        assert total.value == pytest.approx(expected)
        assert total.interval == pytest.approx((expected / 2, expected * 2))
    assert each.add(1.0, 600).add(1.0, 600, (0.5, 2.0)).interval is None


@pytest.mark.parametrize("durations", [[600], [0, 0]])
def test_dels_need_a_duration_each(durations):
    with pytest.raises(InputError, match="one duration each"):
        combine_dels([1, 2], durations=durations)


def test_turned_faces_agree_with_the_rainflow_package():
    faces = np.random.default_rng(0).standard_normal((2, 500)).cumsum(axis=1)
    headings = np.array([0.0, 30, 135])

    for heading, found in zip(np.radians(headings), heading_dels(faces, headings, 10), strict=True):
        cycles = rainflow.count_cycles(np.cos(heading) * faces[0] + np.sin(heading) * faces[1])
        assert found == pytest.approx((sum(n * size**4 for size, n in cycles) / 10) ** 0.25)
