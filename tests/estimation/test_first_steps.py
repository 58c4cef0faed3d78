"""The cheap first steps of a study, and the Weibull's own solution, against the general search in double precision."""

import numpy as np
import pytest
from scipy.special import betainc, betaincc, expit
from scipy.stats import jf_skew_t

import censorcore as cc
from censorcore.censoring import streams
from censorcore.estimation.methods.likelihood import ML
from censorcore.estimation.solver import exact, pilot
from censorcore.families import numerics
from censorcore.families.special import log_beta_cdf, quick_log_beta_cdf
from censorcore.optimize import newton

SCHEME = cc.Progressive("3,0*6,1,2")


def assert_alike(quick, plain, method, rtol=2e-6, atol=0.0):
    assert (quick.failed, quick.boundary) == (plain.failed, plain.boundary)
    np.testing.assert_allclose(quick.estimates[method], plain.estimates[method], rtol=rtol, atol=atol)


@pytest.mark.parametrize("truth", [cc.Weibull(1.5, 2), cc.Weibull(0.2, 1e-80), cc.Weibull(300, 1e60)], ids=repr)
@pytest.mark.parametrize("design", ["progressive", "two failures", "timed", "long"])
def test_the_weibulls_own_solution_is_the_general_solvers(truth, design, monkeypatch):
    design = {
        "progressive": SCHEME,
        "two failures": cc.TypeII(5000, 2),
        "timed": cc.TypeI(8, float(truth.ppf(0.4))),  # some samples have no failure
        "long": cc.Complete(80),
    }[design]
    quick = cc.simulate(truth, design, ["ml"], 200, intervals=["wald"])
    with np.errstate(all="ignore"):
        own = cc.Weibull.closed_form_ml(streams.draw_block(truth, design, 200, 0, 0)[0])
    assert np.isfinite(own["shape"]).mean() > 0.5
    monkeypatch.setattr(cc.Weibull, "closed_form_ml", lambda *_: None)
    plain = cc.simulate(truth, design, ["ml"], 200, intervals=["wald"])
    assert_alike(quick, plain, "ml", rtol=1e-4 if design.rows == 2 else 1e-5)
    np.testing.assert_allclose(quick.covariances("ml"), plain.covariances("ml"), rtol=1e-3)


@pytest.mark.parametrize("method", ["ml", "mps", "ls"])
@pytest.mark.parametrize(
    "truth",
    [cc.Muth(0.1, 2), cc.KiesRayleigh(2, 1e-44), cc.KiesRayleigh(2, 1e90), cc.Lognormal(9, 1e-5), cc.Lognormal(0, 30)],
    ids=repr,
)
def test_single_precision_leaves_no_trace_even_where_it_overflows(truth, method, monkeypatch):
    quick = cc.simulate(truth, SCHEME, [method], 200)
    monkeypatch.setattr(newton, "_approach", lambda *_: None)
    atol = 1e-5 if isinstance(truth, cc.Muth | cc.Lognormal) else 0  # these have estimates near zero
    assert_alike(quick, cc.simulate(truth, SCHEME, [method], 200), method, rtol=1e-5, atol=atol)


@pytest.mark.parametrize("truth", [cc.Muth(0.5, 2), cc.KiesRayleigh(2, 2), cc.ramp_stress("kmilbe")(1, 1)], ids=repr)
def test_nothing_raises_single_precision_to_double(truth):
    design = cc.RampTest([1, 8], SCHEME) if truth.grouped else SCHEME
    batch = streams.draw_block(truth, design, 5, 0, 0)[0]
    x = batch.times.astype(np.float32)
    members = truth.unchecked({name: exact.like(x, np.full(5, value)) for name, value in truth.params.items()})
    for entries in members.derivatives_in(batch, tuple(truth.params), x, "logpdf", "logsf"):
        assert {entry.dtype for entry in entries} == {x.dtype}


