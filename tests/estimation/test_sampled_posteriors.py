"""Posteriors of three or more parameters, against sums that use none of the package's code."""

import numpy as np
import pytest
from scipy import special, stats

import censorcore as cc
from censorcore.censoring import streams
from censorcore.censoring.data import groups_of
from censorcore.estimation.methods.likelihood import total_log_likelihood
from censorcore.estimation.posterior import transport
from censorcore.estimation.posterior.density import Density
from censorcore.estimation.posterior.priors import Prior

EXPONENTIATED = cc.define_family(cdf="(1 - exp(-(x/s)^k))^a")
PROGRESSIVE = cc.Progressive("20,0*39")
MIXTURE = cc.define_family(cdf="1 - p*exp(-a*x) - (1 - p)*exp(-b*x); p in [0, 1]")


def middles(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def moments(logs, values):
    weights = special.softmax(np.where(np.isfinite(logs), logs, -np.inf))
    mean = (weights * values).sum()
    return mean, np.sqrt((weights * (values - mean) ** 2).sum())


@np.errstate(all="ignore")
def moments_of_k(x, shape, rate, largest):
    """Under gamma priors. As k grows, k times a settles, and s is pinned to the last time."""
    k = np.exp(middles(np.log(0.05), np.log(largest), 70))[:, None, None]
    a = np.exp(middles(-1.5, 5, 50))[:, None] / k
    offsets = middles(-9, 12, 210)
    log_s = np.log(x.max()) + np.sinh(offsets) / (30 * k)
    log_z = k * (np.log(x)[:, None, None, None] - log_s)
    log_g = np.where(log_z < -30, log_z, np.log(-np.expm1(-np.exp(log_z))))
    logs = x.size * np.log(a * k) + (log_z - np.exp(log_z)).sum(axis=0) + (a - 1) * log_g.sum(axis=0)
    logs += shape * (np.log(a * k) + log_s) - rate * (a + k + np.exp(log_s)) + np.log(np.cosh(offsets) / k)
    return moments(logs, k)


def samples_of(study):
    return study._plan.draw(0)[0].times.T[: study.reps]


def test_a_map_straightens_a_curved_ridge():
    x, y, w = np.random.default_rng(1).normal(size=(3, 20_000))
    points = np.array([x + w + x * w / 8 + 0.1 * np.exp(x / 4) * y, x, w])
    fitted = transport.fitted(points, np.full(x.size, 1 / x.size), 3)
    scores, log_jacobian = fitted.scores(points)
    exact = stats.norm.logpdf([x, y, w]).sum(axis=0) - np.log(0.1) - x / 4
    assert 0 < np.mean(exact - (stats.norm.logpdf(scores).sum(axis=0) - log_jacobian)) < 0.05

    back, same = fitted.points(scores[:, :5])
    np.testing.assert_allclose(back, points[:, :5], atol=1e-10)
    slopes = [(fitted.points(scores[:, :5] + step[:, None])[0] - back) / 1e-7 for step in 1e-7 * np.eye(3)]
    np.testing.assert_allclose([same, log_jacobian[:5]], [np.linalg.slogdet(np.transpose(slopes))[1]] * 2, atol=1e-5)


def test_a_study_errs_far_less_than_as_many_independent_draws():
    """2,048 of those would err by 0.022 standard deviations."""
    study = cc.simulate(EXPONENTIATED(1, 1.5, 2), cc.Complete(25), cc.Bayes("gamma(2, 1)"), 8, 1, workers=1)
    mean, sd = np.transpose([moments_of_k(x, 2, 1, 20) for x in samples_of(study)])
    assert np.sqrt(np.mean(((study.values("bayes", "k") - mean) / sd) ** 2)) < 0.004


@pytest.mark.parametrize("shape", [0.001, 1])
def test_a_ridge_that_narrows_to_a_funnel_decides_a_mean(shape):
    """Under a wide prior, a small chance that k is in the hundreds adds much to its mean."""
    method = cc.Bayes(f"gamma({shape}, 0.001)")
    study = cc.simulate(EXPONENTIATED(1, 1.5, 2), cc.Complete(40), method, 10, 2, workers=1)
    mean, sd = np.transpose([moments_of_k(x, shape, 0.001, 15_000) for x in samples_of(study)])
    np.testing.assert_allclose(study.values("bayes", "k"), mean, rtol=0.1)
    worst = (sd / mean).argmax()
    assert sd[worst] > 5 * mean[worst]
    alone = cc.fit(EXPONENTIATED, cc.Sample(samples_of(study)[worst]), method)
    assert alone.params["k"] == pytest.approx(mean[worst], rel=0.1)


def test_a_faint_ridge_does_not_cost_a_fit_its_standard_deviations():
    study = cc.simulate(MIXTURE(0.4, 4, 0.5), cc.TypeII(200, 180), "ml", 3, 5, workers=1)
    x = samples_of(study)[2]
    fit = cc.fit(MIXTURE, cc.Sample.type2(x, 200), cc.Bayes("p ~ uniform(0, 1); a ~ gamma(2, 0.5); b ~ gamma(2, 4)"))
    p, a, b = np.meshgrid(middles(0, 1, 40), middles(1, 14, 40), middles(0.1, 1, 40), sparse=True)
    logs = sum(np.log(p * a * np.exp(-a * t) + (1 - p) * b * np.exp(-b * t)) for t in x)
    logs += 20 * np.log(p * np.exp(-a * x[-1]) + (1 - p) * np.exp(-b * x[-1])) + np.log(a * b) - a / 2 - 4 * b
    assert list(fit.se.values()) == pytest.approx([moments(logs, each)[1] for each in (p, a, b)], rel=0.03)


def test_an_integrand_that_overflows_is_refused_in_words():
    """R(1)^-0.5 is exp(a e^l / 2), which outgrows every gamma prior."""
    family = cc.define_family(cdf="1 - exp(-a*x^k*exp(l*x)); l >= 0")
    method = cc.Bayes("a ~ gamma(2, 2); k ~ gamma(2, 1.3333333333333333); l ~ gamma(2, 20)", "entropy(0.5)")
    with pytest.raises(cc.NoEstimateError, match="does not exist"):
        cc.simulate(family(1, 1.5, 0.1), cc.TypeII(15, 8), method, 4, 5, workers=1, quantities=["R(1)"])


def test_a_regression_with_a_coefficient_in_the_thousands():
    """Under flat priors for a and b, and a known shape, the cumulative hazards of two groups are gamma variables."""
    life = cc.define_model("weibull", under="temp", scale="exp(a + b/(temp + 273.15)); a real; b real")
    plan = [cc.Complete(10).under(temp=t) for t in (150, 190)]
    method = cc.Bayes("a ~ uniform(-inf, inf); b ~ uniform(-inf, inf)")
    study = cc.simulate(life(a=-13, b=9700, shape=2), plan, method, 6, 1, workers=1, fixed={"shape": 2})
    cool, hot = (np.log((batch.times[:, :6] ** 2).sum(axis=0)) / 2 for batch in study._plan.draw(0))
    np.testing.assert_allclose(study.values("bayes", "b"), (cool - hot) / (1 / 423.15 - 1 / 463.15), rtol=1e-4)


@np.errstate(all="ignore")
def test_rounding_far_out_on_a_ridge_does_not_pass_for_a_heavy_tail():
    """At s = exp(-512) and b = exp(-67), the formula's log density is the difference of two terms of 1e24."""
    family = cc.define_family(cdf="(1 - (1 - (1 - exp(-(x/s)^k))^a)^b)^c")
    x = streams.draw_block(family(1, 1.5, 2, 1.5, 1.2), PROGRESSIVE, 100, 2, 0)[0].times[:, 29]
    groups = groups_of(cc.Sample.progressive(x, PROGRESSIVE.removals), "", True)
    density = Density(family, groups, {}, Prior.parse("gamma(2, 1)"), total_log_likelihood)
    density.negligible[:] = -2000
    points = np.array([[-511.9, -2.2, -0.5, -66.6, c] for c in (-3.1, -4, -6)]).T
    assert (density.quick(points[..., None], np.arange(1)) < -1000).all()  # the prior of s alone gives -1024
