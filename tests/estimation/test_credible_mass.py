"""A credible interval holds its stated mass, by closed forms and by sums that use none of the package's code."""

import re

import numpy as np
import pytest
from scipy import special, stats
from scipy.stats import qmc

import censorcore as cc
from censorcore.censoring.batch import Batch
from censorcore.censoring.data import groups_of
from censorcore.estimation import methods
from censorcore.estimation.methods.likelihood import total_log_likelihood
from censorcore.estimation.posterior.density import Density
from censorcore.estimation.posterior.priors import Prior
from censorcore.estimation.quantity import Quantity

TIMES = np.array([0.21, 0.38, 0.52, 0.6, 0.71, 0.83, 0.9, 1.04, 1.17, 1.3, 1.42, 1.6])
CENSORED = cc.Sample.type2(TIMES, 16)
ALPHA_POWER = cc.define_family(cdf="(a^(1 - exp(-(x/s)^k)) - 1)/(a - 1)")
KUMARASWAMY = cc.define_family(cdf="1 - (1 - (1 - exp(-(x/s)^k))^a)^b")


def assert_masses(family, prior, times, units, weights, functions, tolerances):
    """In a fit and in a study. Values that a double cannot tell from a limit may count on either side of it."""
    method, alone = methods.resolve(cc.Bayes(prior)), groups_of(cc.Sample.type2(times, units), "", True)
    study = [Batch(np.column_stack([times, times]), alone[0].table)]
    for groups, tolerance in zip((alone, study), tolerances, strict=True):
        for what, values in functions.items():
            low, high = method.credible_limits(what, "credible", 0.95, family, groups, {})[:, 0]
            for beyond, at in ((values < low, values == low), (values > high, values == high)):
                assert weights[beyond].sum() - tolerance < 0.025 < weights[beyond | at].sum() + tolerance, what
            first, last = method.credible_limits(what, "hpd", 0.95, family, groups, {})[:, 0]
            inside, at = (first < values) & (values < last), (values == first) | (values == last)
            assert weights[inside].sum() - tolerance < 0.95 < weights[inside | at].sum() + tolerance, what
            assert last - first <= 1.01 * (high - low), what


def weighted(logs, *points):
    weights = np.exp(np.nan_to_num(logs - np.nanmax(logs), nan=-np.inf))
    kept = weights > 1e-9
    return weights[kept] / weights[kept].sum(), *(each[kept] for each in points)


@pytest.mark.parametrize(
    ("times", "shape_rate"), [([310, 590, 760, 880, 950], 1), ([410, 655], 0.2)], ids=["few failures", "a funnel"]
)
@np.errstate(all="ignore")
def test_far_before_and_beyond_the_data(times, shape_rate):
    u, last = qmc.Sobol(2, seed=1).random(2**19).T, times[-1]
    k, s = np.exp(-3 + 6.5 * u[0]), last * np.exp(-1 + 7 * u[1])
    logs = 2 * np.log(k * s) - shape_rate * k - s / 2000 - (50 - len(times)) * (last / s) ** k
    weights, k, s = weighted(logs + sum(np.log(k) + k * np.log(t / s) - (t / s) ** k for t in times), k, s)
    functions = {0: k, 1: s} | {Quantity("quantile", p): s * (-np.log1p(-p)) ** (1 / k) for p in (1e-6, 0.9999)}
    for t in (last / 1000, 3 * last, 10 * last, 100 * last):
        functions[Quantity("survival", t)] = np.exp(-((t / s) ** k))
        functions[Quantity("hazard", t)] = k / s * (t / s) ** (k - 1)
    prior = f"shape ~ gamma(2, {shape_rate}); scale ~ gamma(2, 0.0005)"
    assert_masses(cc.Weibull, prior, np.array(times, dtype=float), 50, weights, functions, (0.002, 0.006))


