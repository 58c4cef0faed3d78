"""The method of moments, against closed forms."""

import numpy as np
import pytest
from scipy import optimize, stats

import censorcore as cc
from censorcore.estimation.methods import METHODS

X = np.round(stats.gamma(3, scale=200).rvs(60, random_state=1), -1)
MEAN, VARIANCE = X.mean(), X.var()


@pytest.mark.parametrize(
    ("family", "fixed", "expected"),
    [
        ("gamma", {}, [MEAN**2 / VARIANCE, VARIANCE / MEAN]),
        ("gamma", {"shape": 2}, [2, MEAN / 2]),
        ("normal", {}, [MEAN, VARIANCE**0.5]),
        ("lognormal", {}, [np.log(MEAN**2 / (MEAN**2 + VARIANCE) ** 0.5), np.log1p(VARIANCE / MEAN**2) ** 0.5]),
        ("inverse_gamma", {}, [2 + MEAN**2 / VARIANCE, MEAN * (1 + MEAN**2 / VARIANCE)]),
    ],
)
def test_closed_forms(family, fixed, expected):
    assert list(cc.fit(family, cc.Sample(X), "moments", fixed=fixed).params.values()) == pytest.approx(expected, 1e-5)


def test_the_other_divisor():
    (other,) = METHODS["moments"].other_conventions().values()
    assert cc.fit("gamma", cc.Sample(X), other).params["shape"] == pytest.approx(MEAN**2 / X.var(ddof=1), 1e-5)


def test_three_moments():
    law = stats.weibull_min(*np.array(list(cc.fit("weibull3", cc.Sample(X), "moments").params.values()))[[0, 2, 1]])
    assert list(law.stats("mvs")) == pytest.approx([MEAN, VARIANCE, stats.skew(X)], 1e-4)


def test_no_solution_and_no_censoring():
    with pytest.raises(cc.NoEstimateError, match="sample's moments"):
        cc.fit("lomax", cc.Sample(X), "moments")  # a Lomax's deviation exceeds its mean
    with pytest.raises(cc.InputError, match="complete samples only"):
        cc.fit("gamma", cc.Sample(X, right=[900]), "moments")


def test_a_study_of_the_exponential_is_that_of_ml():
    study = cc.simulate(cc.Exponential(2), cc.Complete(10), ["ml", "moments"], reps=200, seed=1)
    (name,) = cc.Exponential(2).params
    assert study.measure("mse", "moments", name).value == pytest.approx(study.measure("mse", "ml", name).value, 1e-5)


def test_a_root_whose_threshold_is_inside_the_data_is_refused_for_that():
    x = np.array([1, 5, 5.2, 5.4, 5.5, 5.7, 6, 6.2, 6.5, 7, 8, 14])
    shape = optimize.brentq(lambda c: stats.weibull_min(c).stats("s") - stats.skew(x), 0.5, 3)
    assert x.mean() - x.std() * stats.weibull_min(shape).mean() / stats.weibull_min(shape).std() > x[0]
    with pytest.raises(cc.NoEstimateError, match="whose support holds all the times"):
        cc.fit("weibull3", cc.Sample(x), "moments")


def test_a_start_with_an_infinite_variance_still_leads_to_the_root():
    x = stats.invgamma(1.6).ppf(np.linspace(0.01, 0.99, 30))
    assert cc.fit("inverse_gamma", cc.Sample(x), "mps").params["shape"] < 2
    shape = cc.fit("inverse_gamma", cc.Sample(x), "moments").params["shape"]
    assert shape == pytest.approx(2 + x.mean() ** 2 / x.var(), 1e-7)


@pytest.mark.parametrize("shapes", [(3, 5), (0.3, 4), (4, 0.4), (0.5, 0.5)])
@pytest.mark.parametrize("given", [{"pdf": "x^(a - 1)*(1 - x)^(b - 1)/beta(a, b)"}, {"cdf": "betainc(a, b, x)"}])
def test_a_typed_beta_whose_density_may_be_infinite_at_an_end(given, shapes):
    x = stats.beta(*shapes).rvs(30, random_state=2)
    family = cc.define_family(**{kind: f"{text}; 0 < x < 1" for kind, text in given.items()})
    size = x.mean() * (1 - x.mean()) / x.var() - 1
    expected = {"a": x.mean() * size, "b": (1 - x.mean()) * size}
    assert cc.fit(family, cc.Sample(x), "moments").params == pytest.approx(expected, 1e-7)
