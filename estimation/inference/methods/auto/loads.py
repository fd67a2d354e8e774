"""The latent forces: what drives a turbine, and where it acts. `priors` says what is typical.

Physical loads take the place of the modal forces of Zou, Lourens and Cicirello (2023), so that
their patterns, and not only their spectra, are known. Waves act as the inertia term of Morison's
equation (Morison and others 1950): a force of Cm rho g pi D^2 / 4 per metre of amplitude.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.base.units import GRAVITY
from estimation.design.beam import PLANES, Plane
from estimation.inference.methods.auto.filters import Kernel, Lag, Peak
from estimation.inference.methods.auto.parameters import Hyperparameter
from estimation.inference.methods.auto.priors import hyperparameter
from estimation.inference.methods.auto.sources import Source, cosine_from, itself, remainder
from estimation.inference.methods.planes import PLANE_NAMES
from estimation.inference.methods.reduction import Reduction, load_index, water_depth

SEA_WATER = 1025.0
"""kg/m3."""
INERTIA_COEFFICIENT = 2.0
"""Cm of a slender cylinder in potential flow."""
WIDENING = 50.0
"""The harmonics' priors grow by this times the rotor speed's wander. Assumed."""


@dataclass(frozen=True)
class Rotation:
    """A turning rotor's mean rate in Hz, and its standard deviation over that mean."""

    rate: float
    wander: float
    blades: int

    @property
    def multiples(self) -> list[int]:
        return sorted({1, self.blades, 2 * self.blades, 3 * self.blades})


