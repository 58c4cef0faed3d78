"""A study integrates on a few weighted times for each sample, and must get what the whole sample gives."""

import numpy as np
import pytest
from scipy import special

import censorcore as cc
from censorcore.censoring.batch import Batch
from censorcore.censoring.data import groups_of
from censorcore.censoring.shortening.gauss import gauss_rule
from censorcore.estimation.posterior.density import Density
from censorcore.estimation.posterior.frames import posterior_frame
from censorcore.estimation.posterior.priors import Prior

RATE = cc.define_family(cdf="1 - exp(-lambda*x)")


@pytest.mark.parametrize("used", [0, 1, 3, 30])
def test_the_rule_keeps_the_sums_of_powers(used):
    rng = np.random.default_rng(1)
    places, counts = rng.normal(size=(30, 4)), rng.integers(1, 5, (30, 4)) * (np.arange(30) < used)[:, None]
    nodes, weights = gauss_rule(places, counts, 6)
    for power in range(12):
        assert (weights * nodes**power).sum(axis=0) == pytest.approx((counts * places**power).sum(axis=0))


@pytest.mark.parametrize("design", [cc.Progressive([1] * 40), cc.TypeI(60, 0.04), cc.TypeI(60, 1.5)], ids=str)
def test_the_conjugate_rate_whatever_the_counts(design):
    study = cc.simulate(RATE(1), design, cc.Bayes("gamma(2, 3)"), 40, workers=1)
    (batch,) = study._plan.draw(0)
    on_test = batch.total("failed", np.positive) + batch.total("right", np.positive)
    assert study.values("bayes", "lambda") == pytest.approx((2 + batch.units("failed")) / (3 + on_test), rel=1e-6)


@np.errstate(all="ignore")
def test_a_likelihood_that_is_not_smooth_takes_the_whole_sample():
    """With a kink at 1, the log likelihood is -sum |x - 1| / scale - n log scale."""

    def kinked(member, groups):
        return groups[0].total("failed", lambda x: -np.abs(x - 1) / member.scale - np.log(member.scale))

    times = np.sort(np.random.default_rng(1).exponential(size=(60, 20)), axis=0)
    table = groups_of(cc.Sample(times[:, 0]), "", True)[0].table
    density = Density(cc.Exponential, [Batch(times, table)], {}, Prior.parse("1/theta"), kinked)
    u, total = np.linspace(-2, 1, 31)[:, None] + np.zeros(20), np.abs(times - 1).sum(axis=0)
    exact, everyone = -total * np.exp(-u) - 60 * u, np.arange(20)
    assert np.abs(density.quick(u[None], everyone) - exact).max() > 1
    near_peak = special.log_softmax(exact, axis=0) > -15
    assert density(u[None], everyone)[near_peak] == pytest.approx(exact[near_peak], abs=0.01)
    assert posterior_frame(density).centre[0] == pytest.approx(np.log(total / 60), abs=1e-3)
