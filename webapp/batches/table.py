"""A batch's combined DEL table."""

from webapp.batches.models import Batch
from webapp.batches.totals import Totals
from webapp.runs.basis import Basis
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
                basis.convert(total.estimated[exponent], totals.duration),
                basis.interval(total.interval, totals.duration),
                measured and basis.convert(measured, totals.duration),
                **validation_scores(total.role, total.compared.get(exponent), measured, total),
            )
        )
    return rows
