import numpy as np
import pytest

from estimation.inference.methods.stacks import adjoint, gram, inverse_root, mix, product


@pytest.mark.parametrize("imaginary", [0, 1j])
@pytest.mark.parametrize("size", [1, 2, 7])
def test_stacks_agree_with_numpy(size, imaginary):
    random = np.random.default_rng(size)
    parts = random.standard_normal((2, size, 4, 37))
    stack, noise = parts[0] + imaginary * parts[1], random.uniform(0.1, 1, (size, 37))
    weights, each = random.standard_normal((3, 4)), np.moveaxis(stack, 2, 0)
    squares = each @ each.conj().swapaxes(1, 2)
    root = np.linalg.cholesky(squares + noise.T[:, None] * np.eye(size))

    for found, expected in (
        (product(stack, adjoint(stack)), squares),
        (gram(stack, stack), squares),
        (mix(weights, stack), each @ weights.T),
        (inverse_root(gram(stack, stack), noise), np.linalg.inv(root)),
    ):
        np.testing.assert_allclose(np.moveaxis(found, 2, 0), expected, atol=1e-12)
