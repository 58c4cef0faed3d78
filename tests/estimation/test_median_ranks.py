"""Median-rank regression against Johnson's recurrence and a straight line by NumPy."""

import numpy as np
import pytest
from scipy.special import ndtri

import censorcore as cc
from censorcore.censoring import streams
from censorcore.censoring.drawing import as_sample
from censorcore.estimation.methods import METHODS

FAILURES, SUSPENSIONS = [12, 30, 30, 30, 49, 82, 90, 96], [10, 30, 45, 45, 100]
SAMPLE = cc.Sample(FAILURES, right=SUSPENSIONS)


def median_ranks():
    units = sorted([(t, False) for t in FAILURES] + [(t, True) for t in SUSPENSIONS])
    n, ranks = len(units), [0]
    for before, (_, suspended) in enumerate(units):
        if not suspended:
            ranks.append(((n - before) * ranks[-1] + n + 1) / (n - before + 1))
    return (np.array(ranks[1:]) - 0.3) / (n + 0.4)


@pytest.mark.parametrize("method", ["mrr", "mrry"])
@pytest.mark.parametrize(
    ("family", "axis", "paper"),
    [("weibull", np.log, lambda p: np.log(-np.log1p(-p))), ("lognormal", np.log, ndtri), ("normal", np.array, ndtri)],
)
def test_the_fit_is_the_least_squares_line(method, family, axis, paper):
    x, y, shares = axis(FAILURES), paper(median_ranks()), np.array([0.1, 0.9])
    slope, intercept = np.polyfit(y, x, 1) if method == "mrr" else np.polyfit(x, y, 1)
    line = intercept + slope * paper(shares) if method == "mrr" else (paper(shares) - intercept) / slope
    assert axis(cc.fit(family, SAMPLE, method).distribution.ppf(shares)) == pytest.approx(line, rel=1e-5)


def test_the_exponentials_line_goes_through_the_origin():
    x, y = np.array(FAILURES), -np.log1p(-median_ranks())
    found = [cc.fit("exponential", SAMPLE, method).params["scale"] for method in ("mrr", "mrry")]
    assert found == pytest.approx([x @ y / (y @ y), x @ x / (x @ y)], rel=1e-5)


def test_a_study_gives_each_sample_its_own_fit():
    scheme = cc.TypeI(15, time=1.2)
    (batch,) = streams.draw_block(cc.Weibull(2, 1), scheme, 4, 1, 0, "ranks")
    alone = [cc.fit("weibull", as_sample(scheme, batch.take(np.array([i]))), "mrr").params["shape"] for i in range(4)]
    assert METHODS["mrr"].estimate(cc.Weibull, [batch], {}).params["shape"] == pytest.approx(alone, rel=1e-5)


def test_a_bootstrap_gives_bounds():
    fit = cc.fit("weibull", SAMPLE, "mrr")
    low, high = fit.interval("bootstrap", resamples=200)["shape"]
    assert 0.3 < low < fit.params["shape"] < high < 6


def test_left_censoring_is_refused():
    with pytest.raises(cc.InputError, match="no rank for a left-censored unit"):
        cc.fit("weibull", cc.Sample([3, 5, 8], left=[2]), "mrr")
