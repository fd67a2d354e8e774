"""Load and drift kernels as white noise through filters in series.

Each kernel gives its spectrum with slopes for the fit, and the same process in state space for
the smoother. Filters name their hyperparameters.

    density(w) = size^2 / bandwidth of the first filter * product of |H_k(i w)|^2

It is one-sided and per Hz, at w in rad/s.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.base.types import Array
from estimation.inference.gplfm.statespace import Process

Values = Mapping[str, float]
Setting = str | float
"""The name of a hyperparameter, or a fixed number."""


def look_up(setting: Setting, values: Values) -> float:
    return values[setting] if isinstance(setting, str) else setting


@dataclass(frozen=True)
class Lag:
    """1 / (1 + time s). Alone, it makes a Matern 1/2 process."""

    time: Setting

    def bandwidth(self, values: Values) -> float:
        """The integral of |H|^2 over frequency, in Hz."""
        return 1 / (4 * look_up(self.time, values))

    def system(self, values: Values) -> tuple[Array, Array]:
        rate = 1 / look_up(self.time, values)
        return np.array([[-rate]]), np.array([rate])


@dataclass(frozen=True)
class Peak:
    """2 width w0 s / (s^2 + 2 width w0 s + w0^2), with w0 = 2 pi multiple frequency.

    It is a band-pass oscillator of unit gain at w0, and `width` is its damping ratio.
    """

    frequency: Setting
    width: Setting
    multiple: float = 1.0

    def centre(self, values: Values) -> float:
        """w0, in rad/s."""
        return 2 * np.pi * self.multiple * look_up(self.frequency, values)

    def bandwidth(self, values: Values) -> float:
        return look_up(self.width, values) * self.centre(values) / 2

    def system(self, values: Values) -> tuple[Array, Array]:
        omega = self.centre(values)
        decay = 2 * look_up(self.width, values) * omega
        return np.array([[-decay, -omega], [omega, 0]]), np.array([decay, 0])


@dataclass(frozen=True)
class Kernel:
    """`size` is the standard deviation that the first filter alone would let through."""

    size: str
    filters: tuple[Lag | Peak, ...]

    def density(self, omega: Array, values: Values) -> Array:
        return Kernels([self]).at(omega, values).densities[0]

    def process(self, values: Values) -> Process:
        systems = [stage.system(values) for stage in reversed(self.filters)]
        drift, start = np.zeros((sum(len(inlet) for _, inlet in systems),) * 2), 0
        for matrix, inlet in systems:
            own, start = slice(start, start + len(inlet)), start + len(inlet)
            drift[own, own] = matrix
            if start < len(drift):
                drift[own, start] = inlet
        inlet = np.append(np.zeros(own.start), inlet)
        level = values[self.size] ** 2 / self.filters[0].bandwidth(values)
        return Process(drift, level / 2 * np.outer(inlet, inlet))


class Kernels:
    """Many kernels, whose shared filters are worked out once.

    Slope number t is that of kernel `of_terms[t]`, by the logarithm of `names[t]`.
    """

    def __init__(self, kernels: Sequence[Kernel]) -> None:
        self.kernels = kernels
        filters = dict.fromkeys(stage for kernel in kernels for stage in kernel.filters)
        self.lags = [stage for stage in filters if isinstance(stage, Lag)]
        self.peaks = [stage for stage in filters if isinstance(stage, Peak)]
        place = {stage: row for row, stage in enumerate([*self.lags, *self.peaks])}
        # Shorter series are filled up with -1, a filter that passes all.
        self.stages = np.full((max(len(kernel.filters) for kernel in kernels), len(kernels)), -1)
        for index, kernel in enumerate(kernels):
            self.stages[: len(kernel.filters), index] = [place[stage] for stage in kernel.filters]

    def at(self, omega: Array, values: Values) -> "Densities":
        return Densities(self, omega, values)

    @cached_property
    def of_terms(self) -> list[int]:
        return [kernel for kernel, _ in self._terms]

    @cached_property
    def names(self) -> list[str]:
        return [name for _, name in self._terms]

    @cached_property
    def weights(self) -> Array:
        return np.array(list(self._terms.values()))

    @cached_property
    def _terms(self) -> dict[tuple[int, str], Array]:
        """Each slope of a log density, as weights on the rows of `Densities.slopes`."""
        settings = [lag.time for lag in self.lags]
        settings += [peak.width for peak in self.peaks] + [peak.frequency for peak in self.peaks]
        terms: dict[tuple[int, str], Array] = defaultdict(lambda: np.zeros(len(settings) + 1))
        for index, (kernel, stages) in enumerate(zip(self.kernels, self.stages.T, strict=True)):
            terms[index, kernel.size][-1] = 2
            for order, stage in enumerate(stages[: len(kernel.filters)].tolist()):
                is_lag = stage < len(self.lags)
                for row in [stage] if is_lag else [stage, stage + len(self.peaks)]:
                    if isinstance(name := settings[row], str):
                        terms[index, name][row] += 1
                        if order == 0:  # The level is divided by this filter's bandwidth.
                            terms[index, name][-1] += 1 if is_lag else -1
        return dict(terms)


class Densities:
    """`densities` is (kernels, omegas). A filter has |H|^2 = 1 / (1 + detuning^2)."""

    def __init__(self, kernels: Kernels, omega: Array, values: Values) -> None:
        self._kernels = kernels
        times = np.array([look_up(lag.time, values) for lag in kernels.lags])
        self._widths = np.array([look_up(peak.width, values) for peak in kernels.peaks])[:, None]
        self._ratio = omega / np.array([peak.centre(values) for peak in kernels.peaks])[:, None]
        self._detuning = (self._ratio - 1 / self._ratio) / (2 * self._widths)
        detunings = np.vstack([times[:, None] * omega, self._detuning, np.zeros_like(omega)])
        self._powers = 1 / (1 + detunings**2)
        bandwidths = np.array([stage.bandwidth(values) for stage in kernels.lags + kernels.peaks])
        sizes = np.array([values[kernel.size] for kernel in kernels.kernels])
        self.densities = (sizes**2 / bandwidths[kernels.stages[0]])[:, None]
        for stages in kernels.stages:
            self.densities = self.densities * self._powers[stages]

    def slopes(self) -> Array:
        """(terms, omegas), from those of log |H|^2 by each time, width and frequency, and a 1."""
        of_lags, of_peaks, one = np.split(self._powers, [len(self._kernels.lags), -1])
        by_frequency = of_peaks * self._detuning * (self._ratio + 1 / self._ratio) / self._widths
        rows = np.vstack([2 * of_lags - 2, 2 - 2 * of_peaks, by_frequency, one])
        return self._kernels.weights @ rows * self.densities[self._kernels.of_terms]
