"""Reliability, hazard and quantiles, in a fit and in a study; and the expected information."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import censorcore as cc
from censorcore.estimation.information import of_plans


def test_reliability_of_the_exponential_in_closed_form():
    fit, z = cc.fit("exponential", cc.Sample([3, 8, 14, 20], right=[25] * 5)), stats.norm.ppf(0.975)
    hazard = 30 * 4 / 170
    assert fit.survival(30) == pytest.approx(np.exp(-hazard * np.exp([0, z / 2, -z / 2])), rel=1e-6)
    ratios = [optimize.brentq(lambda r: 8 * (r - 1 - np.log(r)) - z * z, *ends) for ends in ((1, 9), (0.01, 1))]
    assert fit.survival(30, "profile")[1:] == pytest.approx(np.exp(-hazard * np.array(ratios)), rel=1e-6)


def test_the_profile_bounds_of_a_far_extrapolation():
    sample = cc.Sample.counted([20, 35, 50, 70], failed=[1, 1, 2, 0], right=[0, 0, 0, 900])
    fit = cc.fit("weibull", sample)
    for bound in fit.survival(300, "profile")[1:]:

        def loss(shape, bound=bound):
            d = stats.weibull_min(shape, scale=300 / (-np.log(bound)) ** (1 / shape))
            return -d.logpdf(sample.failures).sum() - 900 * d.logsf(70)

        drop = fit.loglik + optimize.minimize_scalar(loss, bounds=(0.2, 9)).fun
        assert 2 * drop == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-4)


def test_a_study_of_functions_of_the_parameters():
    """The exponential's estimated mean is Gamma(r, 1/r), so each measure is an integral."""
    truth, law = cc.Exponential(1), stats.gamma(8, scale=1 / 8)
    study = cc.simulate(truth, cc.TypeII(12, 8), reps=20_000, quantities=["B10", "R(2)", "h(2)"], intervals=["log"])
    covered = np.diff(law.cdf(np.exp(stats.norm.ppf([0.025, 0.975]) / 8**0.5)))[0]
    for name, of in {
        "B10": lambda m: -m * np.log(0.9),
        "R(2)": lambda m: np.exp(-2 / m),
        "h(2)": lambda m: 1 / m,
    }.items():
        errors = [law.expect(lambda m, of=of, k=k: (of(m) - of(1)) ** k) for k in (1, 2)]
        for measure, wanted in zip(("bias", "mse", "coverage"), (*errors, covered), strict=True):
            found = study.measure(measure, "ml", name, "log")
            assert abs(found.value - wanted) < 4 * found.mc_se


@pytest.mark.parametrize(
    ("scheme", "failures"),
    [
        (cc.Complete(30), 30),
        (cc.TypeII(30, 7), 7),
        (cc.Progressive("9,0*5,3"), 7),
        (cc.TypeI(30, 0.5), 30 * (1 - np.exp(-0.5))),
    ],
    ids=repr,
)
def test_the_exponentials_information_counts_the_failures(scheme, failures):
    assert cc.information(cc.Exponential(1), scheme)[0, 0] == pytest.approx(failures, rel=1e-7)


def weibull_information(shape, scale, zeroth, first, second):
    """From the expected sums of 1, 1 + log H and its square over the failures."""
    return np.array([[second / shape**2, -first / scale], [-first / scale, zeroth * (shape / scale) ** 2]])


@pytest.mark.parametrize(("shape", "scale"), [(0.4, 1e-3), (2, 3), (30, 1e6)])
def test_the_weibulls_information_in_closed_form(shape, scale):
    truth, centre = cc.Weibull(shape, scale), 1 + special.digamma(1)
    complete = weibull_information(shape, scale, 20, 20 * centre, 20 * (centre**2 + np.pi**2 / 6))
    np.testing.assert_allclose(cc.information(truth, cc.Complete(20)), complete, rtol=1e-6)
    sums = [20 * integrate.quad(lambda h, k=k: (1 + np.log(h)) ** k * np.exp(-h), 0, 1)[0] for k in range(3)]
    wanted = weibull_information(shape, scale, *sums)
    np.testing.assert_allclose(cc.information(truth, cc.TypeI(20, scale)), wanted, rtol=1e-6)
    for scheme, running in ((cc.Progressive("4,0,2,1"), [11, 6, 5, 2]), (cc.TypeII(9, 3), [9, 8, 7])):
        sums = np.zeros(3)
        for i in range(1, len(running) + 1):  # the i-th failure's hazard is a signed mixture of exponentials
            for rate in running[:i]:
                weight, mean = np.prod([g / (g - rate) for g in running[:i] if g != rate]), centre - np.log(rate)
                sums += weight * np.array([1, mean, mean**2 + np.pi**2 / 6])
        np.testing.assert_allclose(cc.information(truth, scheme), weibull_information(shape, scale, *sums), rtol=1e-6)


@pytest.mark.parametrize(
    ("truth", "design"),
    [
        (cc.KiesRayleigh(1.5, 2), cc.Progressive("1*300")),
        (cc.Muth(0.5, 2), cc.TypeII(900, 700)),
        (cc.define_family(cdf="1 - (1 + x^c)^(-k)")(c=2, k=1.5), cc.TypeI(500, 1.0)),
        (cc.ramp_stress("kmilbe")(1.5, 1), cc.RampTest([1, 8], cc.TypeII(200, 150))),
    ],
    ids=["kies", "muth", "typed", "ramp"],
)
def test_the_information_predicts_the_variance(truth, design):
    variances = cc.simulate(truth, design, reps=3000).estimates["ml"].var()
    np.testing.assert_allclose(variances, np.diag(np.linalg.inv(cc.information(truth, design))), rtol=0.1)


def test_many_plans_at_once_with_their_durations():
    removals = np.array([[5, 0, 0], [1, 2, 2]])
    plans = of_plans(cc.Exponential(1), removals)
    np.testing.assert_allclose(plans.information[:, 0, 0], 3, rtol=1e-7)
    np.testing.assert_allclose(plans.duration, [1 / 8 + 1 / 2 + 1, 1 / 8 + 1 / 6 + 1 / 3], rtol=1e-7)


@pytest.mark.parametrize("truth", [cc.ToppLeone(2, 0.7), cc.PowerFunction(2, 3), cc.Muth(1, 2)], ids=repr)
def test_a_family_that_is_not_regular_is_refused(truth):
    with pytest.raises(cc.InputError, match="not regular"):
        cc.information(truth, cc.Complete(20))
