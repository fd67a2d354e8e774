"""The estimated bending stress at any elevation and heading."""

from dataclasses import dataclass

from estimation.types import Array


@dataclass(frozen=True)
class StressField:
    """`level_known` says that stresses include their mean, on one datum from record to record."""

    sample_rate: float
    level_known: bool

    def components(self, elevation: float) -> Array:
        """Stress in MPa on the north and the east face, (2, samples).

        At heading h the stress is cos(h) * north + sin(h) * east.
        """
        raise NotImplementedError

    def stress(self, elevation: float, heading: float) -> Array:
        """Stress in MPa, (samples,)."""
        raise NotImplementedError

    def stress_sd(self, elevation: float, heading: float) -> Array:
        raise NotImplementedError

    def del_uncertainty(self, elevation: float) -> tuple[float, float] | None:
        """Standard deviations of log DEL at the worst heading: from the estimator, from soil.

        None for methods that give no interval.
        """
        raise NotImplementedError
