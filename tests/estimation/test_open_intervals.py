"""Intervals that reach where a family has no probability left, against likelihoods written out here."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize, minimize_scalar

import censorcore as cc
from censorcore.censoring.drawing import as_sample

CDFS = {
    "power_function": lambda x, theta, p: np.minimum(x / theta, 1) ** p,
    "generalized_uniform": lambda x, theta, p: np.minimum(x / theta, 1) ** (p + 1),
    "topp_leone": lambda x, theta, beta: (1 - (1 - np.minimum(x / theta, 1)) ** 2) ** beta,
}
LOWER, COUNTS = np.array([0.5, 1, 2, 3, 4]), np.array([3, 8, 12, 15, 9])


def loglik(family, upper, *params):
    return COUNTS @ np.log(np.maximum(CDFS[family](upper, *params) - CDFS[family](LOWER, *params), 1e-300))


@pytest.mark.parametrize("family", CDFS)
def test_an_interval_may_reach_past_the_end_of_the_support(family):
    upper = np.append(LOWER[1:], 8)
    best = minimize(lambda v: -loglik(family, upper, *v), [5, 2], method="Nelder-Mead", tol=1e-10)
    fit = cc.fit(family, cc.Sample.from_bounds(LOWER, upper, COUNTS))
    assert (fit.loglik, *fit.params.values()) == pytest.approx((-best.fun, *best.x), rel=1e-6)
    assert all(fit.se.values())


@pytest.mark.parametrize("family", ["kies_rayleigh", "kies_exponential", "muth", "weibull", *CDFS])
def test_a_far_upper_bound_is_as_good_as_none(family):
    far, none = (cc.fit(family, cc.Sample.from_bounds(LOWER, [*LOWER[1:], end], COUNTS)) for end in (99_999, np.inf))
    assert (far.loglik, *far.params.values()) == pytest.approx((none.loglik, *none.params.values()), rel=1e-6)


def test_a_peak_at_a_corner_has_a_profile_interval_and_no_standard_error():
    upper = np.append(LOWER[1:], 4.3)
    fit = cc.fit("power_function", cc.Sample.from_bounds(LOWER, upper, COUNTS))
    assert fit.params["theta"] == pytest.approx(4.3, rel=1e-6)
    assert fit.se == {"theta": None, "p": None}
    assert "corner" in fit.notes[0]

    def excess(theta):
        best = minimize_scalar(lambda p: -loglik("power_function", upper, theta, p), bounds=(0.1, 9))
        return 2 * (fit.loglik + best.fun) - 3.8414588

    limits = brentq(excess, 4.001, 4.3), brentq(excess, 4.3, 9)
    assert fit.interval("profile")["theta"] == pytest.approx(limits, rel=1e-5)


@pytest.mark.parametrize("truth", [cc.PowerFunction(4.5, 2), cc.ToppLeone(4.5, 2)], ids=repr)
def test_a_study_agrees_with_single_fits_when_the_last_inspection_is_past_the_end(truth):
    scheme = cc.Inspections(200, [1, 2, 3, 4, 8])
    study = cc.simulate(truth, scheme, reps=20, seed=1)
    (batch,) = study._plan.draw(0)
    for column, estimates in enumerate(study.estimates["ml"].to_numpy()):
        alone = cc.fit(truth.name, as_sample(scheme, batch.take(np.array([column]))))
        np.testing.assert_allclose(estimates, list(alone.params.values()), rtol=1e-4)
    assert study.estimates["ml"]["theta"].mean() == pytest.approx(4.5, rel=0.05)
