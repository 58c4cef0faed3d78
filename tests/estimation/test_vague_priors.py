"""Priors with weight below the least double, and losses whose expectation barely exists, beside direct sums."""

import numpy as np
import pytest
from scipy import special

import censorcore as cc
from censorcore.censoring.batch import Batch
from censorcore.censoring.data import groups_of
from censorcore.estimation import methods

VAGUE = 0.001
GOMPERTZ = cc.define_family(cdf="1 - exp(-a/b*(exp(b*x) - 1))")
BAYES = cc.Bayes(f"gamma({VAGUE}, {VAGUE})")


def gompertz_posterior(x):
    """Given b, a is gamma. The cells of log b begin at -40, and a first one holds all the prior's weight below."""
    u = np.arange(-40, 3, 0.002)
    b, shape = np.exp(u), VAGUE + x.size
    rate = VAGUE + np.expm1(np.outer(x, b)).sum(axis=0) / b
    weights = special.softmax(VAGUE * (u - b) + b * x.sum() - shape * np.log(rate))
    weights[0] *= 1 / VAGUE / 0.002
    return weights / weights.sum(), b, shape, rate


@pytest.mark.parametrize("growth", [0.3, 2.5], ids=["nearly all below", "a fair share below"])
def test_a_rate_of_growth_that_may_be_zero(growth):
    x = np.sort(GOMPERTZ(a=0.5, b=growth).rvs(25, seed=3))
    weights, b, shape, rate = gompertz_posterior(x)
    means = np.array([weights @ (shape / rate), weights @ b])
    sds = np.sqrt([weights @ (shape * (shape + 1) / rate**2), weights @ b**2] - means**2)
    fit = cc.fit(GOMPERTZ, cc.Sample(x), BAYES)
    assert np.abs((list(fit.params.values()) - means) / sds).max() < 0.03
    assert fit.survival(1).estimate == pytest.approx(weights @ (1 + np.expm1(b) / b / rate) ** -shape, rel=0.01)
    low, high = fit.interval("credible")["b"]
    assert low == 0 and weights[b > high].sum() == pytest.approx(0.025, abs=0.003)
    study = [Batch(np.column_stack([x, x]), groups_of(cc.Sample(x), "", True)[0].table)]
    assert np.abs((methods.resolve(BAYES).estimate(GOMPERTZ, study, {}).values - means) / sds).max() < 0.1


def test_what_depends_on_the_far_tail_is_still_refused():
    sample = cc.Sample(GOMPERTZ(a=0.5, b=0.3).rvs(25, seed=3))
    for loss in ("entropy(0.5)", "entropy(0.0005)"):
        with pytest.raises(cc.NoEstimateError, match="b falls towards 0"):
            cc.fit(GOMPERTZ, sample, cc.Bayes(BAYES.prior, loss))
    with pytest.raises(cc.NoEstimateError):
        cc.fit(GOMPERTZ, sample, BAYES).quantity("log(b)")


def test_a_ridge_that_runs_below_the_least_double_is_refused():
    """As b and s fall together the Kumaraswamy-Weibull becomes a Weibull, which fits. Most weight is past 1e-300."""
    family = cc.define_family(cdf="1 - (1 - (1 - exp(-(x/s)^k))^a)^b")
    sample = cc.Sample.type2(np.sort(family(s=1, k=1.5, a=2, b=1.5).rvs(40, 1))[:30], 40)
    with pytest.raises(cc.NoEstimateError, match="below 1e-300"):
        cc.fit(family, sample, BAYES)


def test_marshall_and_olkins_tilt_keeps_a_tiny_parameter():
    """With a and z both tiny, it is the log-logistic in z / a."""
    member = cc.define_family(cdf="(1 - exp(-x/s))/(1 - (1 - a)*exp(-x/s))")(s=1e20, a=1e-20)
    x = np.array([0.1, 1, 10])
    assert member.sf(x) == pytest.approx(1 / (1 + x))
    assert member.pdf(x) == pytest.approx(1 / (1 + x) ** 2)


def test_a_study_under_a_loss_that_is_barely_finite():
    """The data know only the sum, which is gamma, and a's share of it is beta(1/2, 1). E[a^-q] ends at q = 1/2."""
    family, q = cc.define_family(cdf="1 - exp(-(a + b + c)*x)"), 0.4
    bayes = cc.Bayes("gamma(0.5, 1)", f"entropy({q})")
    study = cc.simulate(family(0.3, 0.3, 0.3), cc.Complete(20), bayes, 6, workers=1)
    moment = special.poch(21.5, -q) * special.poch(0.5, -q) / special.poch(1.5, -q)
    exact = moment ** (-1 / q) / (1 + study._plan.draw(0)[0].times.sum(axis=0))
    assert study.values("bayes", "a") == pytest.approx(exact, rel=0.04)
