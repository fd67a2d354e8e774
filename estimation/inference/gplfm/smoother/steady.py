"""The steady-state Kalman filter for one set of present channels."""

import numpy as np
from scipy.linalg import solve_triangular

from estimation.base.types import Array, Mask
from estimation.inference.gplfm.smoother.riccati import MOST_DOUBLINGS, solve_riccati
from estimation.inference.gplfm.statespace import StateSpace, symmetric

NEGLIGIBLE = 1e-18
ROUND_OFF = 1e-7
"""The share of a variance by which the Riccati equation may be missed."""


class SteadyFilter:
    """The predictor a[t+1] = L a[t] + K y[t], whose white innovations are e = W y - G a.

        covariance   P  (states, states)      P = A P A' + Q - K S K', the Riccati equation
        whitening    W  (channels, channels)  inverse Cholesky factor of S = H P H' + R
        sensing      G  (channels, states)    W H
        gain         K  (states, channels)    A P H' S^-1
        closed_loop  L  (states, states)      A - K H

    Only present channels count. The model's states must be scaled to variances near 1, since
    tolerances here are absolute.
    """

    def __init__(self, model: StateSpace, present: Mask) -> None:
        self.present = present
        self._model = model
        self._observation = model.observation[present]
        self._noise = model.measurement_noise[np.ix_(present, present)]
        self._spans: dict[int, tuple[Array, Array]] = {}
        information = self._observation.T @ np.linalg.solve(self._noise, self._observation)
        self._set_covariance(solve_riccati(model.transition, model.process_noise, information))
        driving = model.process_noise + self.gain @ self._noise @ self.gain.T
        missed = self.closed_loop @ self.covariance @ self.closed_loop.T + driving - self.covariance
        if (np.abs(np.diag(missed)) > ROUND_OFF * np.diag(self.covariance)).any():
            # One Newton step, a sum of positive terms, mends the round-off of the doubling.
            # It solves P = L P L' + Q + K R K' (Hewer 1971).
            for square in self.squares[:-1]:
                driving = symmetric(driving + square @ driving @ square.T)
            self._set_covariance(driving)

    def _set_covariance(self, covariance: Array) -> None:
        observation, transition = self._observation, self._model.transition
        root = np.linalg.cholesky(observation @ covariance @ observation.T + self._noise)
        self.covariance = covariance
        self.whitening = solve_triangular(root, np.eye(len(root)), lower=True)
        self.sensing = self.whitening @ observation
        self.gain = transition @ covariance @ self.sensing.T @ self.whitening
        self.closed_loop = transition - self.gain @ observation
        self._squares, self._sums = [self.closed_loop], [self.sensing.T @ self.sensing]

    @property
    def squares(self) -> list[Array]:
        """closed_loop^(2^k), up to the first that is zero."""
        if self._squares_for(2**MOST_DOUBLINGS)[-1].any():
            raise np.linalg.LinAlgError("the Kalman filter is not stable")
        return self._squares

    @property
    def information(self) -> Array:
        """The limit of N(n) = sum over j < n of (G L^j)' G L^j.

        N(n) is the Fisher information in n innovations about a shift of the first state.
        """
        return self._sum(len(self.squares) - 1)

    def span(self, steps: int) -> tuple[Array, Array]:
        """L^steps and the information N(steps), both (states, states)."""
        if steps not in self._spans:
            squares = self._squares_for(steps)
            capped = steps if squares[-1].any() else min(steps, 2 ** (len(squares) - 1))
            first, *bits = (bit for bit in range(len(squares)) if capped >> bit & 1)
            power, information = squares[first], self._sum(first)
            for bit in bits:
                information = information + power.T @ self._sum(bit) @ power
                power = squares[bit] @ power
            self._spans[steps] = power, information
        return self._spans[steps]

    def memory(self, tolerance: float, most: int) -> int:
        """The steps, up to `most`, in which a shift of the state dies down to `tolerance`."""
        if np.abs(self.span(most)[0]).max() > tolerance:
            return most
        steps, power = 0, np.eye(len(self.covariance))
        for bit, square in reversed(list(enumerate(self._squares_for(most)))):
            further = square @ power
            if np.abs(further).max() > tolerance:
                steps, power = steps + 2**bit, further
        return min(steps + 1, most)

    def _squares_for(self, steps: int) -> list[Array]:
        """The means need none beyond the record's length, so each is made when it is asked for."""
        while len(self._squares) < steps.bit_length() and self._squares[-1].any():
            square = self._squares[-1] @ self._squares[-1]
            square[np.abs(square) < NEGLIGIBLE] = 0
            self._squares.append(square)
        return self._squares[: steps.bit_length()]

    def _sum(self, bit: int) -> Array:
        """N(2^bit)."""
        for square in self._squares[len(self._sums) - 1 : bit]:
            self._sums.append(symmetric(self._sums[-1] + square.T @ self._sums[-1] @ square))
        return self._sums[bit]
