"""The estimate at each strain gauge, and how it compares with what the gauge measured."""

import numpy as np

from estimation.base.equivalent_load import del_across_gaps, signal_dels
from estimation.base.types import Array
from estimation.design.directions import compass_heading
from estimation.design.spec import Sensor
from estimation.field_data.record import Record
from estimation.inference.inputs.band import band_pass
from estimation.inference.inputs.equalise import timely_signal
from estimation.inference.inputs.selection import Inputs, has_signal
from estimation.inference.results.estimate import DelSpread, Estimate, Point, Series, deferred_rows
from estimation.inference.results.field import StressField
from estimation.inference.results.settings import Band
from estimation.inference.results.summary import GaugeSummary, Interval


def gauge_series(
    gauges: tuple[Sensor, ...], estimate: Estimate, record: Record, band: Band, inputs: Inputs
) -> dict[str, Series]:
    """A gauge that its ring found bad counts as not measured."""
    if not gauges:
        return {}
    rows = estimate.shapes.gauge_rows(gauges)
    rows /= np.array([gauge.to_si for gauge in gauges])[:, None]
    read = [
        g
        for g in gauges
        if g.name not in inputs.dropped and has_signal(record.channels.get(g.name))
    ]
    signals = np.reshape(
        [timely_signal(g, record) / g.to_si for g in read], (-1, record.sample_count)
    )
    measured = dict(zip(read, band_pass(signals, band, record.sample_rate), strict=True))
    series, sds = {}, deferred_rows(estimate.sd, rows)
    for gauge, mean, sd in zip(gauges, rows @ estimate.coordinates, sds, strict=True):
        if gauge.frame == "nacelle" and inputs.turn is not None:
            turn = np.radians(inputs.turn)
            across = estimate.shapes.gauge_rows([gauge], 90)[0] / gauge.to_si @ estimate.coordinates
            mean = np.cos(turn) * mean + np.sin(turn) * across
        series[gauge.name] = Series(gauge.unit, mean, sd, measured.get(gauge))
    return series


def summarise_gauges(
    gauges: tuple[Sensor, ...], series: dict[str, Series], field: StressField, inputs: Inputs
) -> dict[str, GaugeSummary]:
    spreads = field.del_spreads(
        [Point(g.elevation, compass_heading(g, inputs.yaw)) for g in gauges]
    )
    summaries, used = {}, inputs.used
    for gauge, spread in zip(gauges, spreads, strict=True):
        estimate, measured = series[gauge.name].estimate, series[gauge.name].measured
        to_mpa = field.megapascals_per_unit(gauge)
        del_mpa = to_mpa * float(signal_dels(estimate[None], inputs.duration)[0])
        comparison = {}
        if measured is not None:
            comparison = agreement(estimate, measured)
            if (counted := del_across_gaps(measured, inputs.sample_rate)) is not None:
                comparison["measured_del_mpa"] = to_mpa * counted
        summaries[gauge.name] = GaugeSummary(
            station=gauge.station,
            elevation=gauge.elevation,
            heading=gauge.heading,
            unit=gauge.unit,
            role="input" if gauge.name in used else "validation" if comparison else "unmeasured",
            del_mpa=del_mpa,
            del_mpa_interval=interval(del_mpa, spread),
            **comparison,
        )
    return summaries


def interval(value: float, spread: DelSpread | None) -> Interval | None:
    return spread and (value * spread.low, value * spread.high)


def agreement(estimate: Array, measured: Array) -> dict[str, float]:
    """CC, MRE and NRMSE over the good samples. Gauges have offsets, so means are left out."""
    if (lost := np.isnan(measured)).any():
        estimate, measured = estimate[~lost], measured[~lost]
    estimate, measured = estimate - estimate.mean(), measured - measured.mean()
    error, power = estimate - measured, measured @ measured
    joint_size = np.sqrt(power * (estimate @ estimate))
    return {
        "cc": float(np.clip(estimate @ measured / joint_size, -1, 1)) if joint_size else 0.0,
        "mre": float(np.abs(error).mean() / np.ptp(measured)),
        "nrmse": float(np.sqrt(error @ error / power)),
    }
