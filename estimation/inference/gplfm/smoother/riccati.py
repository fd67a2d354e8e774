"""The Kalman filter's steady covariance, X = P + M X (I + J X)^-1 M', all (states, states).

For the filter M is the transition, P the process noise and J = H' R^-1 H. The doubling algorithm
(Anderson and Moore 1979) keeps that form, and round k gives X after 2^k steps. With
T = (I + P J)^-1, each round sets

    P <- P + M T P M',  J <- J + M' J T M,  M <- M T M

Fast states soon drop out of M. Then M = U V' has few columns, X = P + U Y U', and Y solves the
same equation with the small matrices V' T U, V' T P V and U' J T U. So a sensor's drift, which
takes days to settle, costs little.
"""

import numpy as np
from scipy.linalg import qr

from estimation.base.types import Array
from estimation.inference.gplfm.statespace import symmetric

MOST_DOUBLINGS = 60
SETTLED, RANK_TOLERANCE = 1e-9, 1e-12
"""Absolute, for states with variances near 1."""
FIRST_CUT, ROUNDS_PER_CUT, FEW_STATES = 10, 3, 24


def solve_riccati(power: Array, covariance: Array, information: Array, done: int = 0) -> Array:
    """X from M, P and J, after `done` rounds."""
    identity = np.eye(len(power))
    for number in range(done, MOST_DOUBLINGS):
        if np.abs(power).max() < SETTLED:
            return covariance
        inverse = np.linalg.inv(identity + covariance @ information)
        if len(power) > FEW_STATES and number >= max(FIRST_CUT, done + ROUNDS_PER_CUT):
            left, right = _factors(power)
            ahead = right @ inverse
            small = (
                ahead @ left,
                ahead @ covariance @ right.T,
                left.T @ information @ inverse @ left,
            )
            rest = solve_riccati(small[0], symmetric(small[1]), symmetric(small[2]), number)
            return symmetric(covariance + left @ rest @ left.T)
        loop = power @ inverse
        covariance = symmetric(covariance + loop @ covariance @ power.T)
        information = symmetric(information + power.T @ information @ inverse @ power)
        power = loop @ power
    raise np.linalg.LinAlgError("the Kalman filter does not settle")


def _factors(matrix: Array) -> tuple[Array, Array]:
    """U and V', with as many columns as the matrix has rank."""
    basis, triangle, _ = qr(matrix, pivoting=True, check_finite=False)
    left = basis[:, : max(1, np.count_nonzero(np.abs(np.diag(triangle)) > RANK_TOLERANCE))]
    return left, left.T @ matrix
