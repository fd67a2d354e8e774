"""The model's cross-spectrum of the sensors.

    S(w) = T(w) L(w) T(w)^H + diag(noise(w))
    T(w) = H(w) [(D - w^2 A) diag(1 / (1 - r^2 + 2 i zeta r)) K + R]
    L(w) = P diag(density(w)) P'

w is in rad/s, and r is w over each mode's frequency. P, (loads, sources), feeds the latent
processes to the loads; K, (modes, loads), gives static modal displacements; D and A, (channels,
modes), read modal displacements and accelerations; R, (channels, loads), reads the static
deflection that the modes miss; H is each channel's signal chain. Densities are one-sided, per Hz,
in the channels' SI units.
"""

from functools import cached_property

import numpy as np

from estimation.base.types import Array, ComplexArray
from estimation.inference.methods.auto.filters import Values
from estimation.inference.methods.auto.model import Model
from estimation.inference.methods.stacks import gram, mix, product


class Spectrum:
    """Omegas run along the last axis, as in `stacks`, but for `density`.

    transfer        T     (channels, loads, omegas)
    load_density    L     (loads, loads, omegas)
    cross           T L   (channels, loads, omegas)
    noise                 (channels, omegas), of which `errors` is all but the white part
    """

    def __init__(self, model: Model, values: Values, omega: Array) -> None:
        self.model, self.values, self.omega = model, values, omega
        self.basis = model.basis(values)
        self.kernels = model.kernels.at(omega, values)
        self.chains = {chain: chain.response(omega, values) for chain in model.chains}
        self.passed = np.array([self.chains[channel.chain][0] for channel in model.channels])

        self.of_sources, errors = np.split(self.kernels.densities, [len(model.loads.sources)])
        self.patterns = np.array([feed.pattern(values) for feed in model.loads.feeds]).T
        self.of_feeds = model.loads.sharing @ self.of_sources
        self.load_density = (self.patterns[:, None] * self.patterns) @ self.of_feeds

        self.low_passes = {chain: chain.filter("low_pass", omega, values) for chain in model.chains}
        self.low_passed = np.abs([self.low_passes[each.chain][0] for each in model.channels]) ** 2
        self.errors = errors.reshape(len(self.passed), -1, len(omega)).sum(axis=1) * self.low_passed
        self.white = np.array([[values[channel.key("noise")] ** 2] for channel in model.channels])
        self.noise = self.errors + self.white

        natural, damping = model.modes(self.basis, values)
        self.ratio = omega / natural[:, None]
        self.friction = 2j * damping[:, None] * self.ratio
        self.amplification = 1 / (1 - self.ratio**2 + self.friction)
        weights, self.turning = model.weights(values)
        self.sensor_rows = model.sensor_rows(self.basis, weights)
        self.transfer = self.to_sensors(*self.sensor_rows)
        self.cross = product(self.transfer, self.load_density)

    @cached_property
    def signal(self) -> ComplexArray:
        """T L T^H."""
        return gram(self.cross, self.transfer)

    @cached_property
    def density(self) -> ComplexArray:
        """S, as (omegas, channels, channels)."""
        return np.moveaxis(self.signal + self.noise * np.eye(len(self.noise))[:, :, None], 2, 0)

    def by_source(self, transfer: ComplexArray) -> ComplexArray:
        """A transfer from the loads as the responses to each source, (rows, sources, omegas)."""
        patterns = self.patterns @ self.model.loads.sharing
        return mix(patterns.T, transfer) * np.sqrt(self.of_sources)

    def to_sensors(
        self, on_displacement: Array, on_acceleration: Array, on_loads: Array
    ) -> ComplexArray:
        """T for these D, A and R."""
        motions = np.vstack([self.amplification, -(self.omega**2) * self.amplification])
        transfer = self._from_loads(motions, [on_displacement, on_acceleration], on_loads)
        transfer *= self.passed[:, None]
        return transfer

    def to_rows(self, rows: Array) -> ComplexArray:
        """Like `transfer`, for rows over the basis's coordinates."""
        modal = self.basis.is_modal
        return self._from_loads(self.amplification, [rows[:, modal]], rows[:, ~modal])

    def _from_loads(
        self, motions: ComplexArray, on_motions: list[Array], direct: Array
    ) -> ComplexArray:
        static = self.basis.static.T
        weights = np.dstack([*(rows[:, None] * static for rows in on_motions), direct])
        terms = np.vstack([motions, np.ones(len(self.omega))])
        return mix(weights.reshape(-1, len(terms)), terms).reshape(*direct.shape, -1)
