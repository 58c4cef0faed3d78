import numpy as np
import pytest
from references import uniform_moments
from scipy import optimize, special, stats

import censorcore as cc
from censorcore.audit import dataset

SHAPES = {"a": 6.0, "b": 3.0}
STANDARD = stats.jf_skew_t(6, 3)
SAMPLE = cc.Progressive("2,0*6,3,0,4").sample(cc.SkewT(6, 3, 10, 2), seed=2)
X, R = SAMPLE.failures, SAMPLE.table.right


def hessian(function, point, step=1e-3):
    moves = np.eye(2) * step
    corners = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    return (
        np.array([[sum(i * j * function(point + i * u + j * v) for i, j in corners) for u in moves] for v in moves])
        / (2 * step) ** 2
    )


def tangents():
    """The tangent of each failure's term in the scores, by differences of SciPy's distribution."""
    t, step = STANDARD.ppf(uniform_moments(R)[0]), 1e-4
    below, at, above = (-STANDARD.logpdf(t + d) - R * STANDARD.logsf(t + d) for d in (-step, 0, step))
    slope = (above - 2 * at + below) / step**2
    return (above - below) / (2 * step) - slope * t, slope


def test_mml_solves_the_linearised_equations():
    intercept, slope = tangents()

    def scores(point):
        z = (X - point[0]) / point[1]
        return [np.sum(intercept + slope * z), np.sum(z * (intercept + slope * z)) - len(X)]

    fit = cc.fit("skew_t", SAMPLE, "mml", fixed=SHAPES)
    assert [fit.params["mu"], fit.params["sigma"]] == pytest.approx(optimize.fsolve(scores, [10, 2]), rel=1e-5)


@pytest.mark.parametrize("method", ["ml", "mml"])
def test_information_agrees_with_numerical_derivatives(method):
    intercept, slope = tangents()

    def loglik(point):
        z = (X - point[0]) / point[1]
        terms = STANDARD.logpdf(z) + R * STANDARD.logsf(z) if method == "ml" else -intercept * z - slope * z * z / 2
        return terms.sum() - len(X) * np.log(point[1])

    fit = cc.fit("skew_t", SAMPLE, method, fixed=SHAPES)
    curvature = hessian(loglik, np.array([fit.params["mu"], fit.params["sigma"]]))
    assert fit.covariance == pytest.approx(np.linalg.inv(-curvature), rel=1e-4)


def test_mml_ranks_tied_failures_one_by_one():
    tied, apart = (cc.fit("skew_t", cc.Sample([1, 2, 2 + gap, 5]), "mml", fixed=SHAPES).params for gap in (0, 1e-9))
    assert tied == pytest.approx(apart)


@pytest.mark.parametrize(
    ("family", "sample", "fixed", "message"),
    [
        ("weibull", cc.Sample([1, 2, 3]), None, "skew_t only"),
        ("skew_t", SAMPLE, None, "known shapes"),
        ("skew_t", cc.Sample([1, 2, 3], right=[2.5]), SHAPES, "only at a failure"),
        ("skew_t", cc.Sample.type2_left([1, 2, 3], n=5), SHAPES, "use 'ml'"),
    ],
)
def test_mml_says_what_it_does_not_cover(family, sample, fixed, message):
    with pytest.raises(cc.InputError, match=message):
        cc.fit(family, sample, "mml", fixed=fixed)


def test_shapes_without_a_maximum_are_not_estimated():
    with pytest.raises(cc.NoEstimateError, match="a grows"):
        cc.fit("skew_t", cc.Sample(dataset("ball_bearings")["revolutions"]))


def test_shapes_with_a_maximum_agree_with_scipy():
    x = cc.SkewT(3, 1.5, 20, 1).rvs(500, seed=1)
    expected = stats.jf_skew_t.fit(x, 3, 1.5, loc=20, scale=1)
    assert list(cc.fit("skew_t", cc.Sample(x)).params.values()) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("a", "b"), [(3, 3), (9, 3), (0.3, 50)])
def test_the_tabled_quantile_agrees_with_the_direct_one(a, b):
    dist, p = cc.SkewT(a, b, 0, 1), special.expit(np.linspace(-25, 25, 3001))
    assert dist.ppf(p) == pytest.approx(np.concatenate([dist.ppf(part) for part in np.array_split(p, 5)]), rel=1e-9)


def test_moments_exist_only_within_the_tails():
    assert cc.SkewT(1.01, 1.01, 0, 1).var() == pytest.approx(2.02 / 0.02, rel=1e-8)
    assert [cc.SkewT(3, 0.5, 0, 1).mean(), cc.SkewT(0.5, 3, 0, 1).mean(), cc.SkewT(1, 3, 0, 1).var()] == [
        np.inf,
        -np.inf,
        np.inf,
    ]
    with pytest.raises(cc.UndefinedError, match="both tails"):
        cc.SkewT(0.5, 0.5, 0, 1).mean()
