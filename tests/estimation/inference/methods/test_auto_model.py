"""The spectrum that is fitted, its derivatives, and the state space must all be one model."""

import numpy as np
import pytest

from estimation.design.modes import compute_modes
from estimation.inference.inputs.selection import select_inputs
from estimation.inference.methods.auto import statespace
from estimation.inference.methods.auto.basis import Basis
from estimation.inference.methods.auto.loads import Rotation
from estimation.inference.methods.auto.model import build_model
from estimation.inference.methods.auto.periodogram import Lines
from estimation.inference.methods.auto.spectrum import Spectrum
from estimation.inference.methods.auto.start import first_values
from estimation.inference.methods.auto.whittle import TAIL, TOLERANCE, Whittle
from estimation.inference.methods.reduction import reduce_structure
from tests.estimation.known_truth import short_case


@pytest.fixture(scope="module")
def problem():
    case = short_case()
    inputs = select_inputs(case.turbine, case.record, ("A2", "A3", "S8"))
    first, *others = inputs.sensors
    sensors = [first.model_copy(update={"lowest_frequency": 0.05}), *others]
    sizes = inputs.values.std(axis=1)
    model = build_model(case.turbine.structure, sensors, inputs.yaw, sizes, Rotation(0.2, 0.02, 3))
    model = model.suspecting(["A3.high_pass", "A3.low_pass"])
    data = Lines.of(inputs.values, inputs.sample_rate).binned(np.array([0.3]), 0.3)
    vector = model.space.vector(first_values(model, data, {"A3.high_pass_order": 3.4}))
    nudges = 0.3 * np.random.default_rng(0).standard_normal(len(vector))
    nudges *= ["_shift" not in name for name in model.space.index]
    return model, data, model.space.clip(vector + nudges)


def test_the_gradient_equals_finite_differences(problem):
    model, data, vector = problem

    def whittle(at):
        return Whittle(Spectrum(model, model.space.values(at), data.omega), data)

    gradient, curvature = whittle(vector).score()

    for name, step in zip(model.space.index, 1e-6 * np.eye(len(vector)), strict=True):
        expected = (whittle(vector + step).misfit - whittle(vector - step).misfit) / 2e-6
        # The inertia's slope leaves out the modes that the basis treats as static.
        tolerance = 0.25 if "inertia" in name else 1e-4
        assert gradient[model.space.index[name]] == pytest.approx(expected, tolerance, 1e-3), name
    assert np.linalg.eigvalsh(curvature).min() > -1e-6


def test_the_information_equals_that_of_finite_differences_of_the_spectrum(problem):
    model, data, vector = problem

    def density(at):
        both = Spectrum(model, model.space.values(at), data.omega).density
        return np.mean(np.split(both, 2), axis=0)

    steps = 1e-5 * np.eye(len(vector))
    floor = TOLERANCE**2 * data.power[:, None] * np.eye(len(model.channels))
    slopes = np.array([density(vector + step) - density(vector - step) for step in steps]) / 2e-5
    relative = np.linalg.inv(density(vector) + floor) @ slopes
    traces = np.einsum("pbcc->pb", relative).real * data.weight
    expected = np.einsum("pbij,qbji,b->pq", relative, relative, data.weight, optimize=True).real
    expected -= traces / (data.weight * len(model.channels) + TAIL + 1) @ traces.T

    _, found = Whittle(Spectrum(model, model.space.values(vector), data.omega), data).score()

    sizes = np.sqrt(np.diag(expected) + 1e-6)
    exact = ["inertia" not in name for name in model.space.index]
    assert np.abs((found - expected) / np.outer(sizes, sizes))[np.ix_(exact, exact)].max() < 1e-4


def test_the_state_space_has_the_fitted_spectrum(problem):
    model, _, vector = problem
    omega, rate = 2 * np.pi * np.geomspace(0.005, 3, 25), 200
    # Low-passes and delays are taken out of the signals, and get no states.
    model = model.suspecting(["A3.high_pass"])
    values = problem[0].space.values(vector) | {chain.key("delay"): 0 for chain in model.chains}
    spectrum = Spectrum(model, values, omega)

    everything = np.ones(len(model.kernels.kernels), dtype=bool)
    sampled = statespace.sample_model(spectrum, rate, everything).state_space

    shift = np.exp(1j * omega / rate)[:, None, None] * np.eye(len(sampled.transition))
    response = sampled.observation @ np.linalg.inv(shift - sampled.transition)
    density = response @ sampled.process_noise @ response.conj().swapaxes(1, 2)
    density = (density + sampled.measurement_noise) * 2 / rate
    sizes = np.sqrt(np.einsum("fcc->fc", spectrum.density).real)
    assert np.abs((density - spectrum.density) / (sizes[:, :, None] * sizes[:, None])).max() < 5e-3


def test_the_reduced_beam_keeps_the_frequencies_and_the_static_strain():
    structure = short_case().turbine.structure
    reduction = reduce_structure(structure)
    basis = Basis.of(reduction, reduction.inertias)

    expected = [compute_modes(structure, plane, 5).omega for plane in ("fa", "ss")]
    np.testing.assert_allclose(basis.omega, np.ravel(expected), rtol=1e-5)
    beam, force = reduction.beam, np.eye(8)[0]
    coordinates = np.concatenate([basis.static[:5] @ force, force[:4]])
    strain = beam.strain(structure.mudline - np.array([0, 5, 15]))
    exact = strain @ np.linalg.solve(beam.stiffness, beam.sway(structure.top)[0])
    np.testing.assert_allclose(strain @ basis.shapes(0).fa @ coordinates, exact, rtol=1e-5)
