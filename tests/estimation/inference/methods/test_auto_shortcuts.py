"""What `auto` leaves out to save time must not show in its results."""

from functools import cache

import numpy as np
import pytest

from estimation import api
from estimation.inference.methods.auto import estimator, posterior
from estimation.inference.methods.auto.pruning import audible, needed
from estimation.inference.results.estimate import Point

TURBINE = api.example_turbine("3mw")
ACCELEROMETERS = ("A1", "A2", "A3")


@cache
def record(**scenario):
    return api.simulate(TURBINE, api.Scenario(duration=300, **scenario)).record


def analysed(record, stations=ACCELEROMETERS, **settings):
    """The analysis, and the posterior behind it."""
    found, make = [], posterior.Posterior.__init__
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            posterior.Posterior, "__init__", lambda self, *a: found.append(self) or make(self, *a)
        )
        return api.analyse(TURBINE, record, api.Settings(stations=stations, **settings)), found[0]


@pytest.mark.parametrize(
    ("scenario", "stations", "band"),
    [
        ({}, ACCELEROMETERS, (0.12, 10)),
        ({}, ACCELEROMETERS, None),
        ({"sample_rate": 128}, ("A3", "S8"), (0.12, 10)),
        ({"sample_rate": 25}, ("A3", "S8"), None),
        ({"shutdown": 150}, ACCELEROMETERS, (0.12, 10)),
        ({"state": "idling"}, ("A3",), (0.12, 1)),
    ],
)
def test_fewer_states_give_the_same_estimate(scenario, stations, band, monkeypatch):
    quick, _ = analysed(record(**scenario), stations, band=band)
    monkeypatch.setattr(estimator, "needed", lambda fit, *_: audible(fit.spectrum))

    whole, _ = analysed(record(**scenario), stations, band=band)

    for name in ("S3_A", "S6_A", "S6_B"):
        found, expected = quick.gauges[name], whole.gauges[name]
        assert ((found.estimate - expected.estimate) / expected.sd).std() < 0.2
        np.testing.assert_allclose(found.sd, expected.sd, atol=0.05 * expected.sd.max())
        dels = (each.summary.gauges[name].del_mpa for each in (quick, whole))
        assert next(dels) == pytest.approx(next(dels), rel=0.002)


def test_pruning_drops_many_peaks_and_keeps_to_its_limit_on_innovations():
    fit = analysed(record())[1].fit
    spectrum, data = fit.spectrum, fit.data
    heard, kept = audible(spectrum), needed(fit, np.zeros(1), 50, (0.12, 10))

    def innovations(left_out):
        densities = spectrum.kernels.densities * ~left_out[:, None]
        of_sources, errors = np.split(densities, [len(spectrum.of_sources)])
        columns = spectrum.by_source(spectrum.transfer) * np.sqrt(of_sources / spectrum.of_sources)
        noise = errors.reshape(len(columns), 4, -1).sum(axis=1) + spectrum.white
        density = np.einsum("isb,jsb->bij", columns, columns.conj()) + noise.T[:, None] * np.eye(
            len(noise)
        )
        return np.einsum("bcc->b", np.linalg.solve(density, data.density)).real @ data.width

    assert (heard & ~kept).sum() >= 8
    assert 1 < innovations(heard & ~kept) / innovations(kept & ~heard) <= 1.25


@pytest.mark.parametrize(("signals", "sample_rate"), [([0, np.nan], 50), ([0, 0], 10)])
def test_a_gap_or_a_folded_mode_keeps_every_process_that_is_heard(signals, sample_rate):
    fit = analysed(record())[1].fit
    assert (needed(fit, np.array(signals), sample_rate, None) == audible(fit.spectrum)).all()


def test_the_closed_form_of_a_small_error_agrees_with_draws(monkeypatch):
    analysis, found = analysed(record(), ("A3", "S8"))
    estimate = analysis.field._estimate
    rows = estimate.shapes.strain_rows([Point(TURBINE.structure.mudline, h) for h in (45, 90)])
    monkeypatch.setattr(posterior, "DRAW_PAIRS", 200)
    monkeypatch.setattr(posterior, "SMALL_ERROR", 1)

    mean, variance = found.del_errors(rows, estimate.coordinates)

    drawn = found.log_del_ratios(rows, estimate.coordinates)
    np.testing.assert_allclose(mean, drawn.mean(axis=1), rtol=0.4)
    np.testing.assert_allclose(np.sqrt(variance), drawn.std(axis=1), rtol=0.4)


def test_bands_are_worked_out_once_and_only_when_asked_for(monkeypatch):
    calls, sd = [], posterior.Posterior.sd
    monkeypatch.setattr(posterior.Posterior, "sd", lambda *a: calls.append(a) or sd(*a))

    analysis, _ = analysed(record())

    assert not calls
    assert all(series.sd.all() for series in analysis.gauges.values())
    assert len(calls) == 1