def test_the_beta_function_in_single_precision_is_scipys_to_five_digits():
    logit = np.linspace(-30, 30, 997, dtype=np.float32)
    expected = np.log(betainc(6, 2.5, expit(logit.astype(float))))
    np.testing.assert_allclose(log_beta_cdf(6, 2.5, logit), expected, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize(("a", "b"), [(0.1, 0.1), (6, 2.5), (30, 30), (1, 59), (500, 800)])
def test_the_quick_beta_function_is_scipys_to_ten_digits(a, b):
    logit = np.linspace(-25, 25, 997)[:, None] * 4 / (4 + a)
    expected = np.log(np.where(logit < 0, betainc(a, b, expit(logit)), betaincc(b, a, expit(-logit))))
    with np.errstate(divide="ignore"):
        np.testing.assert_allclose(quick_log_beta_cdf(a, b, logit), expected, rtol=0, atol=1e-10)


def test_an_objective_far_from_the_likelihood_is_not_misled_by_its_start(monkeypatch):
    in_days = cc.Method("own", lambda dist, batch: dist.logpdf(batch.times * 365).sum(axis=0))
    plan = cc.Lognormal(1, 0.5), cc.Complete(60), [in_days], 50
    quick = cc.simulate(*plan)
    monkeypatch.setattr(pilot, "helps_a_study", lambda *_: False)
    assert_alike(quick, cc.simulate(*plan), "own")


@pytest.mark.parametrize("truth", [cc.KiesRayleigh(2, 2), cc.ExponentiatedExponential(2, 1)], ids=repr)
@pytest.mark.parametrize("design", [cc.Progressive("2*20"), cc.Complete(12)], ids=repr)
def test_the_counts_that_ml_plots_save_work_and_change_no_estimate(truth, design, monkeypatch):
    groups, evaluated, derivatives = streams.draw_block(truth, design, 300, 0, 0), [], type(ML).derivatives
    monkeypatch.setattr(type(ML), "derivatives", lambda *given: evaluated.append(given[-1].size) or derivatives(*given))
    quick = ML.estimate(type(truth), groups, {})
    quick_work = sum(evaluated)
    monkeypatch.setattr(type(ML), "to_plot", lambda _, batch: batch)
    plain = ML.estimate(type(truth), groups, {})
    assert quick_work < sum(evaluated) - quick_work
    np.testing.assert_allclose(quick.values, plain.values, rtol=1e-5)


@pytest.mark.parametrize("vectorised", [True, False])
def test_either_expm1_and_log1p_in_single_precision_has_six_digits(vectorised, monkeypatch):
    monkeypatch.setattr(numerics, "_VECTORISED_EXPM1", vectorised)
    u = np.outer([-1, 1], np.geomspace(1e-20, 80, 500)).astype(np.float32)
    np.testing.assert_allclose(numerics.expm1(u), np.expm1(u.astype(float)), rtol=1e-6)
    u = u[u > -1]
    np.testing.assert_allclose(numerics.log1p(u), np.log1p(u.astype(float)), rtol=1e-6)


@pytest.mark.parametrize(("a", "b"), [(3.0, 3.0), (0.6, 9.0), (400.0, 2.0)])
def test_the_skew_ts_quick_formulas_are_scipys(a, b):
    x, theirs = cc.SkewT(a, b, 1, 2).ppf(np.linspace(0.001, 0.999, 30))[:, None], jf_skew_t(a, b, 1, 2)
    found = cc.SkewT(a, b, 1, 2)._derivatives(x, ("logpdf", "logsf", "logcdf"), ("mu", "sigma"))
    for (value, in_mu, *_), function in zip(found, (theirs.logpdf, theirs.logsf, theirs.logcdf), strict=True):
        step = 1e-5 * (1 + np.abs(x))
        np.testing.assert_allclose(value, function(x), rtol=1e-7)
        np.testing.assert_allclose(in_mu, (function(x - step) - function(x + step)) / (2 * step), rtol=1e-4)