class LoadModel:
    def __init__(self, reduction: Reduction, rotation: Rotation | None) -> None:
        self.sources: list[Source] = []
        self.parameters: list[Hyperparameter] = []
        self.rotation = rotation
        self._reduction = reduction
        self._structure = reduction.beam.structure
        self._height = self._structure.top - self._structure.mudline
        for plane in PLANES:
            self._add_wind(plane)
        self._add_blades()
        if rotation:
            self._add_harmonics(rotation)
        if water_depth(self._structure):
            self._add_waves()
        ways = [tuple(source.feeds.items()) for source in self.sources]
        self.feeds = list(dict(zip(ways, self.sources, strict=True)).values())
        """One source for each pattern of loads. Many share one, such as the hub's force."""
        self.sharing = np.array(
            [[own == way for own in ways] for way in dict.fromkeys(ways)], float
        )
        """(feeds, sources)."""

    def _declare(self, prior: str, name: str, unit: str, meaning: str, **given: Any) -> str:
        self.parameters.append(hyperparameter(prior, name, unit, meaning, **given))
        return name

    def _act(self, size: str, filters: tuple[Lag | Peak, ...], plane: Plane, load: str) -> None:
        self.sources.append(Source(Kernel(size, filters), {load_index(plane, load): ()}))

    def _add_wind(self, plane: Plane) -> None:
        """Gusts push the hub and tilt it in step; buffeting and a free moment are independent."""
        declare, words, height = self._declare, PLANE_NAMES[plane], self._height
        flexibility = float(self._reduction.loads[:, 0] @ self._reduction.loads[:, 0])

        def lags(size: str, of: str) -> tuple[Lag, Lag]:
            time = declare("gust_time", f"{size}_time", "s", f"Correlation time {of}")
            meaning = f"Rotor's averaging time {of}"
            return Lag(time), Lag(declare("gust_averaging", f"{size}_averaging", "s", meaning))

        of = f"of the {words} gusts"
        gust = declare("gust", f"{plane}_gust", "N", f"Hub force {of}", scale=height / flexibility)
        kernel = Kernel(gust, lags(gust, of))
        lever = declare("gust_lever", f"{gust}_lever", "m", f"Moment per force {of}", widen=height)
        feeds = {load_index(plane, "force"): (), load_index(plane, "moment"): ((itself, lever),)}
        self.sources.append(Source(kernel, feeds))

        of, size = f"of the free {words} moment", f"{plane}_moment"
        declare("moment", size, "N m", f"Size {of}", scale=height, relative_to=gust)
        self._act(size, lags(size, of), plane, "moment")

        of, size, moment = f"of the {words} buffeting", f"{plane}_buffet", f"{plane}_buffet_moment"
        declare("buffet", size, "N", f"Hub force {of}", relative_to=gust)
        time = declare("buffet_time", f"{size}_time", "s", f"Correlation time {of}")
        declare("moment", moment, "N m", f"Hub moment {of}", scale=height, relative_to=size)
        self._act(size, (Lag(time),), plane, "force")
        self._act(moment, (Lag(time),), plane, "moment")

    def _add_blades(self) -> None:
        """Small eddies and vibrating blades fill the spectrum above the first mode."""
        first_mode = self._reduction.modes(0, self._reduction.inertias[0], 1)[0][0] / (2 * np.pi)
        of, centre, width = "of the blades' broad-band loads", "blade_frequency", "blade_width"
        self._declare(centre, centre, "Hz", f"Centre {of}", scale=first_mode)
        self._declare(width, width, "", f"Relative half-width {of}")
        self._add_at_hub("blade", "from the blades", Peak(centre, width), with_moment=True)

    def _add_harmonics(self, rotation: Rotation) -> None:
        rate, width, wander = "rotor_speed", "harmonic_width", WIDENING * rotation.wander
        meaning = "Rotor speed of the harmonics over the recorded mean"
        self._declare(rate, rate, "", meaning, widen=1 + wander)
        meaning = "Relative half-width of the rotor harmonics"
        self._declare(width, width, "", meaning, scale=1 + wander)
        for multiple in rotation.multiples:
            peak = Peak(rate, width, multiple * rotation.rate)
            tilts = multiple in (rotation.blades, 2 * rotation.blades)
            self._add_at_hub(f"{multiple}p", f"at {multiple}P", peak, with_moment=tilts)

    def _add_at_hub(self, name: str, where: str, peak: Peak, *, with_moment: bool) -> None:
        # One oscillator's tails would reach into the waves' band and stand in for them.
        for plane in PLANES:
            hub, force = f"{PLANE_NAMES[plane].capitalize()} hub", f"{plane}_{name}"
            meaning = f"{hub} force {where}"
            self._declare("rotor_force", force, "N", meaning, relative_to=f"{plane}_gust")
            self._act(force, (peak, peak), plane, "force")
            if with_moment:
                moment, meaning = f"{force}_moment", f"{hub} moment {where}"
                given = {"scale": self._height, "relative_to": force}
                self._declare("rotor_moment", moment, "N m", meaning, **given)
                self._act(moment, (peak, peak), plane, "moment")

    def _add_waves(self) -> None:
        def declare(name: str, unit: str, meaning: str, **given: Any) -> str:
            return self._declare(name, name, unit, meaning, **given)

        diameter = self._structure.section_at(0).tube_at(0)[0]
        per_amplitude = INERTIA_COEFFICIENT * SEA_WATER * GRAVITY * np.pi * diameter**2 / 4
        # The surface's standard deviation is a quarter of the significant wave height.
        along = declare("wave", "N", "Force along the waves", scale=per_amplitude / 4)
        across = declare("wave_across", "N", "Force across the waves", relative_to=along)
        meaning = "Direction of the waves, from fore-aft towards side-side"
        direction = declare("wave_direction", "degrees", meaning)
        peak = declare("wave_peak", "Hz", "Peak frequency of the wave force")
        width = declare("wave_width", "", "Relative half-width of the wave peak")
        body = declare("wave_body", "Hz", "Centre of the rest of the wave force", relative_to=peak)
        spread = declare("wave_body_width", "", "Relative half-width of that rest")
        meaning = "Share of the wave force that is spread as by short waves"
        short = declare("wave_shortness", "", meaning)
        filters = (Peak(peak, width), Peak(body, spread), Peak(body, spread))
        for size, origins in ((along, (0, 90)), (across, (-90, 0))):
            feeds = {
                load_index(plane, load): ((cosine_from(origin), direction), (share, short))
                for plane, origin in zip(PLANES, origins, strict=True)
                for load, share in (("long_wave", remainder), ("short_wave", itself))
            }
            self.sources.append(Source(Kernel(size, filters), feeds))
