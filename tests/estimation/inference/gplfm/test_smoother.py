from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag, solve_discrete_are

from estimation.inference.gplfm.smoother.riccati import solve_riccati
from estimation.inference.gplfm.smoother.smooth import smooth
from estimation.inference.gplfm.statespace import StateSpace
from examples.ten_mass.chain import Chain
from tests.shared_data import shared_file
from tests.support.peer_smoother import statsmodels_smooth


def random_model(random, radius):
    size, channels = random.integers(1, 7), random.integers(1, 4)
    transition = random.standard_normal((size, size))
    transition *= radius / np.abs(np.linalg.eigvals(transition)).max()

    def covariance(count):
        root = random.standard_normal((count, count))
        return root @ root.T + 0.05 * np.eye(count)

    observation = random.standard_normal((channels, size))
    return StateSpace(
        transition, covariance(size), observation, covariance(channels), covariance(size)
    )


def dense_posterior(model, measurements):
    """Condition the joint Gaussian of all states on all measurements at once."""
    count, size = len(measurements), len(model.transition)
    powers = [np.linalg.matrix_power(model.transition, k) for k in range(count)]
    spread = np.block(
        [[powers[i - j] * (i >= j) for j in range(count)] for i in range(count)],
    )
    sources = block_diag(model.initial_covariance, *[model.process_noise] * (count - 1))
    prior = spread @ sources @ spread.T
    seen = ~np.isnan(measurements.ravel())
    rows = np.kron(np.eye(count), model.observation)[seen]
    noise = np.kron(np.eye(count), model.measurement_noise)[np.ix_(seen, seen)]
    gain = np.linalg.solve(rows @ prior @ rows.T + noise, rows @ prior).T
    variances = np.diag(prior - gain @ rows @ prior)
    return (gain @ measurements.ravel()[seen]).reshape(count, size), variances.reshape(count, size)


def chain_model():
    system, shapes = Chain().latent_force_model(alpha=6, length_scale=0.8)
    observation = shapes[1::2] @ system.acceleration
    return system.process.sampled(0.05, observation, 0.01 * np.eye(5)), system, shapes


@pytest.mark.parametrize("seed", range(40))
def test_equals_the_dense_gaussian_answer_whatever_is_missing(seed):
    random = np.random.default_rng(seed)
    model = random_model(random, radius=random.choice([0.3, 0.9, 0.9999]))
    measurements = random.standard_normal((random.integers(1, 50), len(model.observation)))
    measurements[random.random(measurements.shape) < random.choice([0, 0.1, 0.6, 1])] = np.nan

    smoothed = smooth(model, measurements)

    means, variances = dense_posterior(model, measurements)
    np.testing.assert_allclose(smoothed.means, means, atol=1e-7)
    np.testing.assert_allclose(smoothed.variance.of(np.eye(means.shape[1])), variances, rtol=1e-7)


def test_equals_statsmodels_on_a_long_record_with_gaps():
    model, _, _ = chain_model()
    measurements = np.random.default_rng(0).standard_normal((6000, 5))
    measurements[700:760] = measurements[3000:4200, 4] = measurements[-3:, :2] = np.nan

    smoothed = smooth(model, measurements)

    means, variances = statsmodels_smooth(model, measurements)
    assert (np.abs(smoothed.means - means) / means.std(axis=0)).max() < 1e-7
    np.testing.assert_allclose(smoothed.variance.of(np.eye(15)), variances, rtol=1e-7)


def many_states_with_drifts(random):
    """Sixty quick states, and a faint, slow drift on each of three channels."""
    quick = random.standard_normal((60, 60))
    quick *= 0.99 / np.abs(np.linalg.eigvals(quick)).max()
    transition = block_diag(quick, (1 - 1e-6) * np.eye(3))
    observation = np.hstack([random.standard_normal((3, 60)), np.eye(3)])
    noise = np.diag([0.02] * 60 + [2e-6] * 3)
    return StateSpace(transition, noise, observation, np.eye(3), np.eye(63))


@pytest.mark.parametrize("seed", range(3))
def test_the_steady_covariance_equals_scipys_when_few_states_are_slow(seed):
    model = many_states_with_drifts(np.random.default_rng(seed))
    transition, rows = model.transition, model.observation

    found = solve_riccati(transition, model.process_noise, rows.T @ rows)

    expected = solve_discrete_are(transition.T, rows.T, model.process_noise, np.eye(3))
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_many_states_equal_statsmodels():
    random = np.random.default_rng(0)
    model, measurements = many_states_with_drifts(random), random.standard_normal((700, 3))

    means, variances = statsmodels_smooth(model, measurements)

    smoothed = smooth(model, measurements)
    np.testing.assert_allclose(smoothed.means, means, atol=1e-8)
    np.testing.assert_allclose(smoothed.variance.of(np.eye(63)), variances, rtol=1e-7)


def test_the_outline_follows_the_exact_variance():
    model, system, _ = chain_model()
    measurements = np.zeros((3000, 5))
    measurements[1000:1040] = np.nan
    variance = smooth(model, measurements).variance

    ratio = np.sqrt(variance.outline(system.force) / variance.of(system.force))

    np.testing.assert_allclose(ratio[[0, 999, 1000, 1039, 1040, -1]], 1, rtol=1e-7)
    assert np.abs(ratio - 1).max() < 0.1


def test_units_of_states_and_channels_do_not_matter():
    model, _, _ = chain_model()
    measurements = np.random.default_rng(1).standard_normal((400, 5))
    states, channels = np.geomspace(1e-9, 1e6, 15), np.geomspace(1e-8, 1e3, 5)
    rescaled = StateSpace(
        model.transition * states[:, None] / states,
        model.process_noise * np.outer(states, states),
        model.observation * channels[:, None] / states,
        model.measurement_noise * np.outer(channels, channels),
        model.initial_covariance * np.outer(states, states),
    )
    np.testing.assert_allclose(
        smooth(rescaled, measurements * channels).means / states,
        smooth(model, measurements).means,
        atol=1e-7,
    )


def test_innovations_are_white_for_data_from_the_model():
    random = np.random.default_rng(2)
    model = replace(random_model(random, 0.95), observation=None)
    size = len(model.transition)
    model = replace(model, observation=np.ones((1, size)), measurement_noise=np.eye(1))
    states = random.multivariate_normal(np.zeros(size), model.process_noise, 20_000)
    for sample in range(1, len(states)):
        states[sample] += model.transition @ states[sample - 1]
    measurements = states @ model.observation.T + random.standard_normal((len(states), 1))

    innovations = smooth(model, measurements).innovations[:, 0]

    assert innovations.std() == pytest.approx(1, abs=0.02)
    assert abs(np.corrcoef(innovations[1:], innovations[:-1])[0, 1]) < 0.02


def test_matches_the_authors_matlab_code():
    table = np.genfromtxt(shared_file("reference/ten_mass_chain.csv"), delimiter=",", names=True)
    model, system, shapes = chain_model()
    measurements = np.column_stack([table[f"a{mass}"] for mass in (2, 4, 6, 8, 10)])
    outputs = {
        "u5": shapes[4] @ system.displacement,
        "u10": shapes[9] @ system.displacement,
        "a5": shapes[4] @ system.acceleration,
        "f1": system.force[0],
    }

    smoothed = smooth(model, measurements, np.array(list(outputs.values())))

    found = dict(zip(outputs, smoothed.means.T, strict=True))
    found["u5_sd"] = np.sqrt(smoothed.variance.of(outputs["u5"][None])[:, 0])
    for name, values in found.items():
        assert np.abs(values - table[name]).max() < 1e-6 * table[name].std(), name
