"""The DEL table, by gauge and by elevation, at a chosen exponent and reference."""

from dataclasses import dataclass
from typing import Any

from estimation.analysis.summary import Interval, ProfilePoint
from estimation.turbine.spec import Sensor
from webapp.runs.basis import Basis
from webapp.runs.models import Run


@dataclass(frozen=True)
class DelRow:
    """DELs in MPa. Only a validation gauge has an error and scores: an input cannot test itself."""

    gauge: Sensor
    role: str
    estimated: float
    interval: Interval | None
    measured: float | None
    error: float | None = None
    cc: float | None = None
    mre: float | None = None
    nrmse: float | None = None


def validation_scores(role: str, estimated: Any, measured: Any, scores: Any) -> dict[str, Any]:
    if role != "validation":
        return {}
    error = estimated / measured - 1 if measured else None
    return {"error": error, "cc": scores.cc, "mre": scores.mre, "nrmse": scores.nrmse}


def top_down(gauges: tuple[Sensor, ...]) -> list[Sensor]:
    return sorted(gauges, key=lambda gauge: -gauge.elevation)


def del_rows(run: Run, basis: Basis) -> list[DelRow]:
    results = {result.name: result for result in run.gauges.all()}
    duration, rows = run.summary.duration, []
    for gauge in top_down(run.model_version.spec.gauges):
        result = results[gauge.name]
        estimated = getattr(result, f"del_{basis.exponent}")
        measured = getattr(result, f"measured_{basis.exponent}")
        rows.append(
            DelRow(
                gauge,
                result.role,
                basis.convert(estimated, duration),
                basis.interval(run.summary.gauges[gauge.name].del_mpa_interval, duration),
                measured and basis.convert(measured, duration),
                **validation_scores(result.role, estimated, measured, result),
            )
        )
    return rows


def profile_points(run: Run, basis: Basis) -> list[ProfilePoint]:
    """Each at the heading that is worst for m = 4."""
    duration, dels = run.summary.duration, run.details.profile_dels[basis.exponent]
    return [
        ProfilePoint(
            elevation=point.elevation,
            heading=point.heading,
            del_mpa=basis.convert(value, duration),
            del_mpa_interval=basis.interval(point.del_mpa_interval, duration),
        )
        for point, value in zip(run.summary.profile, dels, strict=True)
    ]


def error_range(rows: list[DelRow]) -> dict[str, float] | None:
    errors = [row.error for row in rows if row.error is not None]
    return {"count": len(errors), "least": min(errors), "most": max(errors)} if errors else None


def opening_gauge(rows: list[DelRow], asked: str | None, mudline: float) -> Sensor | None:
    """The one asked for, else the one that tells most: validating, buried and highly stressed."""

    def interest(row: DelRow) -> tuple[bool, bool, bool, float]:
        gauge = row.gauge
        return (
            gauge.name == asked,
            row.role == "validation",
            gauge.elevation < mudline,
            row.estimated,
        )

    return max(rows, key=interest).gauge if rows else None


def export_table(rows: list[DelRow], basis: Basis, band: str) -> tuple[list[str], list[list[Any]]]:
    header = [
        *("gauge", "station", "elevation [m]", "heading [deg]", "role", "DEL [MPa]"),
        *("90 % low [MPa]", "90 % high [MPa]", "measured DEL [MPa]", "DEL error [ratio]"),
        *("CC", "MRE [ratio]", "NRMSE [ratio]", "m", "reference", "band"),
    ]
    return header, [
        [
            *(row.gauge.name, row.gauge.station, row.gauge.elevation, row.gauge.heading, row.role),
            *(row.estimated, *(row.interval or (None, None)), row.measured, row.error),
            *(row.cc, row.mre, row.nrmse, basis.exponent, basis.reference_label, band),
        ]
        for row in rows
    ]
