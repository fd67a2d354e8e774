"""A batch's combined DELs, by gauge and by elevation."""

from webapp.batches.models import Batch
from webapp.batches.totals import Totals
from webapp.runs.basis import Basis
from webapp.runs.levels import DepthDel
from webapp.runs.table import DelRow, top_down, validation_scores


def combined_rows(batch: Batch, totals: Totals, basis: Basis) -> list[DelRow]:
    rows, exponent = [], basis.exponent
    for gauge in top_down(batch.model_version.spec.gauges) if totals.gauges else ():
        total = totals.gauges[gauge.name]
        measured = total.measured.get(exponent)
        rows.append(
            DelRow(
                gauge,
                total.role,
                *basis.state(total.estimated, total.interval, totals.duration),
                measured and basis.convert(measured, totals.duration),
                **validation_scores(total.role, total.compared.get(exponent), measured, total),
            )
        )
    return rows


def combined_profile(totals: Totals, basis: Basis) -> list[DepthDel]:
    """Each record counts at its own worst heading, so no one heading has more."""
    return [level.stated(basis, totals.duration) for level in totals.levels]
