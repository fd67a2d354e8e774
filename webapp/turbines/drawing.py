"""The structure in its soil and water, and its mode shapes."""

from itertools import groupby

import numpy as np

from estimation.turbine.beam import PLANES
from estimation.turbine.modes import compute_modes
from estimation.turbine.spec import Turbine
from webapp.charts import colours
from webapp.charts.figure import Figure, Trace, axis, figure, line, points, sea_and_soil

HEIGHT = 620
SENSOR_STYLES = {
    "acceleration": ("Accelerometers", "square", 1),
    "strain": ("Gauges", "circle", -1),
}


def structure_figure(turbine: Turbine) -> Figure:
    structure = turbine.structure
    elevations = [end for section in structure.sections for end in (section.bottom, section.top)]
    radii = np.array([section.diameter for section in structure.sections]).ravel() / 2
    outline = np.r_[radii, -radii[::-1], radii[0]], [*elevations, *elevations[::-1], elevations[0]]
    steel: Trace = {
        "fill": "toself",
        "fillcolor": "#E4E8EC",
        "hoverinfo": "skip",
        "showlegend": False,
    }
    masses = points(
        [0] * len(structure.masses),
        [mass.elevation + mass.height for mass in structure.masses],
        "Masses",
        colours.MODEL,
        "diamond",
        text=[f"{mass.name or 'Mass'}: {mass.mass / 1000:,.1f} t" for mass in structure.masses],
        hoverinfo="text",
    )
    traces = [line(*outline, "Steel", colours.MODEL, **steel), masses, *_stations(turbine)]
    reach = 4 * radii.max()
    across = axis("Width (m), not to the height's scale", range=[-reach, reach], zeroline=False)
    levels = [("Mudline", structure.mudline, "top"), ("Water", 0, "bottom")]
    notes = [
        {"text": text, "xref": "paper", "x": 1, "y": y, "yanchor": side, "showarrow": False}
        for text, y, side in levels[: 2 if structure.mudline < 0 else 1]
    ]
    return _upright(turbine, traces, across | {"showgrid": False}, annotations=notes)


def mode_shapes_figure(turbine: Turbine) -> Figure:
    structure = turbine.structure
    elevations = np.linspace(structure.tip, structure.top, 120)
    traces = []
    for plane in PLANES:
        modes = compute_modes(structure, plane)
        shapes = (modes.beam.sway(elevations) @ modes.shapes).T
        for number, (shape, dash) in enumerate(
            zip(shapes, ("solid", "12px,6px", "3px,4px"), strict=False)
        ):
            scaled = (shape / np.abs(shape).max()).round(4)
            name = f"{plane.upper()}{number + 1}"
            traces.append(line(scaled, elevations.round(3), name, colours.PLANES[plane], dash))
            # The planes' shapes nearly coincide: the first is drawn wider, to show from behind.
            traces[-1]["line"]["width"] = 4 if plane == "fa" else 2
    return _upright(turbine, traces, axis("Sway (share of the largest)", range=[-1.1, 1.1]))


def _stations(turbine: Turbine) -> list[Trace]:
    """Accelerometers on the right wall and gauges on the left, one marker for each level."""
    traces = []
    for kind, (name, symbol, side) in SENSOR_STYLES.items():
        sensors = sorted((s for s in turbine.sensors if s.kind == kind), key=lambda s: s.elevation)
        levels = {z: list(level) for z, level in groupby(sensors, lambda s: s.elevation)}
        walls = [side * turbine.structure.section_at(z).tube_at(z)[0] / 2 for z in levels]
        labels: Trace = {
            "mode": "markers+text",
            "text": [", ".join(dict.fromkeys(s.station for s in at)) for at in levels.values()],
            "textposition": "middle right" if side > 0 else "middle left",
            "hovertext": [", ".join(s.name for s in at) for at in levels.values()],
            "hovertemplate": "%{hovertext} at %{y} m<extra></extra>",
        }
        traces.append(points(walls, list(levels), name, colours.MEASURED, symbol, **labels))
    return traces


def _upright(turbine: Turbine, traces: list[Trace], across: dict, **layout: list) -> Figure:
    structure = turbine.structure
    margin = 0.05 * (structure.top - structure.tip)
    bottom = structure.tip - margin
    upward = axis("Elevation (m)", range=[bottom, structure.top + margin])
    shapes = sea_and_soil(structure.mudline, bottom)
    return figure(traces, across, upward, HEIGHT, shapes=shapes, **layout)