@np.errstate(all="ignore")
def test_four_parameters_on_a_ridge():
    """The reference weights draws from the prior by their likelihood."""

    def log_hazard_and_survival(t):
        z = (t / s) ** k
        log_g = np.where(z < 1, np.log(-np.expm1(-z)), np.log1p(-np.exp(-z)))
        log_rest = np.where(z < 100, np.log(-np.expm1(a * log_g)), np.log(a) - z)
        return np.log(a * b * k * z / t) - z + (a - 1) * log_g - log_rest, b * log_rest

    s, k, a, b = -np.log(qmc.Sobol(8, seed=1).random(2**18).T + 1e-12).reshape(2, 4, -1).sum(axis=0)  # gamma(2, 1)
    logs = sum(sum(log_hazard_and_survival(t)) for t in TIMES) + 4 * log_hazard_and_survival(TIMES[-1])[1]
    weights, s, k, a, b = weighted(logs, s, k, a, b)
    functions = {0: s, 1: k, 2: a, 3: b, Quantity("hazard", 0.01): np.exp(log_hazard_and_survival(0.01)[0])}
    functions |= {Quantity("survival", t): np.exp(log_hazard_and_survival(t)[1]) for t in (1, 10)}
    assert_masses(KUMARASWAMY, "gamma(2, 1)", TIMES, 16, weights, functions, (0.003, 0.01))
    fit = cc.fit(KUMARASWAMY, CENSORED, cc.Bayes("gamma(2, 1)"))
    for name, values in zip("skab", (s, k, a, b), strict=True):
        sd = np.sqrt(np.cov(values, aweights=weights))
        assert (fit.params[name], fit.se[name]) == pytest.approx((weights @ values, sd), abs=0.03 * sd)


def test_six_parameters_of_which_the_data_know_only_the_sum():
    """The sum is gamma, and each one's share of it is beta. A loss that moves the weight far gets its own points."""
    family = cc.define_family(cdf="1 - exp(-(a + b + c + d + g + h)*x)")
    shape, rate = 6 * 2 + TIMES.size, 3 + TIMES.sum()
    total = stats.gamma(shape, scale=1 / rate)
    fit = cc.fit(family, cc.Sample(TIMES), cc.Bayes("gamma(2, 3)"))
    assert list(fit.params.values()) == pytest.approx([total.mean() / 6] * 6, rel=0.01)
    assert total.sf(-np.log(fit.survival(20, "credible")[1:]) / 20) == pytest.approx([0.025, 0.975], abs=0.002)
    assert fit.survival(20).estimate == pytest.approx((rate / (rate + 20)) ** shape, rel=0.03)
    linex = cc.fit(family, cc.Sample(TIMES), cc.Bayes("gamma(2, 3)", "linex(2)"))
    assert linex.params["a"] == pytest.approx(-np.log(special.hyp2f1(shape, 2, 12, -2 / rate)) / 2, rel=0.01)
    with pytest.raises(cc.NoEstimateError, match="does not exist"):
        cc.fit(family, cc.Sample(TIMES), cc.Bayes("gamma(2, 3)", "entropy(2)"))


def test_a_vague_prior_with_a_long_tail_for_each_parameter():
    """Nearly all the weight is where one rate is the whole sum, in three arms that are 50 orders of magnitude long."""
    family, bayes = cc.define_family(cdf="1 - exp(-(a + b + c)*x)"), cc.Bayes("gamma(0.1, 0.1)")
    fit = cc.fit(family, cc.Sample(TIMES), bayes)
    total, share = stats.gamma(0.3 + TIMES.size, scale=1 / (0.1 + TIMES.sum())), stats.beta(0.1, 0.2)
    assert list(fit.params.values()) == pytest.approx([total.mean() / 3] * 3, abs=0.03 * fit.se["a"])
    assert "numerical standard error" in fit.notes[-1]
    sums = total.ppf((np.arange(2000) + 0.5) / 2000)
    for limits in fit.interval("credible").values():
        assert [share.cdf(limit / sums).mean() for limit in limits] == pytest.approx([0.025, 0.975], abs=0.003)
    study = cc.simulate(family(0.3, 0.3, 0.3), cc.Complete(12), bayes, 10, workers=1)
    exact = 12.3 / (0.1 + study._plan.draw(0)[0].times.sum(axis=0)) / 3
    assert np.sqrt(np.mean((study.values("bayes", "a") / exact - 1) ** 2)) < 0.1  # the posterior sd is 1.3 means


@np.errstate(all="ignore")
def test_the_hazard_far_beyond_the_data():
    """There the alpha-power Weibull's hazard is the Weibull's, and its logarithms are too large to subtract."""
    s, k = np.exp(qmc.Sobol(2, seed=1).random(2**17).T * [[3], [4]] - [[1], [2]])
    z = (TIMES[:, None] / s) ** k
    logs = (np.log(k * z) - z - np.log(3) * np.expm1(-z)).sum(axis=0) + 2 * np.log(s * k) - s - k
    weights, s, k = weighted(logs, s, k)
    family = cc.define_family(cdf="(3^(1 - exp(-(x/s)^k)) - 1)/2")
    hazards = {Quantity("hazard", t): k / s * (t / s) ** (k - 1) for t in (1e4, 1e6)}
    assert_masses(family, "gamma(2, 1)", TIMES, TIMES.size, weights, hazards, (0.002, 0.006))


def test_a_study_finds_both_peaks_of_a_mixture():
    """Its parts have the same prior, so swapping them changes nothing, and the mean of the weight is one half."""
    family = cc.define_family(cdf="1 - p*exp(-a*x) - (1 - p)*exp(-b*x); p in [0, 1]")
    bayes = cc.Bayes("gamma(1, 0.25); p ~ uniform(0, 1)")
    study = cc.simulate(family(p=0.25, a=10, b=0.4), cc.Complete(100), bayes, 20, workers=1)
    assert study.values("bayes", "p") == pytest.approx(np.full(20, 0.5), abs=0.04)


def test_a_density_that_is_lost_in_rounding():
    """With a = 1 this is a Weibull, whose scale is s b^(-1/k). In its log f, z and (b - 1) z cancel."""
    prior, groups = Prior.parse("gamma(0, 0)"), groups_of(cc.Sample(TIMES), "", True)
    density = Density(KUMARASWAMY, groups, {"a": 1.0, "k": 2.0}, prior, total_log_likelihood)
    log_b = np.array([[-1.0], [-33], [-40], [-200]])
    with np.errstate(all="ignore"):
        found = density(np.array([log_b / 2, log_b]), np.array([0]))
    assert found[:, 0] == pytest.approx([stats.weibull_min.logpdf(TIMES, 2).sum()] * 4, abs=0.03)


def test_a_study_refuses_a_mean_that_diverges_along_a_ridge():
    """The hazard grows as exp(a k), and the prior falls only as exp(-a - k)."""
    family, table = cc.define_family(cdf="1 - exp(1 - (1 + (x/s)^k)^a)"), groups_of(CENSORED, "", True)[0].table
    study = [Batch(np.column_stack([TIMES, TIMES]), table)]
    answer = methods.resolve(cc.Bayes("gamma(2, 1)")).of_function(Quantity("hazard", 3), family, study, {})
    assert np.isnan(answer.values).all() and "does not exist" in answer.usual_cause


def test_a_mean_that_exists_is_not_refused_for_a_tail_at_a_bound():
    """Near l = 1, 1 - F loses every digit. The hazard is still at most twice the Weibull's."""
    family = cc.define_family(cdf="(1 + l)*(1 - exp(-(x/s)^k)) - l*(1 - exp(-(x/s)^k))^2; l in [-1, 1]")
    bayes = cc.Bayes("gamma(2, 1); l ~ uniform(-1, 1)")
    study = cc.simulate(family(l=0.5, s=1, k=1.5), cc.Complete(40), bayes, 20, quantities=["h(1)"], workers=1)
    assert np.isfinite(study.values("bayes", "h(1)")).sum() == 20


def test_a_proper_prior_is_not_called_improper():
    """Half of this prior's weight is below the least double, where the data cannot rule it out."""
    prior = "gamma(0.001, 0.001)"
    for _ in range(4):
        try:
            fit = cc.fit(ALPHA_POWER, CENSORED, cc.Bayes(prior))
            break
        except cc.NoEstimateError as error:
            assert "improper" not in str(error)
            prior += "; " + re.search(r"such as (\w+ ~ gamma\(.*?\))", str(error))[1]
    assert "~" in prior and 0.3 < fit.survival(1).estimate < 0.7


def test_a_study_reaches_the_end_of_a_ridge_under_uniform_priors():
    """The data fix k times a, and k runs up to its cap. The reference draws that product in place of a."""
    study = cc.simulate(KUMARASWAMY(1, 1.5, 2, 1.5), cc.Complete(12), cc.Bayes("uniform(0, 50)"), 8, 1, workers=1)
    ranges = np.log([(0.1, 50), (0.1, 50), (0.5, 200), (0.05, 50)]).T
    s, k, product, b = np.exp(qmc.scale(qmc.Sobol(4, seed=1).random(2**17), *ranges)).T
    a, exact = product / k, []
    for x in study._plan.draw(0)[0].times.T:
        log_z = k * np.log(x[:, None] / s)
        with np.errstate(all="ignore"):
            log_g = np.where(log_z < -30, log_z, np.log(-np.expm1(-np.exp(log_z))))
            terms = np.log(a * b * k) + log_z - np.exp(log_z) + (a - 1) * log_g + (b - 1) * np.log1p(-np.exp(a * log_g))
        logs = terms.sum(axis=0) + np.log(s * k * a * b)
        exact.append(special.softmax(np.where(np.isfinite(logs) & (a < 50), logs, -np.inf)) @ k)
    assert study.values("bayes", "k").mean() == pytest.approx(np.mean(exact), rel=0.04)
